"""The backward difference of order s, as an impulse response and as a matrix."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hahnsym import _arguments

from ._inputs import MAX_MATRIX, finite

#: A little beyond this order, the middle coefficient overflows.
_MAX_ORDER = 1000


def binom(s: int, k: ArrayLike | None = None) -> Any:
    """The signed binomial coefficients d_s(k) = (-1)^k C(s, k) of (4.2.1), zero outside 0..s.

    `k` is a whole number or an array of them, and defaults to 0..s.

    >>> binom(3)
    array([ 1., -3.,  3., -1.])
    """
    s = _arguments.whole("s", s, 0, _MAX_ORDER)
    response = np.array([(-1) ** j * math.comb(s, j) for j in range(s + 1)], dtype=float)
    if k is None:
        return response
    k = finite("k", k)
    if (k % 1).any():
        raise ValueError("k must hold whole numbers")
    return np.pad(response, 1)[np.clip(k + 1, 0, s + 2).astype(int)]


def diffmat(s: int, N: int) -> NDArray[np.float64]:
    """The (N + s) x N convolution matrix D_s of (4.2.6): ``diffmat(s, N) @ f`` is the full difference of f.

    >>> diffmat(1, 2)
    array([[ 1.,  0.],
           [-1.,  1.],
           [ 0., -1.]])
    """
    response, N = binom(s), _arguments.whole("N", N, 1, MAX_MATRIX)
    return np.lib.stride_tricks.sliding_window_view(np.pad(response, N - 1), N)[:, ::-1].copy()
