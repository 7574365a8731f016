"""Deriving filters with M and s symbolic, against the literal port of the Maple procedures."""

import subprocess
import sys
from collections.abc import Iterator

from .measure import duration, table

_SCRIPT = """
import time, sympy
from hahnsym.symbolic import Hahn, M, maple, n, s, t
start = time.perf_counter()
{}
print(time.perf_counter() - start)
"""

_PATIENCE = 60  # seconds


def seconds(statement: str) -> float:
    """The time of `statement` in a new process, where no cache can help it; at most `_PATIENCE`."""
    command = [sys.executable, "-c", _SCRIPT.format(statement)]
    try:
        return float(subprocess.run(command, capture_output=True, check=True, timeout=_PATIENCE + 2).stdout)
    except subprocess.TimeoutExpired:
        return _PATIENCE


def rows() -> Iterator[list[str]]:
    for d in (4, 6):
        ours, literal = seconds(f"Hahn(s).filter({d}, t)"), seconds(f"sympy.factor(maple.B(M, {d}, s, n, t))")
        over = "over " if literal == _PATIENCE else ""
        yield [f"`filter({d}, t)`", duration(ours), over + duration(literal), f"{over}{literal / ours:.0f}x"]
    for d in (20, 40):
        yield [f"`filter({d})`", duration(seconds(f"Hahn(s).filter({d})")), "", ""]


def main() -> None:
    table(
        "Deriving, with M and s symbolic", ["filter", "time", "literal port and `factor`", "speed-up"], rows()
    )
