import inspect

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import signal

import hahnsym as hs
from reference import outside_data

MODES = ["interp", "mirror", "nearest", "wrap", "constant"]


@pytest.mark.parametrize("name", ["savgol_coeffs", "savgol_filter"])
def test_signatures_are_those_of_scipy(name):
    def outline(module):
        return [
            (p.name, p.kind, p.default) for p in inspect.signature(getattr(module, name)).parameters.values()
        ]

    assert outline(hs) == outline(signal)


@given(
    st.integers(5, 16),
    st.integers(0, 4),
    st.integers(0, 5),
    st.sampled_from([None, 0, 1.5, 4]),
    st.sampled_from(["conv", "dot"]),
)
def test_weights_equal_scipy_at_small_sizes(N, d, deriv, pos, use):
    arguments = (N, d, deriv, 0.5, pos, use)
    assert_allclose(hs.savgol_coeffs(*arguments), signal.savgol_coeffs(*arguments), atol=1e-10)


@given(
    st.sampled_from([5, 7, 13]),
    st.integers(0, 4),
    st.integers(0, 3),
    st.sampled_from(MODES),
    st.integers(-3, 2),
)
def test_filter_equals_scipy_at_small_sizes(N, d, deriv, mode, axis):
    arguments = (np.random.default_rng(N).normal(size=(13, 17, 14)), N, d, deriv, -0.7, axis, mode, 2.5)
    assert_allclose(hs.savgol_filter(*arguments), signal.savgol_filter(*arguments), atol=1e-10)


def test_a_real_spectrum():
    intensity = np.loadtxt(outside_data("ftir_pva_without_header.csv"), delimiter=",")[:, 1]
    assert_allclose(
        hs.savgol_filter(intensity, 11, 3, 2), signal.savgol_filter(intensity, 11, 3, 2), atol=1e-10
    )


def test_an_even_window_does_not_shift():
    assert_allclose(hs.savgol_filter([0, 1, 2, 3, 4, 5], 4, 1), range(6), atol=1e-14)
    for mode in MODES:
        assert_allclose(hs.savgol_filter(np.arange(20) ** 2, 6, 2, mode=mode)[2:-3], np.arange(2, 17) ** 2)


def test_a_nan_in_an_end_window_propagates():
    x = np.arange(20.0)
    x[0] = np.nan
    assert_allclose(hs.savgol_filter(x, 5, 2), [np.nan] * 3 + list(range(3, 20)))


def test_the_imaginary_part_is_kept():
    assert_allclose(hs.savgol_filter(np.arange(1, 10) * (1 + 2j), 5, 2), np.arange(1, 10) * (1 + 2j))


def test_whole_floats_are_orders():
    assert_allclose(hs.savgol_filter(np.arange(1, 10) ** 2, 5.0, 2.0, 1.0), 2 * np.arange(1, 10))


@pytest.mark.parametrize(
    ("arguments", "name"), [({"pos": 5}, "pos"), ({"pos": -1}, "pos"), ({"use": "sum"}, "use")]
)
def test_bad_input_is_named(arguments, name):
    with pytest.raises(ValueError, match=name):
        hs.savgol_coeffs(5, 2, **arguments)
