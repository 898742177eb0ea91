"""What all studies together say of the theorems."""

from typing import Any

import pandas as pd

from bnbexp.analysis.results import Experiment, problem_of
from bnbexp.verify.limits import Standing, broken_by_rivals, standings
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


def limits_table(found: Found) -> pd.DataFrame:
    rows = []
    for name, metric in sorted({entry[0] for entry in found}):
        entries = [entry for entry in found if entry[0] == (name, metric)]
        if studies := [(standing, study) for _, study, standing, _ in entries if standing]:
            tested = sum(s.tested for s, _ in studies)
            broken = sum(len(s.broken) for s, _ in studies)
            closest, study = max(studies, key=lambda pair: _closeness(*pair))
            outcome = f"broken by {broken}" if broken else "kept" if tested else "not tested"
            rivals = sum(entry[3] for entry in entries)
            share = 10 ** max(closest.closest.share, -99)
            rows.append(
                (
                    name,
                    closest.covers,
                    outcome,
                    tested,
                    str(closest.closest),
                    round(share, 3),
                    study,
                    rivals,
                )
            )
    columns = ["limit", "covers", "outcome", "runs that could break it", "closest run"]
    return pd.DataFrame(
        rows, columns=[*columns, "share of the limit", "study", "rival runs that break it"]
    )


def _closeness(standing: Standing, study: str) -> tuple[bool, bool, tuple[Any, ...]]:
    """The growth studies are built to test the limits, and so come first."""
    is_test = standing.closest.is_test
    return is_test, is_test and study.startswith("growth"), standing.closest.closeness


def k_remark(runs: pd.DataFrame) -> str:
    """What a study's values of k show, and no more."""
    runs = runs.dropna(subset="k")
    if runs.empty:
        return ""
    runs, findings = runs[runs.variant == runs.variant.iloc[0]], list[Any]()
    for group, part in runs.groupby("group", sort=False):
        largest = part.groupby("n").k.max()
        ends = [
            f"{largest[n]:.3g} at n = {n}"
            for n in dict.fromkeys([largest.index[0], largest.idxmax(), largest.index[-1]])
        ]
        findings.append(f"{group or 'the instances'}: {', '.join(ends)}")
    return (
        f"The largest k under {runs.variant.iloc[0]}; {'; '.join(findings)}. If k is at most a "
        "constant on every instance of a problem that maximises, best-first search is a PTAS for "
        "it. A flat k here suggests such a theorem, and proves none. A k that grows with n shows "
        "where that argument fails, and not that no scheme exists."
    )
