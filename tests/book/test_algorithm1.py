"""The paper's Algorithm 1: that it is the printed iteration, and that it stalls as its docstring says."""

import numpy as np
import pytest
from scipy.signal import savgol_filter

from hahnsym.book import algorithm1

TIMES = np.linspace(0, 15, 1000)
X1 = 2 * np.sin(2 * np.pi * TIMES**2 / 100) + np.cos(3 * np.pi * TIMES / 100)


def test_its_window_is_a_fixed_point_of_the_printed_step():
    x, sigma = np.sin(np.arange(500) / 10), 0.1
    N = algorithm1(x, 2, sigma)
    dy = savgol_filter(np.diff(savgol_filter(x, N, 2)), N, 2)
    step = (2 * 4 * (5040 / 6) ** 2 * sigma**2 / np.mean(np.diff(dy, 3) ** 2)) ** (1 / 9)
    assert N == 2 * (step // 2) + 1 > 7


@pytest.mark.parametrize("sigma", [0.05, 1])
def test_it_stalls_on_the_papers_own_signal(sigma):
    assert algorithm1(X1 + np.random.default_rng(0).normal(0, sigma, 1000), 2, sigma) in (5, 7)


def test_a_constant_gets_the_longest_window():
    assert algorithm1(np.zeros(20), 0, 1) == 19


@pytest.mark.parametrize(
    ("x", "n", "sigma", "message"),
    [
        (X1, 3, 1, "n must be even"),
        (X1, 2, 0, "sigma must be positive"),
        (X1[:5], 2, 1, "more than 5 samples"),
    ],
)
def test_bad_input_is_refused_by_name(x, n, sigma, message):
    with pytest.raises(ValueError, match=message):
        algorithm1(x, n, sigma)
