import math
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import hahnsym as hs
from reference import exact_filter, outside_rows, relative_error

SMOOTHNESS = [0, 1, 3, 0.5, 7.25, 1000, math.inf]


@st.composite
def filters(draw):
    N = draw(st.integers(1, 45))
    d = draw(st.integers(0, N - 1))
    t = draw(st.integers(0, 4 * (N - 1))) / 4 - (N - 1) / 2
    return N, d, draw(st.sampled_from(SMOOTHNESS)), t, draw(st.integers(0, d))


@given(filters())
def test_weights_equal_exact_least_squares(case):
    N, d, s, t, deriv = case
    exact = exact_filter(*case)
    assert list(hs.coeffs(N, d, s, t=t, deriv=deriv, exact=True)) == exact
    assert relative_error(hs.coeffs(N, d, s, t=t, deriv=deriv), exact) < 1e-13


@pytest.mark.parametrize("s", [0, 3, 0.3, 1e6, math.inf])
@pytest.mark.parametrize(("N", "d"), [(13, 12), (22, 13), (32, 16), (31, 16), (51, 20), (101, 16)])
def test_both_sides_of_the_limit_of_float64(N, d, s):
    M = (N - 1) / 2
    for t, deriv in [(0, 0), (M, 0), (1 - M, 0), (M - 0.5, 1), (-M, d // 2), (1, d)]:
        exact = hs.coeffs(N, d, s, t=t, deriv=deriv, exact=True)
        assert relative_error(hs.coeffs(N, d, s, t=t, deriv=deriv), exact) < 1e-13


@pytest.mark.parametrize("s", [0, 3, math.inf])
def test_the_highest_degrees(s):
    assert np.array_equal(hs.coeffs(101, 100, s, t=-49), np.eye(101)[1])
    assert relative_error(hs.coeffs(101, 70, s, t=50, deriv=1), exact_filter(101, 70, s, 50, 1)) < 1e-15


def long_window_filter(N, d, s, t, deriv, places):
    """Exact least squares at some samples of a long window, from the power sums of its weight."""
    M = N // 2
    n = np.arange(-M, M + 1).astype(object)
    w = math.prod(((M + i) ** 2 - n * n for i in range(1, s + 1)), start=n * 0 + 1)
    sums, term = [], w
    for _ in range(d + 1):
        sums += [term.sum(), 0]
        term = term * n * n
    u = [[math.perm(k, deriv) * t ** max(k - deriv, 0)] for k in range(d + 1)]
    c = fmpz_mat([sums[i : i + d + 1] for i in range(d + 1)]).solve(fmpz_mat(u)).entries()
    values = [w[k] * sum(c[j] * n[k] ** j for j in range(d + 1)) for k in places]
    return np.array([int(v.p) / int(v.q) for v in values])


@pytest.mark.parametrize(
    ("d", "s", "t", "deriv"),
    [(3, 3, 0, 0), (7, 0, 50_000, 1), (16, 0, 49_999, 0), (16, 1, 31_000, 16), (30, 0, -50_000, 2)],
)
def test_a_window_of_100_001(d, s, t, deriv):
    b = hs.coeffs(100_001, d, s, t=t, deriv=deriv)
    places = [*range(20), *range(99_981, 100_001), *range(0, 100_001, 997), int(np.abs(b).argmax())]
    assert relative_error(b[places], long_window_filter(100_001, d, s, t, deriv, places)) < 1e-13


@pytest.mark.parametrize(("N", "d"), [(201, 8), (1001, 6), (10001, 4), (51, 20), (2_000_001, 3)])
@pytest.mark.parametrize("s", [0, 2.5, math.inf])
def test_weights_sum_to_one_and_are_symmetric(N, d, s):
    b = hs.coeffs(N, d, s)
    assert abs(math.fsum(b) - 1) < 1e-13
    assert np.array_equal(b, b[::-1])


def test_published_savitzky_golay_tables():
    rows = outside_rows("savgol_integer.csv")
    assert rows
    for row in rows:
        N, t, deriv = int(row["length"]), int(row["eval_offset"]), int(row["deriv"])
        b = hs.coeffs(N, int(row["degree"]), 0, t=t, deriv=deriv, exact=True)
        assert b[int(row["offset"]) + N // 2] == Fraction(int(row["coefficient"]), int(row["norm"]))


def test_a_float_counts_as_written_when_exact():
    tenth = Fraction(1, 10)
    assert list(hs.coeffs(6, 2, 0.1, t=0.1, deriv=1, delta=0.1, exact=True)) == [
        10 * b for b in exact_filter(6, 2, tenth, tenth, 1)
    ]


@pytest.mark.parametrize("delta", [-0.5, 1e100, 1e-100, np.int64(10**10), Fraction(1, 3)])
def test_delta_only_rescales(delta):
    expected = hs.coeffs(9, deriv=3) / float(delta) ** 3
    assert relative_error(hs.coeffs(9, deriv=3, delta=delta), expected) < 1e-15


def test_limits_of_smoothness_and_derivative():
    assert np.array_equal(hs.coeffs(21, 4, 1e308), hs.coeffs(21, 4, math.inf))
    assert relative_error(hs.coeffs(21, 4, 1e90), hs.coeffs(21, 4, math.inf)) < 1e-14
    assert not hs.coeffs(7, 2, deriv=10**12).any()


def test_a_caller_may_change_the_result():
    hs.coeffs(13)[:] = 0
    assert hs.coeffs(13).sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        ({"window_length": 3}, "polyorder"),
        ({"window_length": 10**9}, "window_length"),
        ({"window_length": "13"}, "window_length"),
        ({"window_length": True}, "window_length"),
        ({"window_length": 10**6, "s": 0.1, "exact": True}, "window_length"),
        ({"polyorder": 2.7}, "polyorder"),
        ({"window_length": 999, "polyorder": 500}, "polyorder"),
        ({"s": -1}, "s must"),
        ({"s": math.nan}, "s must"),
        ({"t": math.inf}, "t must"),
        ({"t": 1e200}, "t = "),
        ({"deriv": -1}, "deriv"),
        ({"delta": 0}, "delta"),
        ({"exact": "no"}, "exact"),
        ({"deriv": 2, "delta": 1e-200}, "delta"),
    ],
)
def test_bad_input_is_named(arguments, name):
    with pytest.raises((ValueError, TypeError), match=name):
        hs.coeffs(**{"window_length": 13} | arguments)
