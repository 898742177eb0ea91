"""This module holds the means of a study as a DataFrame."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real

import pandas as pd

from bnbexp.analysis.compare import keys_of, one_tolerance
from bnbexp.analysis.means import Side, usual_shifts
from bnbexp.analysis.summaries import sides_of
from bnbexp.errors import InputError, unknown

SUMMARISED = ("nodes", "seconds", "gap")


def summarise(
    runs: pd.DataFrame,
    by: str | Sequence[str] | None = None,
    shift: Mapping[str, float] | None = None,
    *,
    tolerance: float | None = None,
) -> pd.DataFrame:
    """Return the geometric means of nodes, seconds and gap, in a row for each group and variant.

    `runs` is what `run_experiment` or `load_results` returns. `by` forms the groups, and is `size`,
    `family`, `tolerance`, a column, or a list of those. `tolerance` selects the runs; by default
    the tightest counts. `shift` maps a metric to a number s, and its mean is then
    exp(mean(log(x + s))) - s. By default only the gap has a shift, of 0.001.

    Within a group, all means cover the same `instances`: those on which every variant has run
    without failing. A run without a solution has the gap 1. `finished` counts the instances on
    which all of a variant's repeats finished, and `cut_off` those on which a limit stopped any.
    Where `cut_off` is above 0, `nodes` and `seconds` are only lower bounds. The gap covers the
    instances with an optimum, but those that our runs have proved count only if all have one.
    """
    if not isinstance(runs, pd.DataFrame) or "variant" not in runs:
        raise InputError("summarise takes the runs that run_experiment or load_results returns")
    keys = keys_of(runs, by)
    rows = [
        (*side.keys.values(), side.instances, side.finished, side.cut_off)
        + tuple(mean.value for mean in side.means.values())
        for side in summary_of(runs, list(keys), shifts_of(shift), tolerance)
    ]
    counts = ("variant", "instances", "finished", "cut_off")
    return pd.DataFrame(
        rows, columns=[*(v for k, v in keys.items() if k != "variant"), *counts, *SUMMARISED]
    )


def shifts_of(given: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise InputError(f'shift takes a dict, such as {{"nodes": 10}}, not {given!r:.40}')
    for metric, shift in (given or {}).items():
        if metric not in SUMMARISED:
            raise InputError(unknown("metric to shift", metric, SUMMARISED))
        if not (isinstance(shift, Real) and 0 <= float(shift) < math.inf):
            raise InputError(f"the shift of {metric} must be a number from 0 up, not {shift!r:.40}")
    return usual_shifts(*SUMMARISED) | dict(given or {})


def summary_of(
    runs: pd.DataFrame, groups: list[str], shifts: Mapping[str, float], tolerance: float | None
) -> list[Side]:
    if tolerance is not None or not {"alpha", "epsilon"} & set(groups):
        runs = one_tolerance(runs, tolerance, failed=True)
    if runs.experiment.nunique() > 1 and "experiment" not in groups:
        names = runs.experiment + ": " + runs.variant
        runs = runs.assign(variant=names, instance=runs.get("digest", runs.instance))
    return sides_of(runs, [key for key in groups if key != "variant"], ["variant"], shifts)
