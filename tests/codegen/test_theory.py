"""``hahnsym_generated.theory``, against sums over exact least squares and over long filters."""

import math
from fractions import Fraction

import numpy as np
import pytest

from hahnsym.codegen import _theory
from hahnsym_generated import general, theory
from reference import exact_filter, offsets


@pytest.mark.parametrize("s", [0, Fraction(5, 2), math.inf])
@pytest.mark.parametrize("d", [0, 1, 4, 9])
def test_the_bias_is_the_moment_of_the_exact_filter(d, s):
    p = theory.bias_order(d)
    moment = sum(b * n**p for b, n in zip(exact_filter(15, d, s), offsets(15), strict=True))
    assert theory.bias(d, Fraction(7), s) == moment / math.factorial(p) != 0


@pytest.mark.parametrize(
    ("N", "d", "s", "t", "deriv"),
    [(13, 3, 3, 0, 0), (8, 7, 1, 0.5, 2), (41, 30, 4, 20, 1), (2001, 2, 6, 0, 0)],
)
def test_the_roughness_is_that_of_the_exact_filter(N, d, s, t, deriv):
    b = np.array([0] * s + exact_filter(N, d, s, t, deriv) + [0] * s)
    direct = float((np.diff(b, s) ** 2).sum())
    expected = (direct, direct / math.comb(2 * s, s))
    assert theory.roughness(d, (N - 1) / 2, s, t, deriv) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("s", [0, 0.5, 3, math.inf])
@pytest.mark.parametrize("d", [0, 3, 8])
def test_the_constants_are_those_of_a_long_filter(d, s):
    b, p = general.weights(d, 50_000, s), theory.bias_order(d)
    width = len(b) ** (0.5 if s == math.inf else 1)
    measured = (b @ b * width, b @ (np.arange(-50_000, 50_001) / width) ** p / math.factorial(p))
    assert theory.large_window(d, s) == pytest.approx(measured, rel=1e-3, abs=0)


def test_wrong_code_is_not_written(monkeypatch):
    right = _theory._large_coupling
    monkeypatch.setattr(_theory, "_large_coupling", lambda s: 2 * right(s))
    with pytest.raises(ValueError, match="theory was not written"):
        _theory.source()
