"""This module checks the ratio that the author of a profile rule or of a problem has promised."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.guarantee import is_within
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED, Status
from bnbexp.store.folder import Store
from bnbexp.store.rows import Outline, Row, rows_of


class _Promised(NamedTuple):
    ratio: float
    by: str
    row: Row
    best: Any  # the optimum, or else the best value that is known

    def __str__(self) -> str:
        row, best = self.row, "optimum" if self.row["optimum_source"] else "best known value"
        return (
            f"{self.by} promises the ratio {self.ratio:.6g}, and {row['variant']} returns "
            f"{row['value']:.12g} on {row['instance']}, where the {best} is {self.best:.12g}"
        )

    @property
    def excess(self) -> float:
        """Return how far the run's ratio lies beyond the promised one."""
        low, high = sorted(map(abs, (self.row["value"], self.best)))
        return (high / low if low else 1.0) / max(self.ratio, 1 / self.ratio)


def check_promises(problem: Problem, store: Store, plan: Outline) -> tuple[list[str], list[str]]:
    """Return a line for each broken promise, and lines on how the others were checked."""
    if not any(each.get("promise") for each in (*plan["runs"], *plan["instances"])):
        return [], []
    broken, lines = [], []
    by_author: dict[str, list[_Promised]] = {}
    for each in _promised(problem, plan, list(rows_of(store, plan))):
        by_author.setdefault(each.by, []).append(each)
        precision = each.row.get("precision", 0)
        if not is_within(problem, each.ratio, each.row["value"], each.best, precision):
            broken.append(f"Broken promise: {each}.")
    for author, runs in by_author.items():
        if checked := [each for each in runs if each.row["optimum_source"]]:
            closest = max(checked, key=lambda each: each.excess)
            lines.append(f"A promise was checked on {len(checked):,} runs. The closest: {closest}.")
        if left := len(runs) - len(checked):
            lines.append(f"NOT CHECKED: the promise of {author} on {left:,} runs with no optimum.")
    return broken, lines


def _promised(problem: Problem, plan: Outline, rows: list[Row]) -> Iterator[_Promised]:
    of_rules = {run["key"]: run.get("promise") for run in plan["runs"]}
    rows = [row for row in rows if row["status"] != "error" and row["value"] is not None]
    known: dict[str, list[Any]] = {}
    for row in rows:
        values = known.setdefault(row["instance"], [row["optimum"]] * (row["optimum"] is not None))
        values.append(row["value"])
    for row in rows:
        if row["solver"] == OWN_SOLVER and row["status"] in (*FINISHED, Status.FEASIBLE):
            best = (max if problem.maximise else min)(known[row["instance"]])
            if ratio := of_rules[row["key"]]:
                yield _Promised(ratio, f"the rule {row['titles']['profiles']}", row, best)
            elif ratio := row.get("promise", {}).get(repr(row[problem.tolerance])):
                yield _Promised(ratio, f"the problem {problem.name}", row, best)
