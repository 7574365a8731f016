"""Verify a formula, a file of claims, or the catalogue."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hahnsym._arguments import positive

from ._claims import Claim, Faulty, load
from ._results import Report, Result
from ._worker import run

#: Seconds of processor time for one claim, by default and at most.
TIMEOUT, _LONGEST = 20.0, 1e6
CATALOGUE = Path(__file__).with_name("catalogue")


def verify(
    formula: str | Claim,
    where: Mapping[str, Any] | None = None,
    *,
    let: str | Sequence[str] = (),
    timeout: float = TIMEOUT,
) -> Result:
    """Decide whether `formula`, in LaTeX or plain text, is true.

    Parameters
    ----------
    formula : the equation, or a `Claim`.
    where : values for symbols, such as ``{"d": 3, "s": "inf"}``. The others are free.
    let : definitions of further names, such as ``"h_k = k! / 2^k"``.
    timeout : seconds of processor time, after which the claim is undecided.

    A formula that cannot be read raises a ValueError that points at the place.
    """
    given = Claim(
        formula.formula if isinstance(formula, Claim) else formula, {} if where is None else where, let
    )
    if isinstance(formula, Claim):
        given = replace(formula, where={**formula.where, **given.where}, let=(*formula.let, *given.let))
    (result,) = each_result([given], timeout)
    if not result.readable:
        raise ValueError(result.reason)
    return result


def verify_file(path: str | os.PathLike[str], *, timeout: float = TIMEOUT) -> Report:
    """Decide each claim in a TOML file. One that cannot be read is undecided, with the reason."""
    return Report(each_result(load(Path(path)), timeout))


def verify_catalogue(*, timeout: float = TIMEOUT) -> Report:
    """Decide the built-in claims, and the corrections of those that are wrong."""
    return Report(each_result(catalogue(), timeout))


def catalogue() -> list[Claim | Faulty]:
    return [claim for path in sorted(CATALOGUE.glob("*.toml")) for claim in load(path)]


def each_result(claims: Iterable[Claim | Faulty], timeout: float) -> Iterator[Result]:
    timeout = min(max(positive("timeout", timeout), 1e-6), _LONGEST)
    for claim in claims:
        if isinstance(claim, Faulty):
            yield Result(Claim("", id=claim.id), "undecided", reason=claim.reason, readable=False)
        else:
            yield run(claim, timeout)
