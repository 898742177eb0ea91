"""This module shows how a study's runs stand to the theorems' limits."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bnbexp.core.problem import Problem
from bnbexp.core.theory import Theorem
from bnbexp.errors import counted
from bnbexp.verify.theorems import LimitsOf, Row, could_break, is_covered, is_plain, theorems_of


class Usage(NamedTuple):
    """This is one run under one limit."""

    is_test: bool  # it branched, and could have broken the limit
    share: float  # the logarithm of how much of the limit it uses
    row: Row
    metric: str
    log_limit: float

    @property
    def breaks(self) -> bool:
        return self.share > 1e-12

    @property
    def closeness(self) -> tuple[bool, float, float]:
        """Of two runs that use the same share of their limits, the larger says more."""
        return self.is_test, round(self.share, 9), self.log_limit

    @property
    def what(self) -> str:
        return self.metric.replace("_", " ")

    @property
    def amounts(self) -> str:
        return f"{int(self.row[self.metric]):,} of {limit_text(self.log_limit)}"

    def __str__(self) -> str:
        return f"{self.what} {int(self.row[self.metric]):,} of at most {limit_text(self.log_limit)}"


class Standing(NamedTuple):
    name: str  # of the theorem,
    covers: str  # and its rules
    covered: int
    tested: int
    closest: Usage
    broken: list[Usage]

    def __str__(self) -> str:
        name = f"{self.name}, on {self.closest.what}"
        if not self.tested and not self.broken:
            why = f"none of {self.covered:,} runs both branched and could have broken it"
            return f"{name}: NOT TESTED, since {why}"
        outcome = "broken" if self.broken else "passed"
        runs = f"{counted(self.tested, 'run')} that could have broken it"
        return f"{name}: {outcome} on {runs}. The closest has {self.closest}."


def limit_text(log: float) -> str:
    if log < 9:
        return f"{math.floor(10**log * (1 + 1e-12)):,}"
    return f"over 10^{math.floor(min(log, 999))}"


def standings(
    problem: Problem, rows: Sequence[Row], limits: LimitsOf, node_limit: int | None
) -> Iterator[Standing]:
    for theorem in theorems_of(problem):
        covered = [row for row in rows if is_covered(problem, row, theorem.choices)]
        if usages := list(_usages(theorem, covered, limits, node_limit)):
            closest = max(usages, key=lambda usage: usage.closeness)
            tested, broken = sum(usage.is_test for usage in usages), [u for u in usages if u.breaks]
            covers = " + ".join("/".join(names) for names in theorem.choices.values())
            yield Standing(theorem.name, covers, len(usages), tested, closest, broken)


def broken_by_rivals(
    problem: Problem, theorem: Theorem, rows: Sequence[Row], limits: LimitsOf
) -> int:
    """Count the runs of other rules that pass its bound where its own rules have run too."""
    cases = {_case(problem, row) for row in rows if is_covered(problem, row, theorem.choices)}
    plain = [row for row in rows if row["nodes"] > 1 and is_plain(problem, row)]
    rivals = [
        row
        for row in plain
        if _case(problem, row) in cases and not is_covered(problem, row, theorem.choices)
    ]
    return sum(usage.breaks for usage in _usages(theorem, rivals, limits, None, as_if_covered=True))


def _case(problem: Problem, row: Row) -> tuple[str, float]:
    return row["instance"], row[problem.tolerance]


def _usages(
    theorem: Theorem,
    rows: Sequence[Row],
    limits: LimitsOf,
    node_limit: int | None,
    as_if_covered: bool = False,
) -> Iterator[Usage]:
    for row in rows:
        if (log_limit := limits(theorem, row, as_if_covered)) is not None:
            share = math.log10(max(row[theorem.metric], 0.1)) - log_limit
            is_test = could_break(theorem, row, log_limit, node_limit)
            yield Usage(is_test, share, row, theorem.metric, log_limit)
