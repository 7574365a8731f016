"""How well and how fast `optimal_window` chooses, and Table 1 of Sadeghi and Behnia beside our figures.

python benchmarks/window.py [risk] [table] [warning] [cost] [--runs 100]
"""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import cos, exp, pi, sin, sqrt

import hahnsym as hs
from hahnsym.book import algorithm1
from hahnsym.symbolic import Hahn, t, theory

Floats = NDArray[np.float64]

TIMES, STEP = np.linspace(0, 15, 1000, retstep=True)
NOISES = (0.05, 1)
METHODS = ("auto", "gcv", "sure", "plugin")

SIGNALS = {
    "X1": 2 * sin(2 * pi * t**2 / 100) + cos(3 * pi * t / 100),
    "X2": 2 * sin(2 * pi * t / 5),
    "X3": exp(t / 3) + sqrt(t),
    "Gaussian peaks": 4 * exp(-10 * (t - 4) ** 2) + 2 * exp(-2 * (t - 8) ** 2) + 3 * exp(-((t - 11) ** 2)),
    "Lorentzian peaks": 5 / (1 + 25 * (t - 5) ** 2) + 3 / (1 + 4 * (t - 10) ** 2),
    "chirp": 2 * sin(t**2 / 3),
    "ringing": 4 * exp(-t / 5) * cos(5 * t),
}

#: The paper's (N_opt, MMSE) at n = 0, 2, 4 and 6.
PRINTED = {
    ("X1", 0.05): [(17, 18.4e-5), (87, 7.7e-5), (171, 6.2e-5), (303, 4.9e-5)],
    ("X1", 1): [(59, 0.0256), (163, 0.0165), (321, 0.0135), (433, 0.0139)],
    ("X2", 0.05): [(71, 5.2e-5), (217, 1.7e-5), (459, 1.5e-5), (468, 1.9e-5)],
    ("X2", 1): [(231, 0.0107), (393, 0.0055), (467, 0.0085), (471, 0.0118)],
    ("X3", 0.05): [(33, 10.8e-5), (85, 4.2e-5), (207, 2.8e-5), (363, 2.4e-5)],
    ("X3", 1): [(57, 0.0265), (183, 0.0153), (343, 0.0130), (479, 0.0130)],
}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def sampled(name: str) -> Floats:
    return sympy.lambdify(t, SIGNALS[name])(TIMES)


def noisy(name: str, sigma: float, runs: int) -> Floats:
    seed = [2018, list(SIGNALS).index(name), NOISES.index(sigma)]
    return sampled(name) + np.random.default_rng(seed).normal(0, sigma, (runs, len(TIMES)))


def errors(x: Floats, signal: Floats, d: int, s: int) -> dict[int, Floats]:
    """The mean-square error of each run at every odd window, ends included."""
    windows = range((d + 2) | 1, len(signal), 2)
    return {N: np.mean((hs.smooth(x, N, d, s) - signal) ** 2, axis=1) for N in windows}


def risk(runs: int) -> None:
    """Each method's error over that of the best fixed window. Only Algorithm 1 is told sigma."""
    header("d, s", "signal", "sigma", "best N", *METHODS, "Algorithm 1")
    ratios = []
    for d, s in ((2, 0), (3, 3)):
        for name in SIGNALS:
            for sigma in NOISES:
                x = noisy(name, sigma, runs)
                error = errors(x, sampled(name), d, s)
                least, best = min((values.mean(), N) for N, values in error.items())
                choices = [[hs.optimal_window(y, d, s, method=m).window_length for y in x] for m in METHODS]
                choices += [[algorithm1(y, d, sigma) for y in x]] if s == 0 else []
                found = [np.mean([error[N][run] for run, N in enumerate(Ns)]) / least for Ns in choices]
                printed = f"{found[-1]:.1f} (N = {np.median(choices[-1]):.0f})" if s == 0 else ""
                ratios.append(found[: len(METHODS)])
                row(f"{d}, {s}", name, sigma, best, *(f"{ratio:.2f}" for ratio in ratios[-1]), printed)
        for summary in (np.mean, np.max):
            values = summary(ratios[-len(SIGNALS) * len(NOISES) :], axis=0)
            row(f"{d}, {s}", summary.__name__, "", "", *(f"{ratio:.2f}" for ratio in values), "")


def table(runs: int) -> None:
    """Window and least error: printed, by Theorem 1 with the true v, and by trying every window."""
    header("signal", "sigma", "n", "printed", "Theorem 1 and (16)", "best fixed", "median plugin N")
    for (name, sigma), printed in PRINTED.items():
        x = noisy(name, sigma, runs)
        for n, paper in zip((0, 2, 4, 6), printed, strict=True):
            derivative = sympy.lambdify(t, SIGNALS[name].diff(t, n + 2))(TIMES[1:])  # X3 has none at 0
            values = {theory.sigma: sigma, theory.v: np.mean((derivative * STEP ** (n + 2)) ** 2)}
            large = theory.large_window(Hahn(0), n)
            theorem = [float(e.subs(values)) for e in (large.optimal_window, large.least_error)]
            best = min((e.mean(), N) for N, e in errors(x, sampled(name), n, 0).items())[::-1]
            plugin = np.median([hs.optimal_window(y, n, 0, method="plugin").window_length for y in x])
            pairs = (f"{N:.0f}, {error:.2g}" for N, error in (paper, theorem, best))
            row(name, sigma, n, *pairs, f"{plugin:.0f}")


def warning(runs: int) -> None:
    """The share of runs that warn, for a sine in first-order autoregressive noise."""
    correlations = (0, 0.3, 0.5, 0.7, 0.9)
    header("samples", *(f"rho = {rho}" for rho in correlations))
    generator = np.random.default_rng(2018)
    for length in (200, 1000, 5000):
        shares = []
        for rho in correlations:
            noise = generator.normal(0, 0.3, (length, runs))
            for k in range(1, length):
                noise[k] += rho * noise[k - 1]
            with warnings.catch_warnings(record=True, action="always") as caught:
                for y in noise.T + np.sin(np.linspace(0, 6 * math.pi, length)):
                    hs.optimal_window(y)
            shares.append(f"{len(caught) / runs:.0%}")
        row(length, *shares)


def seconds(call: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def cost(runs: int) -> None:
    """The processor time of a choice on 10^6 samples, in calls of `smooth`."""
    header("signal", "chosen N", "seconds", "calls at the chosen N", "calls at N = 101")
    phase, noise = np.linspace(0, 2 * math.pi, 10**6), np.random.default_rng(2018).normal(0, 0.3, 10**6)
    for cycles in (30_000, 3000, 300, 3, 0):
        x = np.sin(cycles * phase) + noise
        N, spent = hs.optimal_window(x).window_length, seconds(partial(hs.optimal_window, x), min(runs, 3))
        calls = (f"{spent / seconds(partial(hs.smooth, x, window), 7):.0f}" for window in (N, 101))
        row(f"{cycles:,} cycles" if cycles else "noise alone", f"{N:,}", f"{spent:.2f}", *calls)


def main() -> None:
    parts = {part.__name__: part for part in (risk, table, warning, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(parts)}; all by default")
    parser.add_argument("--runs", type=int, default=100, help="noisy copies of each signal")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        parts[name](arguments.runs)


if __name__ == "__main__":
    main()
