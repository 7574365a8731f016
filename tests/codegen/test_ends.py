from fractions import Fraction

import numpy as np
import pytest

from end_reference import KEPT, exact_end_filter
from hahnsym.codegen import _ends
from hahnsym_generated import ends
from reference import exact_filter


@pytest.mark.parametrize("name", KEPT)
@pytest.mark.parametrize(("N", "d", "s"), [(5, 2, 0), (13, 3, 3), (9, 1, Fraction(1, 2))])
def test_fractions_in_give_the_exact_minimum(name, N, d, s):
    b, D = np.array(exact_filter(N, d, s)), Fraction(5, 3)
    for future in range(N // 2 + 1):
        v = ends.weights(b, future, ends.KEPT_DEGREE[name], D)
        assert list(v) == exact_end_filter(N, future, d, s, name, D)


def test_code_that_misses_the_minimum_is_not_written(monkeypatch):
    monkeypatch.setattr(_ends, "gain", lambda h, D: D / (D * h + 2))
    with pytest.raises(ValueError, match="ends was not written"):
        _ends.source()
