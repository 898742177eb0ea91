"""This module holds the histories of a study's runs, as one table."""

from os import PathLike
from pathlib import Path

import pandas as pd

from bnbexp.analysis.results import with_labels
from bnbexp.core.history import Sample, proved_gap
from bnbexp.errors import InputError
from bnbexp.store.folder import Store, find_stores, problem_in
from bnbexp.store.rows import outline, rows_of

_OF_THE_RUN = (
    "instance",
    "variant",
    "repeat",
    "n",
    "m",
    "group",
    "problem",
    "solver",
    "parameters",
)


def load_history(path: str | PathLike[str]) -> pd.DataFrame:
    """Return how the value and the bound moved in each run of a study with `history: true`.

    `path` is a study's folder, or the folder above several. Each row of the DataFrame is one
    change, with the `seconds`, `nodes`, `value`, `bound` and `proved_gap` at that moment. The
    columns `experiment`, `instance`, `variant`, `repeat` and the tolerance identify the run.
    """
    tables = [steps for steps in map(_steps_in, find_stores(Path(path))) if len(steps)]
    if not tables:
        raise InputError(f"{path}: no run has a history; add `history: true` to the config")
    return pd.concat(tables, ignore_index=True)


def _steps_in(store: Store) -> pd.DataFrame:
    plan = outline(store)
    if not any(run.get("history") for run in plan["runs"]):
        return pd.DataFrame()
    problem, sound = (
        problem_in(plan),
        (r for r in rows_of(store, plan) if r["status"] != "error"),
    )
    rows = [row for row in sound if "history" in row]
    runs = pd.DataFrame(rows, columns=[*_OF_THE_RUN, problem.tolerance, *problem.axes]).fillna("")
    runs = runs.loc[runs.index.repeat([len(row["history"]) for row in rows])]
    samples = [(*step, proved_gap(*step[2:])) for row in rows for step in row["history"]]
    steps = pd.DataFrame(samples, columns=[*Sample._fields, "proved_gap"]).apply(pd.to_numeric)
    steps = steps.join(runs.reset_index(drop=True))
    return with_labels(steps, plan).assign(experiment=store.folder.resolve().name)
