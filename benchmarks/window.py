"""How well and how fast `optimal_window` chooses, and Table 1 of Sadeghi and Behnia beside our figures."""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import cos, exp, pi, sin, sqrt

import hahnsym as hs
from hahnsym.book import algorithm1
from hahnsym.symbolic import Hahn, t, theory

from .measure import best_times, duration, table

Floats = NDArray[np.float64]
Rows = Iterator[list[object]]

TIMES, STEP = np.linspace(0, 15, 1000, retstep=True)
RUNS, NOISES, CORRELATIONS = 100, (0.05, 1), (0, 0.3, 0.5, 0.7, 0.9)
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


def sampled(name: str) -> Floats:
    return sympy.lambdify(t, SIGNALS[name])(TIMES)


def noisy(name: str, sigma: float) -> Floats:
    seed = [2018, list(SIGNALS).index(name), NOISES.index(sigma)]
    return sampled(name) + np.random.default_rng(seed).normal(0, sigma, (RUNS, len(TIMES)))


def errors(x: Floats, signal: Floats, d: int, s: int) -> dict[int, Floats]:
    """The mean-square error of each run at every odd window, ends included."""
    windows = range((d + 2) | 1, len(signal), 2)
    return {N: np.mean((hs.smooth(x, N, d, s) - signal) ** 2, axis=1) for N in windows}


def risks() -> Rows:
    """Each method's error over that of each run's own best window. Only Algorithm 1 is told sigma."""
    ratios = []
    for d, s in ((2, 0), (3, 3)):
        for name in SIGNALS:
            for sigma in NOISES:
                x = noisy(name, sigma)
                error = errors(x, sampled(name), d, s)
                common, best = min((values.mean(), N) for N, values in error.items())
                least = np.min(list(error.values()), axis=0).mean()
                choices = [[hs.optimal_window(y, d, s, method=m).window_length for y in x] for m in METHODS]
                choices += [[algorithm1(y, d, sigma) for y in x]] if s == 0 else []
                found = [np.mean([error[N][run] for run, N in enumerate(Ns)]) / least for Ns in choices]
                printed = f"{found[-1]:.1f} (N = {np.median(choices[-1]):.0f})" if s == 0 else ""
                ratios.append([found[0] * least / common, *found[: len(METHODS)]])
                yield [f"{d}, {s}", name, sigma, best, *(f"{ratio:.2f}" for ratio in ratios[-1]), printed]
        for summary in (np.mean, np.max):
            values = summary(ratios[-len(SIGNALS) * len(NOISES) :], axis=0)
            yield [f"{d}, {s}", summary.__name__, "", "", *(f"{ratio:.2f}" for ratio in values), ""]


def table_1() -> Rows:
    """Window and least error: printed, by Theorem 1 with the true v, and by trying every window."""
    for (name, sigma), printed in PRINTED.items():
        x = noisy(name, sigma)
        for n, paper in zip((0, 2, 4, 6), printed, strict=True):
            derivative = sympy.lambdify(t, SIGNALS[name].diff(t, n + 2))(TIMES[1:])  # X3 has none at 0
            values = {theory.sigma: sigma, theory.v: np.mean((derivative * STEP ** (n + 2)) ** 2)}
            large = theory.large_window(Hahn(0), n)
            theorem = [float(e.subs(values)) for e in (large.optimal_window, large.least_error)]
            best = min((e.mean(), N) for N, e in errors(x, sampled(name), n, 0).items())[::-1]
            plugin = np.median([hs.optimal_window(y, n, 0, method="plugin").window_length for y in x])
            pairs = (f"{N:.0f}, {error:.2g}" for N, error in (paper, theorem, best))
            yield [name, sigma, n, *pairs, f"{plugin:.0f}"]


def warned() -> Rows:
    """The share of runs that warn, for a sine in first-order autoregressive noise."""
    generator = np.random.default_rng(2018)
    for length in (200, 1000, 5000):
        shares = []
        for rho in CORRELATIONS:
            noise = generator.normal(0, 0.3, (length, RUNS))
            for k in range(1, length):
                noise[k] += rho * noise[k - 1]
            with warnings.catch_warnings(record=True, action="always") as caught:
                for y in noise.T + np.sin(np.linspace(0, 6 * math.pi, length)):
                    hs.optimal_window(y)
            shares.append(f"{len(caught) / RUNS:.0%}")
        yield [length, *shares]


def costs() -> Rows:
    """A sine in white noise, from a period of 33 samples to none at all."""
    phase, noise = np.linspace(0, 2 * math.pi, 10**6), np.random.default_rng(2018).normal(0, 0.3, 10**6)
    for cycles in (30_000, 3000, 300, 3, 0):
        x = np.sin(cycles * phase) + noise
        N = hs.optimal_window(x).window_length
        spent, *once = best_times(
            partial(hs.optimal_window, x), *(partial(hs.smooth, x, k) for k in (N, 101))
        )
        calls = (f"{spent / each:.0f}" for each in once)
        yield [f"{cycles:,} cycles" if cycles else "noise alone", f"{N:,}", duration(spent), *calls]


def main() -> None:
    columns = ["d, s", "signal", "sigma", "best N", "auto / best N", *METHODS, "Algorithm 1"]
    table("Mean-square error over that of the best fixed window", columns, risks())
    columns = ["signal", "sigma", "n", "printed", "Theorem 1 and (16)", "best fixed", "median plugin N"]
    table("Table 1: window, least error", columns, table_1())
    table("Runs that warn", ["samples", *(f"rho = {rho}" for rho in CORRELATIONS)], warned())
    columns = ["signal", "chosen N", "time", "calls at the chosen N", "calls at N = 101"]
    table("A choice on 10^6 samples, in calls of `smooth`", columns, costs())
