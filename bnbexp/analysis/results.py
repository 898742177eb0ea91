"""This module holds result folders as DataFrames."""

import contextlib
import csv
import hashlib
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from bnbexp.analysis.means import COUNTS, METRICS
from bnbexp.config.labels import word_for
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.numbers import written
from bnbexp.core.problem import Problem
from bnbexp.core.rules import RULE_AXES
from bnbexp.core.status import CUT_OFF, FINISHED
from bnbexp.custom.declare import OWN_AXES, as_seen
from bnbexp.errors import InputError, unknown
from bnbexp.formats.csv_out import unguarded
from bnbexp.formats.outputs import OutputFolder
from bnbexp.formats.text import read_verbatim
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.store import table, upgrade
from bnbexp.store.columns import COLUMNS, TEXT_COLUMNS, axes_among, parameter_columns
from bnbexp.store.folder import Store, find_stores

GROWTH_AXES = {"n": "n", "m": "m", "alpha": "1 / (1 − α)", "epsilon": "1 / ε"}
# Before 3.1, pandas may read the last digit of a number wrongly unless it is told not to.
_EXACTLY = {"float_precision": "round_trip"} if pd.__version__ < "3.1" else {}


@dataclass(frozen=True)
class Experiment:
    store: Store
    runs: pd.DataFrame

    @property
    def name(self) -> str:
        return self.store.folder.resolve().name

    @cached_property
    def plan(self) -> dict[str, Any]:
        """The plan is empty where only the table was kept."""
        return self.store.plan() or {}

    def outputs(self, folder: Path) -> OutputFolder:
        """Return a folder for files that are outdated once the runs change."""
        source = self.runs.seconds.to_numpy().tobytes() + self.store.read_bytes("runs.csv")
        return OutputFolder(
            folder, hashlib.sha256(source).hexdigest()[:16], upgrade.is_earlier_output
        )

    @property
    def usable(self) -> pd.DataFrame:
        return self.runs[self.runs.status != "error"]

    @property
    def parameters(self) -> list[str]:
        """Return the columns of its rules' parameters."""
        return list(parameter_columns(self.plan).values()) if self.plan else []


def load_results(path: str | PathLike[str]) -> pd.DataFrame:
    """Return the rows of `runs.csv` as a DataFrame, with a few more columns.

    `path` is a study's folder, or the folder above several. Of the further columns, `experiment`
    names the study, `digest` identifies the instance by its content, and `by_user` is true for a
    run with a rule or baseline of your own. Figures take a variant's name from `variant_label`,
    which follows the config's `labels`, and its colour from `variant_number`.
    """
    return pd.concat([found.runs for found in load_experiments(Path(path))], ignore_index=True)


def load_experiments(path: Path) -> list[Experiment]:
    return [Experiment(store, _read(store)) for store in find_stores(path)]


def _read(store: Store) -> pd.DataFrame:
    text = table.current_csv(store) or read_verbatim(store.folder / "runs.csv")
    plan = store.plan()
    if not (plan and (store.folder / "units").is_dir()):
        with contextlib.suppress(ValueError, KeyError, csv.Error):  # `runs_in` names the cause
            text = upgrade.table(text)
    return runs_in(store, plan, text)


def runs_in(store: Store, plan: dict[str, Any] | None, text: str) -> pd.DataFrame:
    """Read the text of a `runs.csv`. There is no plan where only the table was kept."""
    header = text.partition("\n")[0].strip().split(",")
    try:
        if missing := [column for column in COLUMNS if column not in header]:
            raise ValueError(f"the column {missing[0]} is missing")
        words = [*TEXT_COLUMNS, *axes_among(header)]
        types = dict.fromkeys(COLUMNS, "float64") | dict.fromkeys(words, "str")
        types |= {"n": "int64", "m": "int64", "seed": "Int64", "optimum_proven": "bool"}
        empty = {name: [""] for name in header if name not in words}
        runs = pd.read_csv(
            io.StringIO(text), dtype=types, keep_default_na=False, na_values=empty, **_EXACTLY
        )
        for name in set(runs.problem).difference(PROBLEMS, [(plan or {}).get("problem")]):
            raise ValueError(unknown("problem", name, PROBLEMS))
    except (ValueError, TypeError) as error:
        path = store.folder / "runs.csv"
        raise InputError(f"{path}: {error}; running its config writes the file again") from None
    for name in ("instance", "group", "message"):
        runs[name] = runs[name].map(unguarded)
    plan = plan or {"instances": [], "runs": []}
    digests = {entry["instance"]: entry["digest"] for entry in plan["instances"]}
    return with_labels(runs, plan).assign(
        experiment=store.folder.resolve().name,
        digest=runs.instance.map(lambda name: digests.get(name, name)),
    )


def with_labels(runs: pd.DataFrame, plan: dict[str, Any]) -> pd.DataFrame:
    """Add whether each variant is a user's, its label, and the number that gives its colour."""
    ranks = {run["label"]: ("@" not in run["key"], "," not in run["label"]) for run in plan["runs"]}
    names = list(dict.fromkeys([*sorted(ranks, key=ranks.__getitem__), *runs.variant.unique()]))
    labels = {name: plan.get("labels", {}).get(name, name) for name in names}
    return runs.assign(
        by_user=runs.variant.isin({run["label"] for run in plan["runs"] if "@" in run["key"]}),
        variant_label=runs.variant.map(labels).astype("str"),
        variant_number=runs.variant.map({name: number for number, name in enumerate(names)}),
    )


