"""This module shows how the runs' values stand to the optima."""

from collections.abc import Iterator

from bnbexp.core.guarantee import is_within, promised_ratio
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED, Status
from bnbexp.errors import counted
from bnbexp.store.rows import Row


def ratio_margin(problem: Problem, rows: list[Row]) -> Iterator[str]:
    shares = []
    for row in rows:
        promise = promised_ratio(problem, row[problem.tolerance], row.get("profiles"))
        if (
            row["status"] in FINISHED
            and row["optimum_proven"]
            and row["optimum"]
            and row["value"]
            and promise != 1
        ):
            ratio = row["value"] / row["optimum"]
            shares.append(((ratio - 1) / (promise - 1), ratio, promise))
    if shares:
        _, ratio, promise = max(shares)
        yield (
            f"The ratio of value to optimum was checked on {counted(len(shares), 'run')}. "
            f"The closest has {ratio:.4f}, where {promise:.4f} is promised."
        )


def missed_with_profiles(problem: Problem, rows: list[Row]) -> Iterator[str]:
    """Say how many runs a profile has cost their tolerance. They never claimed to show it."""
    missed = [
        row
        for row in rows
        if row["status"] in (Status.FEASIBLE, Status.GUARANTEED)
        and row.get("profiles") not in (None, "", "NONE")
        and (row.get("gap") or 0) > 0
        and not is_within(
            problem, problem.factor(row[problem.tolerance]), row["value"], row["optimum"]
        )
    ]
    if missed:
        worst = max(missed, key=lambda row: row["gap"])
        yield (
            f"Runs with a profile that missed their tolerance against a known optimum: "
            f"{len(missed):,}. The worst is {worst['variant']} on {worst['instance']}, with the "
            f"value {worst['value']:.10g} where the optimum is {worst['optimum']:.10g}, a gap of "
            f"{worst['gap']:.1%}. That is no breach, since these runs do not claim the tolerance."
        )
