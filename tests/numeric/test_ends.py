import math
from fractions import Fraction

import numpy as np
import pytest

from end_reference import exact_end_filter
from hahnsym import coeffs, end_coeffs
from reference import outside_rows, relative_error

ENDS = ["musgrave", "LC", "QL", "CQ", "DAF"]


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize(
    ("N", "d", "s"),
    [(5, 3, 3), (7, 3, 3), (13, 3, 3), (23, 2, 0), (9, 0, 1), (15, 5, Fraction(5, 2)), (41, 12, math.inf)],
)
def test_the_defining_problem_in_exact_arithmetic(ends, N, d, s):
    for future, ic in [(0, 3.5), (0, 0.001), (1, 1), (N // 2 - 1, 4.5)]:
        exact = exact_end_filter(N, future, d, s, ends, 4 / (math.pi * ic**2))
        assert relative_error(end_coeffs(N, future, d, s, ends=ends, ic=ic), exact) < 1e-12


@pytest.mark.parametrize(("ends", "kept"), [("LC", 0), ("QL", 1), ("CQ", 2), ("DAF", 3)])
def test_a_long_window_keeps_its_degree(ends, kept):
    v, u = end_coeffs(100_001, 7, ends=ends), np.arange(-50_000, 8) / 50_000
    assert [v @ u**i for i in range(kept + 1)] == pytest.approx([1, 0, 0, 0][: kept + 1], abs=1e-12)


def test_musgraves_last_point():
    published = [-0.09186, -0.05811, 0.01202, 0.11977, 0.24390, 0.35315, 0.42113]
    assert end_coeffs(13, 0) == pytest.approx(published, abs=5e-6)


@pytest.mark.parametrize("future", range(6))
def test_the_table_of_rjd3filters(future):
    rows = [row for row in outside_rows("musgrave_13_term.csv") if int(row["future_points"]) == future]
    assert end_coeffs(13, future, ic=4.5) == pytest.approx([float(row["weight"]) for row in rows], abs=1e-8)


@pytest.mark.parametrize("ends", ENDS)
def test_a_whole_window_gives_the_symmetric_filter(ends):
    assert np.array_equal(end_coeffs(13, 6, ends=ends), coeffs(13))


def test_the_extremes_of_ic():
    n = np.arange(-6, 1)
    assert end_coeffs(13, 0, ic=1e-300) @ n == pytest.approx(0, abs=1e-14)  # no bias on a line
    assert np.ptp(end_coeffs(13, 0, ic=1e300) - coeffs(13)[:7]) < 1e-16  # the lost weight, shared equally


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"window_length": 12}, ValueError, "window_length must be odd"),
        ({"future": 7}, ValueError, "future must be at most 6"),
        ({"future": -1}, ValueError, "future must be at least 0"),
        ({"future": 0.5}, ValueError, "future must be a whole number"),
        ({"polyorder": 13}, ValueError, "polyorder must be less than"),
        ({"s": -1, "ends": "DAF"}, ValueError, "s must be at least 0"),
        ({"ends": "x11"}, ValueError, "ends must be one of"),
        ({"ic": 0}, ValueError, "ic must be positive"),
        ({"ic": "3.5"}, TypeError, "ic must be a real number"),
        ({"window_length": 3, "polyorder": 1, "ends": "CQ"}, ValueError, "needs 3 samples"),
    ],
)
def test_bad_input(arguments, error, message):
    with pytest.raises(error, match=message):
        end_coeffs(**{"window_length": 13, "future": 0} | arguments)
