"""This module runs under the preset `authors`, held against the published rows or against digests
of them.
"""

import functools
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis.results import Experiment, problem_of
from bnbexp.core.rules import RULE_AXES
from bnbexp.core.status import FINISHED
from bnbexp.problems import PROBLEMS
from bnbexp.replication.published import their_digest

DIGESTS = Path(__file__).with_name("published_digests.json")
THEIR_SCIP = "9.1.0"
KEY = ["seed", "tolerance", *RULE_AXES]
OUTCOME = ["nodes", "value", "finished"]
_NODE_LIMIT = 10_000
_DEPEND_ON_SCIP = [("unrelated", 50, 5), ("unrelated", 50, 10)]  # in the versions that we tried


class SizeCheck(NamedTuple):
    problem: str
    n: int
    m: int
    rows: int  # that are published
    outcome: str  # equal, different or incomplete
    scip: str

    @property
    def fails(self) -> bool:
        is_excused = self[:3] in _DEPEND_ON_SCIP and self.scip != THEIR_SCIP
        return self.outcome == "different" and not is_excused

    def __str__(self) -> str:
        said = {
            "equal": "equal to",
            "different": "NOT equal to",
            "incomplete": "too few runs to compare with",
        }
        scip = (
            f", with SCIP {self.scip} where they had {THEIR_SCIP}"
            if self.scip not in ("", THEIR_SCIP)
            else ""
        )
        return f"({self.n}, {self.m}): {said[self.outcome]} the {self.rows:,} published rows{scip}"


def as_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """Return our runs, or theirs from `read_published`, in the columns that are compared."""
    rows = runs.assign(tolerance=runs[PROBLEMS[runs.problem.iloc[0]].tolerance])
    if "their_nodes" in runs:
        rows = rows.assign(nodes=runs.their_nodes, value=runs.value.round())
    else:
        rows = rows.assign(finished=runs.status.isin(FINISHED))
    return rows[["n", "m", *KEY, *OUTCOME]].astype(
        dict.fromkeys(["n", "m", "seed", "nodes", "value"], "int64")
    )


def on_their_instances(experiment: Experiment) -> pd.DataFrame:
    """Return the runs that have their instance and their limit, and rules that they have too."""
    runs = experiment.usable
    limits = experiment.plan.get("limits", {})
    if (
        runs.empty
        or "authors" not in problem_of(runs).presets
        or (limits.get("nodes"), limits.get("seconds")) != (_NODE_LIMIT, None)
    ):
        return runs[:0]
    runs = runs[runs.seed.notna() & (runs.child_order == "natural") & ~runs.by_user]
    runs = runs[(runs.ties == "authors") | experiment.runs.ties.eq("authors").any()]
    entries = runs.drop_duplicates("digest").to_dict("records")
    return runs[
        runs.digest.isin(
            [e["digest"] for e in entries if e["digest"] == their_digest(e["problem"], e)]
        )
    ]


def under_the_preset(experiment: Experiment) -> pd.DataFrame:
    runs = on_their_instances(experiment)
    return (
        runs[(runs[list(problem_of(runs).presets["authors"])] == "authors").all(axis=1)]
        if len(runs)
        else runs
    )


def _lines(rows: pd.DataFrame, columns: list[str]) -> list[str]:
    return [" ".join(map(str, row)) for row in rows[columns].itertuples(index=False)]


def _digest(rows: pd.DataFrame) -> str:
    return hashlib.sha256("\n".join(sorted(_lines(rows, KEY + OUTCOME))).encode()).hexdigest()


def describe_published(theirs: pd.DataFrame) -> dict[str, Any]:
    """Say for each size which runs there are, and give a digest of their outcomes.

    No outcome can be read from it.
    """
    sizes = {}
    for (n, m), rows in as_rows(theirs).groupby(["n", "m"]):
        grid = {key: sorted(set(rows[key].tolist())) for key in KEY}
        every = pd.MultiIndex.from_product(grid.values(), names=KEY).to_frame()
        absent = sorted(set(_lines(every, KEY)) - set(_lines(rows, KEY)))
        sizes[f"{n},{m}"] = {
            "rows": len(rows),
            "digest": _digest(rows),
            "grid": grid,
            "absent": absent,
        }
    return sizes


@functools.cache
def _digests() -> dict[str, Any]:
    return json.loads(DIGESTS.read_text("utf-8"))


def check_digests(experiment: Experiment) -> Iterator[SizeCheck]:
    runs = under_the_preset(experiment)
    for (problem, n, m), part in runs.groupby(["problem", "n", "m"]):
        if published := _digests()[problem].get(f"{n},{m}"):
            rows = as_rows(part).drop_duplicates(KEY)
            rows = rows[rows[KEY].isin(published["grid"]).all(axis=1)]
            rows = (
                rows[[line not in published["absent"] for line in _lines(rows, KEY)]]
                if len(rows)
                else rows
            )
            outcome = "equal" if _digest(rows) == published["digest"] else "different"
            outcome = "incomplete" if len(rows) < published["rows"] else outcome
            scip = " and ".join(sorted(set(part.scip_version) - {""}))
            yield SizeCheck(problem, int(n), int(m), published["rows"], outcome, scip)


def differing_rows(experiment: Experiment, theirs: pd.DataFrame) -> tuple[int, pd.DataFrame]:
    """Return how many rows the two share, and those that differ."""
    runs = under_the_preset(experiment)
    if (
        runs.empty
        or "value" not in theirs
        or theirs.empty
        or runs.problem.iloc[0] != theirs.problem.iloc[0]
    ):
        return 0, runs[:0]
    both = as_rows(runs).merge(as_rows(theirs), on=["n", "m", *KEY], suffixes=("", " published"))
    differs = pd.concat([both[name] != both[f"{name} published"] for name in OUTCOME], axis=1).any(
        axis=1
    )
    return len(both), both[differs]