def growing_runs(experiment: Experiment) -> pd.DataFrame:
    """Return the runs that show a study's growth. There are none without a `growth` key."""
    runs, axis = experiment.usable, experiment.plan.get("growth")
    runs = runs[runs.solver == OWN_SOLVER] if axis else runs[:0]
    if axis in ("alpha", "epsilon"):  # an exact search lies at infinity
        runs = runs[runs[axis] != (1 if axis == "alpha" else 0)]
    return runs


def with_growth_axis(runs: pd.DataFrame, along: str) -> pd.DataFrame:
    inverse = {"alpha": 1 - runs.alpha, "epsilon": runs.epsilon}.get(along)
    x = runs[along] if inverse is None else (1 / inverse).round(6)
    return with_finished(runs).assign(**{GROWTH_AXES[along]: x})


def is_improved(runs: pd.DataFrame) -> pd.Series:
    """Return whether a run has any of our improvements on."""
    return runs[axes_among(list(runs))].eq("on").any(axis=1)


def problem_of(runs: pd.DataFrame) -> Problem:
    if runs.empty:
        raise InputError("there are no runs to show")
    if runs.problem.nunique() > 1 or runs.experiment.nunique() > 1:
        names = ", ".join(runs.experiment.unique())
        raise InputError(f"these runs mix the experiments {names}; select one")
    if (name := runs.problem.iloc[0]) in BUILT_IN:
        return PROBLEMS[name]
    axes = {axis: [*dict.fromkeys(runs[axis][runs[axis] != ""])] for axis in OWN_AXES}
    return as_seen(name, tolerance_column(runs) == "alpha", axes)


def named_without(runs: pd.DataFrame, axes: Iterable[str] = (), column: str = "") -> pd.DataFrame:
    """Leave some axes, or the parameter that has this column, out of the variants' names."""
    names, axes = {}, list(axes)
    for name, *choices in runs[["variant", *axes]].drop_duplicates().itertuples(index=False):
        words = set(map(word_for, axes, choices))
        names[name] = ", ".join(word for word in name.split(", ") if word not in words)
    variants = runs.variant.map(names).astype("str")
    variants = without_parameter(variants, column) if column else variants
    if "variant_label" in runs:  # a label stays where it still names one variant
        is_alone = runs.variant.groupby(variants).transform("nunique") == 1
        is_kept = (is_alone | (runs.variant == variants)) & (runs.variant_label != runs.variant)
        kept = dict(zip(variants[is_kept], runs.variant_label[is_kept], strict=True))
        runs = runs.assign(variant_label=variants.map(lambda name: kept.get(name, name)))
    return runs.assign(variant=variants)


def without_parameter(titles: pd.Series, column: str) -> pd.Series:
    name = re.escape(re.sub(f"^({'|'.join(RULE_AXES)}|profiles)_", "", column))
    titles = titles.str.replace(rf"(?<=\(){name}=[^,)]*(, )?|, {name}=[^,)]*", "", regex=True)
    return titles.str.replace("()", "")


def tolerance_column(runs: pd.DataFrame) -> str:
    return "alpha" if "alpha" in runs and runs.alpha.notna().any() else "epsilon"


def tolerances_of(runs: pd.DataFrame) -> list[float]:
    """Return the tolerances, the tightest first."""
    problem = problem_of(runs)
    return sorted(runs[problem.tolerance].unique().tolist(), reverse=problem.maximise)


def at_tolerance(runs: pd.DataFrame, tolerance: float | None, failed: bool = False) -> pd.DataFrame:
    """Return the runs at one tolerance, by default the tightest, with the column `finished`.

    Those that `failed` are kept only if asked for, as unfinished and without any metric.
    """
    is_sound = runs.status != "error"
    name, present = problem_of(runs[is_sound]).tolerance, tolerances_of(runs[is_sound])
    if failed:
        runs = runs.assign(**{key: runs[key].where(is_sound) for key in METRICS if key in runs})
    else:
        runs = runs[is_sound]
    if tolerance is not None and tolerance not in present:
        raise InputError(
            f"{runs.experiment.iloc[0]}: {unknown(name, tolerance, map(str, present))}"
        )
    runs = runs[runs[name] == (present[0] if tolerance is None else tolerance)]
    return with_finished(runs)


def along_column(
    runs: pd.DataFrame, tolerance: float | None, x: str | None
) -> tuple[pd.DataFrame, str]:
    """Return the runs for a plot against x, and words for their tolerance.

    If x follows it, all count.
    """
    sound = runs[runs.status != "error"]
    name = problem_of(sound).tolerance
    follows = x in sound and sound.groupby(name)[x].nunique().max() == 1 < sound[x].nunique()
    if tolerance is None and (x == name or follows):
        return with_finished(sound), ""
    selected = at_tolerance(runs, tolerance)
    return selected, describe_tolerance(selected)


def with_finished(runs: pd.DataFrame) -> pd.DataFrame:
    """The root counts as a node here even where the authors' count has 0, so that logs exist."""
    counts = {name: runs[name].clip(lower=1) for name in COUNTS if name in runs}
    return runs.assign(
        finished=runs.status.isin(FINISHED), cut_off=runs.status.isin(CUT_OFF), **counts
    )


def describe_tolerance(runs: pd.DataFrame) -> str:
    problem = problem_of(runs)
    return f"{'α' if problem.maximise else 'ε'} = {written(runs[problem.tolerance].iloc[0])}"
