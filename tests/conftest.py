import numpy as np
import pytest
from hypothesis import settings

import hahnsym as hs
from hahnsym.numeric import _settings
from hahnsym.numeric._sliding import correlate

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(2008)


@pytest.fixture(params=["direct", "blas", "numba"])
def engine(request, monkeypatch):
    """Run a test as a small array would go, and again as a large one would, without and with the kernels."""
    before = hs.configure(fast=request.param == "numba", threads=2)
    if request.param == "numba":
        pytest.importorskip("numba")
    if request.param != "direct":
        monkeypatch.setattr(correlate, "_FEW_OUTPUTS", 0)
        monkeypatch.setattr(correlate, "_FEW_PRODUCTS", 0)
        monkeypatch.setattr(_settings, "COMPILED_FROM", 0)
        monkeypatch.setattr(_settings, "_SAMPLES_PER_THREAD", 1 << 12)
    yield request.param
    hs.configure(**before)
