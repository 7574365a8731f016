"""The Krawtchouk family, and the limit of the Hahn family that leads to it."""

import math

import pytest
import sympy

from hahnsym.symbolic import Hahn, Krawtchouk, M, flat_limit, n, r, s, t
from reference import exact_filter

FLAT = Krawtchouk(sympy.S.Half)


def test_infinite_smoothness_is_krawtchouk():
    assert Hahn(sympy.oo) == Hahn(math.inf) == FLAT
    assert [Hahn(sympy.oo, M=4).filter(3, n=x) for x in range(-4, 5)] == exact_filter(9, 3, math.inf)


def test_the_limit_of_polynomials_and_recurrence():
    for k in range(6):
        assert sympy.cancel(flat_limit(Hahn(s).polynomial(k)) - FLAT.polynomial(k)) == 0
    for ours, theirs in zip(Hahn(s).recurrence(r), FLAT.recurrence(r), strict=True):
        assert sympy.cancel(flat_limit(ours) - theirs) == 0


@pytest.mark.parametrize(("d", "deriv"), [(0, 0), (2, 1), (3, 0)])
def test_the_limit_of_a_filter(d, deriv):
    limit = flat_limit(Hahn(s).filter(d, t, deriv))
    assert [limit.subs({M: 3, t: 1, n: x}) for x in range(-3, 4)] == exact_filter(7, d, math.inf, 1, deriv)


def test_the_limit_of_norms_needs_a_scale():
    limit = flat_limit(Hahn(s).norm(3) / Hahn(s).norm(0))
    assert sympy.cancel(limit - FLAT.norm(3)) == 0
    with pytest.raises(ValueError, match="no finite limit"):
        flat_limit(Hahn(s).norm(3))
