"""The source of ``hahnsym_generated.general``, and the parts of it that the forms repeat."""

import math
from fractions import Fraction
from functools import partial

import sympy
from sympy import Expr

from hahnsym.symbolic import Family, Hahn, n, r, s

from . import _checks
from ._code import fill, load, statement


def weight_fall(smoothness: Expr) -> Expr:
    """w(n) / w(n + 1) - 1. From the centre outward it is never negative, so log1p loses nothing."""
    family = Hahn(smoothness if smoothness == sympy.oo else s)
    fall = sympy.combsimp(family.weight(n) / family.weight(n + 1)) - 1
    return sympy.factor(sympy.factor(fall).subs(s, smoothness))


def weight_from_fall(fall: str) -> str:
    """The statements that return w(n) / D_0, given code for the fall at the n from the centre to M - 1."""
    return fill("weight_from_fall", fall=fall).rstrip()


def polynomials_from_steps() -> str:
    """The statements that return the polynomials at x, given their recurrence coefficients."""
    return fill("polynomials_from_steps").rstrip()


def _recurrence(family: Family) -> str:
    alpha, _, gamma = family.recurrence(r)
    return f"{statement('alpha =', alpha, 2)}\n{statement('gamma =', gamma, 2)}"


def source() -> str:
    text = fill(
        "general",
        fall=statement("return", weight_fall(s)),
        flat_fall=statement("return", weight_fall(sympy.oo), 2),
        recurrence=_recurrence(Hahn(s)),
        flat_recurrence=_recurrence(Hahn(sympy.oo)),
        weight_from_fall=weight_from_fall("weight_fall(n, M, s)"),
        polynomials_from_steps=polynomials_from_steps(),
    )
    weights = load(text).weights
    for smoothness in (Fraction(0), Fraction(5, 2), math.inf):
        for N in (6, 21):
            error = _checks.error(partial(weights, 5, (N - 1) / 2, float(smoothness)), N, 5, smoothness)
            _checks.require("general", error, _checks.TOLERANCE)
    return text
