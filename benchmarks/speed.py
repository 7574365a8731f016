"""Filtering speed, as ratios to peers in the same run."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import chain

import numpy as np
from scipy import signal
from statsmodels.nonparametric.smoothers_lowess import lowess

import hahnsym as hs

from .measure import Call, best_times, configured, duration, peak_bytes, table

SAMPLES = 10**7
HEADER = ["work", "peer", "its time", "NumPy, 1 thread", "NumPy", "`fast`", "peak / output"]


def compare(work: str, name: str, peer: Call, ours: Call, output: int, repeat: int = 1) -> list[str]:
    """A row of speed-ups over the peer."""
    ways = [
        configured(ours, fast=False, threads=1),
        configured(ours, fast=False),
        configured(ours, fast=True),
    ]
    for way in ways:  # plans and kernels are kept from call to call
        way()
    theirs, *times = best_times(peer, *ways, repeat=repeat)
    peak = max(peak_bytes(way) for way in ways)
    return [work, name, duration(theirs), *(f"{theirs / t:.3g}x" for t in times), f"{peak / output:.2f}"]


def against_scipy(work: str, x: np.ndarray, N: int, axis: int = -1, repeat: int = 1) -> list[str]:
    peer, ours = (partial(module.savgol_filter, x, N, 3, axis=axis) for module in (signal, hs))
    return compare(work, "`savgol_filter`", peer, ours, x.nbytes, repeat)


def series(rng: np.random.Generator) -> Iterator[list[str]]:
    x = rng.normal(size=SAMPLES)
    for N in (5, 13, 31, 101, 1001):
        yield against_scipy(f"window {N:,}", x, N)
    for N in (13, 101):
        yield against_scipy(f"window {N}, float32", x.astype(np.float32), N)
    for axis in (0, 1):
        yield against_scipy(f"10,000 x 1,000, window 21, axis {axis}", x.reshape(10_000, -1), 21, axis)
    yield against_scipy("200 samples, window 13", x[:200], 13, repeat=200)
    yield compare("Henderson 13", "`x.copy()`", x.copy, partial(hs.smooth, x, 13), x.nbytes)
    for peer, windows in ((np.convolve, (5, 13, 101)), (signal.oaconvolve, (1001, 10_001))):
        for N in windows:
            theirs, ours = partial(peer, x, hs.coeffs(N), "same"), partial(hs.smooth, x, N)
            yield compare(f"Henderson {N:,}", f"`{peer.__name__}`", theirs, ours, x.nbytes)
    gaps = np.where(rng.random(SAMPLES) < 0.01, np.nan, x)
    theirs, ours = partial(signal.savgol_filter, x, 13, 3), partial(hs.smooth, gaps, 13)
    yield compare("1% missing, window 13", "`savgol_filter`, no gaps", theirs, ours, x.nbytes)


def outliers(rng: np.random.Generator, length: int = 10**5) -> Iterator[list[str]]:
    times = np.arange(length, dtype=float)
    x = np.sin(times / 500) + rng.normal(0, 0.1, length) + 3 * (rng.random(length) < 0.03)
    peer = partial(lowess, x, times, frac=101 / length, it=4, is_sorted=True, return_sorted=False)
    ours = partial(hs.robust_smooth, x, 101, 1, iterations=4)
    yield compare("`robust_smooth`, 10^5 samples, window 101, degree 1", "`lowess`", peer, ours, 2 * x.nbytes)


def starts() -> Iterator[list[str]]:
    scripts = ["import numpy", "import hahnsym", "import hahnsym; hahnsym.smooth(range(200), 13)"]
    with tempfile.TemporaryDirectory() as cache:  # compiled modules, as an installed package has them
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        calls = [
            partial(subprocess.run, [sys.executable, "-c", s], env=environment, check=True) for s in scripts
        ]
        times = best_times(*calls, rounds=15)
    for script, seconds in zip(scripts, times, strict=True):
        yield [f"`{script}`", duration(seconds), f"{seconds / times[0]:.2f}"]


def main() -> None:
    rng = np.random.default_rng(0)
    table("Speed-up on 10^7 float64 samples, degree 3", HEADER, chain(series(rng), outliers(rng)))
    table("A new process", ["script", "time", "over NumPy's"], starts())
