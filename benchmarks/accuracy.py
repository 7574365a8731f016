"""The error of the Savitzky-Golay weights, ours and SciPy's, against exact rationals."""

from collections.abc import Iterator

import numpy as np
from scipy import signal

import hahnsym as hs

from .measure import table

CASES = [
    (13, 3),
    (51, 8),
    (51, 20),
    (101, 100),
    (201, 8),
    (1001, 6),
    (10_001, 4),
    (100_001, 16),
    (100_001, 30),
]


def rows() -> Iterator[list[str]]:
    for N, d in CASES:
        errors = {hs: 0.0, signal: 0.0}
        for pos, deriv in ((N // 2, 0), (N - 1, 0), (N - 2, 1)):
            exact = hs.coeffs(N, d, 0, t=pos - N // 2, deriv=deriv, exact=True).astype(float)
            for module, worst in errors.items():
                weights = module.savgol_coeffs(N, d, deriv, pos=pos, use="dot")
                errors[module] = max(worst, np.abs(weights - exact).max() / np.abs(exact).max())
        total = signal.savgol_coeffs(N, d).sum()
        yield [
            f"{N:,}",
            str(d),
            *(f"{error:.0e}" if error else "0" for error in errors.values()),
            f"{total:.2g}",
        ]


def main() -> None:
    header = ["window", "degree", "hahnsym", "SciPy", "sum of SciPy's weights"]
    table("Largest error, relative to the largest weight", header, rows())
