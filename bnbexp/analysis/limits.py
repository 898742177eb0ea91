"""How a study's runs stand to the theorems' limits."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from bnbexp.analysis.theorems import THEOREMS, Row, Theorem


class Standing(NamedTuple):
    theorem: Theorem
    covered: int
    tested: int  # the runs that could have broken the limit
    closest: Row
    share: float  # the logarithm of how much of the limit it uses
    broken: list[Row]

    def usage(self, row: Row | None = None) -> str:
        row, metric = row or self.closest, self.theorem.metric
        limit = limit_text(self.theorem.limit_at(row))
        return f"{metric.replace('_', ' ')} {int(row[metric]):,} of at most {limit}"

    def __str__(self) -> str:
        name = f"{self.theorem.name}, on {self.theorem.metric.replace('_', ' ')}"
        if not self.tested and not self.broken:
            return f"{name}: NOT TESTED, since none of {self.covered:,} runs could have broken it"
        outcome = "broken" if self.broken else "passed"
        return f"{name}: {outcome} on {self.tested:,} runs that could; closest: {self.usage()}"


def limit_text(log: float) -> str:
    return f"{math.floor(10**log + 1e-6):,}" if log < 9 else f"10^({log:.3g})"


def standings(rows: Sequence[Row], node_limit: int | None) -> Iterator[Standing]:
    for theorem in THEOREMS:
        covered = [row for row in rows if theorem.covers(row)]
        shares = [
            (
                theorem.could_break(row, node_limit),
                math.log10(max(row[theorem.metric], 0.1)) - theorem.limit_at(row),
            )
            for row in covered
        ]
        if covered:
            broken = [row for row, (_, share) in zip(covered, shares, strict=True) if share > 1e-12]
            closest = covered[shares.index(max(shares))]
            yield Standing(
                theorem,
                len(covered),
                sum(could for could, _ in shares),
                closest,
                max(shares)[1],
                broken,
            )
