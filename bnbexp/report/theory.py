"""This module shows what all studies together say of the theorems."""

from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, problem_of
from bnbexp.verify.limits import Standing, Usage, broken_by_rivals, standings
from bnbexp.verify.theorems import LimitsOf, theorems_of

# For each theorem and metric: a study, how it stands, and how many rival runs break the limit.
Found = list[tuple[tuple[str, str], str, Standing | None, int]]


def limits_of(experiment: Experiment) -> Found:
    if experiment.usable.empty or not experiment.plan:
        return []
    problem, limits = problem_of(experiment.usable), LimitsOf(experiment.store)
    names = [
        "problem",
        "solver",
        "instance",
        "digest",
        "by_user",
        "n",
        "m",
        problem.tolerance,
        *problem.axes,
    ]
    rows = experiment.usable[[*names, "nodes", "depth", "left_turns"]].to_dict("records")
    found = {
        (s.name, s.closest.metric): s
        for s in standings(problem, rows, limits, experiment.plan["limits"]["nodes"])
    }
    return [
        (
            (t.name, t.metric),
            experiment.name,
            found.get((t.name, t.metric)),
            broken_by_rivals(problem, t, rows, limits),
        )
        for t in theorems_of(problem)
    ]


class Limit(NamedTuple):
    """This says how all runs compare with one bound of one theorem."""

    name: str
    covers: str
    tested: int  # runs that could break it
    broken: int
    closest: Usage
    study: str  # of that run
    rivals: int  # runs of other rules that break it, on instances where it is tested

    @property
    def outcome(self) -> str:
        return (
            f"broken by {self.broken}" if self.broken else "kept" if self.tested else "not tested"
        )


def limits_in(found: Found) -> list[Limit]:
    limits = []
    for name, metric in sorted({entry[0] for entry in found}):
        entries = [entry for entry in found if entry[0] == (name, metric)]
        if studies := [(standing, study) for _, study, standing, _ in entries if standing]:
            tested = sum(s.tested for s, _ in studies)
            broken = sum(len(s.broken) for s, _ in studies)
            nearest, study = max(studies, key=lambda pair: _closeness(*pair))
            rivals = sum(entry[3] for entry in entries)
            limits.append(
                Limit(name, nearest.covers, tested, broken, nearest.closest, study, rivals)
            )
    return limits


def limits_table(limits: list[Limit]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "bound": f"{limit.name}, on {limit.closest.what}",
            "covers": limit.covers,
            "outcome": limit.outcome,
            "runs that could break it": limit.tested,
            "closest run": limit.closest.amounts,
            "share of the bound": round(10 ** max(limit.closest.share, -99), 3),
            "study": limit.study,
            "rival runs that break it": limit.rivals,
        }
        for limit in limits
    )


def _closeness(standing: Standing, study: str) -> tuple[bool, bool, tuple[Any, ...]]:
    """The growth studies are built to test the limits, and so come first."""
    is_test = standing.closest.is_test
    return is_test, is_test and study.startswith("growth"), standing.closest.closeness
