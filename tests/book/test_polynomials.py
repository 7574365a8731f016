import math
from fractions import Fraction

import numpy as np
import pytest

from hahnsym.book import from_moments, hahnbasis, hahncoeff, hahnpol, hend, lprs, moments, polval, stirling
from reference import relative_error, weight


def series(N, r, s):
    """The a_rk of Orfanidis (4.3.7) and (4.4.4)."""
    a = [Fraction(1)]
    for m in range(1, r + 1):
        ratio = 2 if s == math.inf else (2 * Fraction(s) + r + m) / (Fraction(s) + m)
        a.append(-a[-1] * (r - m + 1) * ratio / ((N - m) * m))
    return a


def exact_value(a, x):
    value = 0
    for k in reversed(range(len(a))):
        value = a[k] + (Fraction(x) - k) * value
    return value


def test_weights():
    n = np.arange(-6, 7)
    assert np.array_equal(hend(13, 3), (49 - n**2) * (64 - n**2) * (81 - n**2))
    assert np.array_equal(hend(6, math.inf), np.array([1, 5, 10, 10, 5, 1]) / 32)
    rising = np.array([math.gamma(x + 1.5) / math.factorial(x) for x in range(4)])
    assert hend(4, 0.5) == pytest.approx(rising * rising[::-1], rel=1e-14)
    assert hend(1, 3).tolist() == [36]


@pytest.mark.parametrize("s", [0, 3, Fraction(1, 3), 2.5, math.inf])
@pytest.mark.parametrize(("N", "r"), [(1, 0), (8, 3), (13, 12)])
def test_polynomials_are_the_chapters_series(N, r, s):
    a, c = hahncoeff(N, r, s)
    assert a.tolist() == [float(v) for v in series(N, r, s)]
    x = [-2, 0, 0.25, N - 1]
    exact = [exact_value(series(N, r, s), point) for point in x]
    for values in (hahnpol(N, r, s, x), polval(a, x), polval(c, x, "ordinary")):
        assert relative_error(values, exact) < 1e-11


@pytest.mark.parametrize(("N", "d", "s"), [(1, 0, 2), (9, 4, 3), (8, 7, 0.5), (11, 3, math.inf)])
def test_the_basis(N, d, s):
    (Q, D, L), W = hahnbasis(N, d, s), np.diag(hend(N, s))
    assert np.array_equal(Q[:, d], hahnpol(N, d, s))
    assert relative_error(Q.T @ W @ Q, D) < 1e-14
    assert relative_error(np.vander(np.arange(N) - (N - 1) / 2, d + 1, increasing=True) @ L.T, Q) < 1e-13
    assert relative_error(W @ Q @ np.linalg.inv(D) @ Q.T, lprs(N, d, s).B) < 1e-13


@pytest.mark.parametrize("s", [0, math.inf])
def test_high_degrees_are_correctly_rounded(s):
    x = [0, 1, 100, 255, 511]
    assert hahnpol(512, 511, s, x).tolist() == [float(exact_value(series(512, 511, s), k)) for k in x]


@pytest.mark.parametrize(("s", "tolerance"), [(0, 1e-14), (3, 1e-12)])
def test_moments_of_512_samples(s, tolerance):
    y = np.random.default_rng(0).integers(0, 256, 512)
    mu = moments(y, s)
    assert relative_error(from_moments(mu, s), y) < tolerance
    w = np.array(weight(512, s), dtype=float)
    for r in (0, 1, 40):
        q = np.array([float(exact_value(a, x)) for a in [series(512, r, s)] for x in range(512)])
        assert mu[r] == pytest.approx((w * q) @ y / ((w * q) @ q), rel=1e-12, abs=0)
    # The last polynomial is orthogonal to all lower degrees, so its moment is the highest difference of y.
    difference = sum((-1) ** (511 - x) * math.comb(511, x) * int(y[x]) for x in range(512))
    assert mu[511] == pytest.approx(
        difference / (math.factorial(511) * series(512, 511, s)[-1]), rel=1e-12, abs=0
    )


def test_binomial_weights_need_the_orthonormal_transform():
    basis = moments(np.eye(512), math.inf, orthonormal=True)
    assert np.abs(from_moments(basis, math.inf, orthonormal=True) - np.eye(512)).max() < 1e-14
    assert basis[:, 0] ** 2 == pytest.approx(hend(512, math.inf), rel=1e-14, abs=0)
    with pytest.raises(ValueError, match="orthonormal=True"):
        from_moments(moments(np.arange(512) % 7, math.inf), math.inf)


def test_moments_along_an_axis():
    image = np.random.default_rng(1).normal(size=(6, 9))
    mu = moments(image, 2, axis=0)
    assert relative_error(hahnbasis(6, 5, 2).Q @ mu, image) < 1e-14
    assert relative_error(from_moments(mu, 2, axis=0), image) < 1e-14


def test_stirling_numbers():
    assert stirling(3, 1).tolist() == [[1, 0, 0, 0], [0, 1, 0, 0], [0, -1, 1, 0], [0, 2, -3, 1]]
    assert np.array_equal(stirling(12, 1) @ stirling(12, 2), np.eye(13))
    assert stirling(170, 1)[170, 1] == -float(math.factorial(169))


def test_three_kinds_of_power():
    assert [polval([1, 0, 0, 2], 5, kind) for kind in "fro"] == [121, 421, 251]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (hend, (13, 100), "s = 100 is too large"),
        (hend, (13, 1e9), "is too large"),
        (hahncoeff, (5, 5, 0), "r must be less than N"),
        (hahnpol, (5, 5, 0), "r must be at most 4"),
        (hahnbasis, (5, 2, -1), "s must be at least 0"),
        (stirling, (3, 3), "kind must be at most 2"),
        (polval, ([1], 0, "down"), "type must be one of"),
        (polval, ([[1]], 0), "a must be a vector"),
        (moments, ([],), "y must have 1 to 1024 entries"),
        (moments, (np.ones(1024),), "underflow at s = 0"),
        (from_moments, (np.ones(1025),), "mu must have 1 to 1024 entries"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
