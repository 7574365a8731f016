"""Numba kernels for large arrays. Only `_settings.kernels` imports this module.

They release the interpreter lock and run on plain threads: Numba's own thread pools are not safe both after a
fork and under calls from several threads.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from . import _settings
from ._arrays import Array, Floats

# Outputs summed at a time: their running totals stay in the first-level cache.
_BLOCK = 512

# Outputs handed to a thread at a time.
_JOB = 1 << 19


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    # Fused multiply-adds are allowed. The rest of "fast math" would lose NaN.
    options = {"nogil": True, "fastmath": {"contract"}, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(function, **options)


@_compiled
def _correlate(x: Array, w: Floats, step: int, out: Array, start: int, stop: int) -> bool:
    """``out[i]`` is the sum of ``w[k] * x[i + k * step]``. Returns whether any is NaN."""
    total = np.empty(_BLOCK)
    spoilt = False
    for first in range(start, stop, _BLOCK):
        size = min(_BLOCK, stop - first)
        total[:] = 0.0
        k = 0
        while k + 8 <= len(w):
            at = first + k * step
            x0, x1, x2, x3 = x[at:], x[at + step :], x[at + 2 * step :], x[at + 3 * step :]
            x4, x5, x6, x7 = x[at + 4 * step :], x[at + 5 * step :], x[at + 6 * step :], x[at + 7 * step :]
            w0, w1, w2, w3, w4, w5, w6, w7 = w[k : k + 8]
            for i in range(size):
                low = total[i] + w0 * x0[i] + w1 * x1[i] + w2 * x2[i] + w3 * x3[i]
                total[i] = low + w4 * x4[i] + w5 * x5[i] + w6 * x6[i] + w7 * x7[i]
            k += 8
        for j in range(k, len(w)):
            x0, w0 = x[first + j * step :], w[j]
            for i in range(size):
                total[i] += w0 * x0[i]
        target = out[first:]
        for i in range(size):
            target[i] = total[i]
            spoilt |= np.isnan(total[i])
    return spoilt


@_compiled
def _mend(x: Array, filters: Floats, step: int, out: Array, start: int, stop: int) -> Array:
    """Fill each NaN of `out` whose window has a single gap, and return the places of the others."""
    left, count = np.empty(stop - start, np.intp), 0
    for i in range(start, stop):
        if np.isnan(out[i]):
            gaps = gap = 0
            for k in range(len(filters)):
                missing = np.isnan(x[i + k * step])
                gaps += missing
                gap += missing * k
            if gaps == 1:
                total = 0.0
                for k in range(len(filters)):
                    total += filters[gap, k] * x[i + k * step] if k != gap else 0.0
                out[i] = total
            elif 0 < gaps < len(filters):
                left[count] = i
                count += 1
    return left[:count].copy()


def _run(kernel: Callable[..., Any], x: Array, weights: Floats, out: Array) -> list[Any]:
    source, target = x.reshape(-1), out.reshape(-1)
    source.flags.writeable = False  # one compilation then serves read-only input too

    def work(start: int) -> Any:
        return kernel(source, weights, x.shape[1], target, start, min(start + _JOB, out.size))

    return _settings.in_parallel(work, range(0, out.size, _JOB), out.size)


def correlate(x: Array, weights: Floats, out: Array) -> bool:
    """Slide `weights` down the columns of `x`. Returns whether `out` holds a NaN."""
    return any(_run(_correlate, x, weights, out))


def mend(x: Array, filters: Floats, out: Array) -> Array:
    """Redo the windows with one gap, at m, by row m of `filters`. Returns the flat indices of those with more."""
    return np.concatenate(_run(_mend, x, np.ascontiguousarray(filters), out))
