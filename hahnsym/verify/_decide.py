"""Prove, check or refute one equation.

Only exact values at a point of the domain refute, and only a difference that is identically zero proves.
Between the two lie stages that fix ever more symbols to small values, and prove each case in the others.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from flint import fmpq

from ._domain import Point
from ._evaluate import Evaluator, constant
from ._families import with_two_degrees
from ._functions import is_nonzero, with_like_factorials
from ._limits import Diverges
from ._matrices import MatrixEvaluator, telling_entry
from ._problem import Problem
from ._terms import Beyond, TooLarge, Undefined, Value, atoms

#: The most points that are tried before a proof, and the most cases in a stage.
_FIRST_POINTS, _MOST_CASES = 80, 300
#: How far a stage goes from the least value of each symbol: the widest that stays within its cases.
_REACHES = (1, 2, 3, 4, 6)
#: Before a claim is called checked, symbols are tried near these, and past the numbers in the formula.
_FAR = (13, 131)
#: The work that one far point may take, as `Evaluator` counts it.
_FUEL = 120_000
#: Functions that can be 0 for many values in a row, and then not.
_SWITCHES = (
    "binomial",
    "prod",
    "sum",
    "falling",
    "rising",
    "min",
    "max",
    "abs",
    "floor",
    "delta",
    "stirling",
)


class Mismatch(NamedTuple):
    """The two values at a point, None standing for an infinite limit, and where in a matrix they are."""

    point: Point
    left: Value | None
    right: Value | None
    entry: tuple[int, int] | None = None


@dataclass(frozen=True)
class Decision:
    verdict: str
    detail: str = ""  # the range of a check, or why there is no decision
    mismatch: Mismatch | None = None
    gap: Point | None = None  # a point of the domain where a side is undefined


class _Refuted(Exception):
    def __init__(self, mismatch: Mismatch) -> None:
        self.mismatch = mismatch


class Judge:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.domain = problem, problem.domain
        self.evaluator = MatrixEvaluator() if problem.is_matrix else Evaluator([problem.left, problem.right])
        self.everything = list(range(len(self.domain.variables)))
        self.agreed: list[Point] = []
        self.gap: Point | None = None
        self.trouble = ""

    def sides(self, case: Point) -> tuple[Value, Value]:
        """The two sides, with the symbols that `case` does not fix left free."""
        values, domain = self.problem.values(case), self.domain.pinned(case)
        return self.evaluator(self.problem.left, values, domain), self.evaluator(
            self.problem.right, values, domain
        )

    def normal(self, x: Value, case: Point) -> Value:
        domain = self.domain.pinned(case)
        return with_like_factorials(with_two_degrees(x, domain), domain)

    def holds(self, case: Point) -> bool:
        """Whether the sides are the same function of the symbols that `case` leaves free."""
        left, right, _ = telling_entry(*self.sides(case))
        difference = self.normal(left - right, case)
        if any(each.kind == "q" for each in atoms(difference)):
            raise Beyond("the recurrence does not settle it")
        return bool(difference == 0)

    def mismatch(self, point: Point, fuel: float = math.inf) -> Mismatch | None:
        """How the sides differ at `point`, if they do."""
        values, domain, found = self.problem.values(point), self.domain.pinned(point), []
        with self.evaluator.limited(fuel):
            for side in (self.problem.left, self.problem.right):
                try:
                    found.append(self.evaluator.outermost(side, values, domain))
                except Diverges:
                    found.append(None)
        if all(x is None for x in found):
            raise Beyond("neither limit is finite")
        if any(x is None for x in found):
            return Mismatch(point, *found)
        left, right, entry = telling_entry(*found)
        return Mismatch(point, left, right, entry) if is_nonzero(left - right) else None

    def _try(self, point: Point, fuel: float = math.inf) -> Beyond | None:
        """Compare the sides at `point`, and return what prevents that, if anything."""
        if point in self.agreed or not self.problem.admits(point):
            return None
        try:
            if mismatch := self.mismatch(point, fuel):
                raise _Refuted(mismatch)
            self.agreed.append(point)
        except Undefined as error:
            if self.gap is None:
                self.gap, self.trouble = point, str(error)
        except Beyond as error:
            self.trouble = str(error)
            return error
        return None

    def decide(self) -> Decision:
        try:
            return self._decide()
        except _Refuted as refutation:
            return Decision("refuted", mismatch=self._shrunk(refutation.mismatch))

    def _decide(self) -> Decision:
        most = _FIRST_POINTS if self.problem.is_matrix else _MOST_CASES
        for point in self.domain.grid(self.everything, _FIRST_POINTS, _REACHES)[0][:_FIRST_POINTS]:
            self._try(point, _FUEL if self.agreed or self.trouble else math.inf)
        differs = False
        for stage in self.stages():
            cases, complete = self.domain.grid(stage, most, _REACHES)
            if len(cases) > _MOST_CASES:
                cases, complete = cases[:_MOST_CASES], False
            try:
                failed = next((case for case in cases if not self._passes(case)), None)
            except Beyond as error:
                self.trouble = str(error)
                continue
            if failed is not None:
                differs = True
                self._search(failed, [*_FAR, *self._thresholds(), *(4**k for k in range(4, 21))])
            elif complete or not differs:
                return self._accepted(stage, cases, complete)
        self._search({}, _FAR)
        if differs:
            return Decision("undecided", "the sides seem to differ, but no counterexample was found")
        return Decision("undecided", self.trouble)

    def stages(self) -> list[list[int]]:
        """No symbol fixed; then degrees and counts; s, if it is whole; the window too; and all."""
        variables = self.domain.variables
        discrete = [i for i in self.everything if variables[i].step]
        counts = [i for i in discrete if variables[i].name not in {"M", *self.problem.samples}]
        stages = [[], [i for i in counts if variables[i].name != "s"], counts, discrete, self.everything]
        if self.problem.is_matrix:
            return [self.everything]
        return [stage for i, stage in enumerate(stages) if stage not in stages[:i]]

    def _passes(self, case: Point) -> bool:
        if len(case) == len(self.everything):
            if obstacle := self._try(case):
                raise obstacle
            return True
        try:
            return not self.problem.admits(case) or self.holds(case)
        except Undefined:
            return True

    def _accepted(self, stage: list[int], cases: list[Point], complete: bool) -> Decision:
        thresholds = self._thresholds()
        if not (complete and self.agreed):
            self._search({}, _FAR)
            if (missed := self._search({}, thresholds)) and not complete:
                reason = f"it holds for small values, but may change near {missed}, which is too far to try"
                return Decision("undecided", reason)
        if not self.agreed:
            return Decision("undecided", f"no point was found where both sides have a value: {self.trouble}")
        if complete:
            return Decision("proved", gap=self.gap)
        return Decision("checked", self._range(stage, cases), gap=self.gap)

    def _range(self, stage: list[int], cases: list[Point]) -> str:
        parts = []
        for i in stage:
            (name, step, _), values = self.domain.variables[i], sorted({case[i] for case in cases})
            listed = f"{values[0]}..{values[-1]}" if step == 1 else "{" + ", ".join(map(str, values)) + "}"
            parts.append(f"{name} in {listed}")
        others = [name for i, name in enumerate(self.problem.names) if i not in stage]
        each = f", each for all {', '.join(others)}" if others else ""
        return f"{len(cases)} cases with {', '.join(parts)}{each}"

    def _thresholds(self) -> list[int]:
        """Values past which a function in the formula may switch on, going by the numbers in it."""
        found = set()
        pending = [(side, False) for side in (self.problem.left, self.problem.right)]
        while pending:
            node, inside = pending.pop()
            if inside and (x := constant(node)) is not None:
                found.add(int(max(abs(x.p), x.q)) + 1)
            else:
                for i, arg in enumerate(node.args):
                    summand = node.op == "sum" and i == 0
                    pending.append((arg, inside or (node.op in _SWITCHES and not summand)))
        return sorted(x for x in found if x > _REACHES[-1])[-6:]

    def _search(self, case: Point, scales: Sequence[int]) -> int | None:
        """Try points of `case` where one symbol, or all, is near each scale. Return a scale out of reach."""
        free, missed = [i for i in self.everything if i not in case], None
        for scale in scales:
            for large in [*([i] for i in free), free]:
                order = sorted(free, key=lambda i: (i not in large, -i))
                targets = {i: self._target(i, scale if i in large else 2) for i in order}
                point = self.domain.near({**case, **targets})
                if point is not None and isinstance(self._try(point, _FUEL), TooLarge) and large != free:
                    missed = scale - 1
        return missed

    def _target(self, index: int, scale: int) -> fmpq:
        """Near `scale`, but different for each symbol, lest a symmetry hide a fault."""
        name, step, _ = self.domain.variables[index]
        if not step and name != "s":
            return scale + fmpq(index + 1, 7)
        return fmpq(scale + len(self.everything) - 1 - index)

    def _shrunk(self, mismatch: Mismatch) -> Mismatch:
        """A mismatch with each coordinate in turn bisected towards 0."""
        for index in [*reversed(self.everything)] * 2:
            start = mismatch.point[index]
            if abs(start) <= 3:
                continue
            low, high, sign = -1, int(abs(start).ceil()), 1 if start > 0 else -1
            while high - low > 1:
                middle, found = (low + high) // 2, None
                point = self.domain.near({index: fmpq(sign * middle)} | _without(mismatch.point, index))
                if point is not None and abs(point[index]) < abs(start) and self.problem.admits(point):
                    with suppress(Undefined, Beyond):
                        found = self.mismatch(point, _FUEL)
                low, high, mismatch = (low, middle, found) if found else (middle, high, mismatch)
        return mismatch


def _without(point: Point, index: int) -> Point:
    return {i: x for i, x in point.items() if i != index}
