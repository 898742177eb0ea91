"""This module defines how a mean is printed, wherever that is."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bnbexp.analysis.means import Mean, Run, Side
from bnbexp.solvers.baselines import aims_at_the_optimum

LOWER_BOUND = "≥ marks a lower bound: a limit has cut off some of the runs in that mean."


def number_text(number: float) -> str:
    """Give three significant digits, zeros too, so that a column looks even."""
    if math.isnan(number):
        return "-"
    return f"{number:,.0f}" if abs(number) >= 99.95 or number == 0 else f"{number:#.3g}"


@dataclass(frozen=True)
class Shown:
    """This is a number in a table, which may be only a bound on the true one."""

    number: float
    sign: str = ""  # "≥ " or "≤ "

    @classmethod
    def of(cls, mean: Mean, scale: float = 1) -> "Shown":
        return cls(scale * mean.value, "≥ " * mean.is_lower_bound)

    @classmethod
    def ratio(cls, above: Mean, below: Mean) -> "Shown":
        """Two lower bounds say nothing of their ratio."""
        if above.is_lower_bound and below.is_lower_bound:
            return cls(math.nan)
        sign = "≥ " * above.is_lower_bound + "≤ " * below.is_lower_bound
        return cls(above.value / max(below.value, 1e-12), sign)

    def __str__(self) -> str:
        return self.sign + number_text(self.number)


def described(variant: str, run: Run) -> str:
    """Return a variant's label, and say if it has another target than the runs next to it."""
    return run.get("variant_label", variant) + " (aims at the optimum)" * has_another_target(run)


def has_another_target(run: Run) -> bool:
    is_exact = run.get("alpha") == 1 or run.get("epsilon") == 0
    return aims_at_the_optimum(run["solver"]) and not is_exact


def remarks(sides: Sequence[Side]) -> Iterator[str]:
    """Say what a reader must know of the means over one group of instances."""
    if any(mean.is_lower_bound for side in sides for mean in side.means.values()):
        yield LOWER_BOUND
    covered, of = max(side.instances for side in sides), sides[0].of
    if covered < of:
        yield f"The means cover the {covered:,} of {of:,} instances on which every variant has run."
    gaps = max(side.means["gap"].instances for side in sides)
    if 0 < gaps < covered:
        yield f"The gaps cover the {gaps:,} instances whose optimum is known apart from these runs."
