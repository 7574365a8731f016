"""The chapter's examples, line by line."""

import math

import numpy as np
import pytest

from hahnsym import smooth
from hahnsym.book import binom, diffmat, hend, lpdiff, lpfilt, lpmissing, lprs, lpsm, rlpfilt
from reference import fit, outside_rows, relative_error


@pytest.fixture
def signal():
    clean = (1 - np.cos(2 * np.pi * np.arange(51) / 50)) / 2
    return clean, clean + 0.1 * np.random.default_rng(2005).normal(size=51)


def test_the_difference_matrix():
    D, f = diffmat(3, 7), np.arange(7) ** 4
    assert np.array_equal(D @ f, np.convolve([1, -3, 3, -1], f))
    assert (D.T @ D)[3].tolist() == [-1, 6, -15, 20, -15, 6, -1]
    assert binom(3, [-5, -1, 0, 1, 3, 4]).tolist() == [0, 0, 1, -3, -1, 0]
    assert binom(100, 50) == float(math.comb(100, 50))


def test_the_exchange_rate():
    signal = pytest.importorskip("scipy.signal")
    y = np.array([float([*row.values()][-1]) for row in outside_rows("exuseu_1999_2008.csv")])
    assert relative_error(lpfilt(lpsm(19, 3), y), signal.savgol_filter(y, 19, 3)) < 1e-12
    assert relative_error(lpfilt(lpdiff(19, 3, 1), y), signal.savgol_filter(y, 19, 3, 1)) < 1e-11
    assert relative_error(lpfilt(lprs(19, 3, 3), y), smooth(y, 19, 3, 3)) < 1e-13


def test_the_maximally_flat_response():
    omega = np.linspace(0, np.pi, 101)
    x = np.sin(omega / 2) ** 2
    response = np.cos(np.outer(omega, np.arange(-6, 7))) @ lprs(13, 5, math.inf).B[:, 6]
    assert (
        relative_error(response, sum(math.comb(6, i) * x**i * (1 - x) ** (6 - i) for i in range(3))) < 1e-14
    )


def test_filled_gaps_reproduce_their_estimate(signal):
    window, m = signal[1][19:32], np.array([-1, 0, 1, 3])
    window[6 + m] = 0
    estimate = lpmissing(13, 2, m, 3).T @ window
    window[6 + m] = estimate[6 + m]
    assert relative_error(lprs(13, 2, 3).B.T @ window, estimate) < 1e-14


def test_outliers(signal):
    (clean, y), m = signal, np.array([-1, 0, 1, 3])
    y[10 + m], y[25 + m] = 1, 0
    plain = lpfilt(lprs(13, 2, 0), y)
    assert relative_error(rlpfilt(y, 13, 2, 0, 0).x, plain) < 1e-13
    x, r = rlpfilt(y, 13, 2, 1, 1, 4)
    e = y - lpfilt(lprs(13, 2, 1), y)
    assert relative_error(r, np.maximum(1 - (e / (4 * np.median(np.abs(e)))) ** 2, 0) ** 2) < 1e-12
    (b,) = fit(range(-6, 7), r[34:47] * hend(13, 1), 2, [0])
    assert x[40] == pytest.approx(np.array(b, dtype=float) @ y[34:47], rel=1e-12)
    assert np.std(rlpfilt(y, 13, 2, 0, 4, 4).x - clean) < np.std(plain - clean)


def test_lpfilt_along_an_axis(signal):
    B, y = lpdiff(7, 2, 1), np.stack(signal, 1).astype(np.float32)
    result = lpfilt(B, y, axis=0)
    assert result.dtype == np.float32
    assert relative_error(result[:, 1], smooth(y[:, 1].astype(float), 7, 2, 0, deriv=1)) < 1e-6
    assert lpfilt([[2]], [1, 2]).tolist() == [2, 4]


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (lpfilt, (np.eye(4), np.ones(9)), "B must be an N x N matrix with N odd"),
        (lpfilt, (np.eye(5), np.ones((9, 1))), "y must have at least N = 5 samples along axis 1"),
        (rlpfilt, (np.ones(9), 5, 2, 0, -1), "Nit must be at least 0"),
        (rlpfilt, (np.ones(9), 5, 2, 0, 4, 0), "K must be positive"),
        (binom, (3, 0.5), "k must hold whole numbers"),
        (diffmat, (-1, 5), "s must be at least 0"),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
