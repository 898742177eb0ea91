"""This module holds the numbers behind the figures and tables.

Each function takes runs at one tolerance.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bnbexp.analysis.means import FACTS, METRICS, Side, about, fair_means, usual_shifts
from bnbexp.analysis.wording import Shown, described
from bnbexp.core.status import FINISHED, Status
from bnbexp.errors import InputError, unknown

SIZE = ["group", "n", "m"]


def check_metric(metric: str, runs: pd.DataFrame, may_be_negative: bool = False) -> str:
    """Any column of numbers will do."""
    if metric not in runs:
        metric = {"runtime": "seconds"}.get(metric, str(metric).replace("-", "_"))
    numeric = [*METRICS, *runs.select_dtypes("number")]
    if metric not in numeric:
        raise InputError(unknown("metric", metric, numeric))
    if not may_be_negative and (runs[metric] < 0).any():
        raise InputError(f"{metric} has negative values, and so no geometric mean and no ratios")
    return metric


def sides_of(
    runs: pd.DataFrame, groups: Sequence[str], sides: Sequence[str], shifts: Mapping[str, float]
) -> list[Side]:
    """This is `fair_means` for a DataFrame."""
    names = [name for name in dict.fromkeys([*FACTS, *groups, *sides, *shifts]) if name in runs]
    rows = zip(*(runs[name].tolist() for name in names), strict=True)
    return fair_means((dict(zip(names, row, strict=True)) for row in rows), groups, sides, shifts)


def means(runs: pd.DataFrame, metric: str, by: list[str]) -> pd.DataFrame:
    """Return the geometric means for a figure, and how many of their runs are unfinished.

    Columns of `by` that describe an instance form groups, and the others stand side by side.
    `low` and `high` are the 95% interval, from Student's t with each instance counted once.
    """
    from scipy.special import stdtrit

    shift, count = about(metric, runs[metric]).shift, runs.instance.nunique()
    groups = [
        key
        for key in by
        if key in SIZE
        or (key != "variant" and len(runs[["instance", key]].value_counts()) == count)
    ]
    found = sides_of(runs, groups, [key for key in by if key not in groups], {metric: shift})
    table = pd.DataFrame([side.keys for side in found], columns=by).assign(
        geometric_mean=[side.means[metric].value for side in found],
        runs=[len(side.runs) for side in found],
        instances=[side.means[metric].instances for side in found],
        left_out=[side.of - side.means[metric].instances for side in found],
        at_limit=[
            sum(run["status"] not in FINISHED for run in side.runs)
            or int(side.means[metric].is_lower_bound)
            for side in found
        ],
    )
    if (runs.status == Status.FEASIBLE).any():
        table["unproved"] = [sum(r["status"] == Status.FEASIBLE for r in s.runs) for s in found]
    errors = np.array([side.means[metric].error for side in found], float)
    factor = np.exp(stdtrit(table.instances.astype(float) - 1, 0.975) * errors)
    table["low"] = ((table.geometric_mean + shift) / factor - shift).clip(
        lower=int(metric == "nodes")
    )
    table["high"] = (table.geometric_mean + shift) * factor - shift
    if metric == "nodes" and table.at_limit.any():  # no run counts more, so no mean can
        table["high"] = table.high.clip(upper=runs.nodes.max())
    return table if metric in METRICS else table.assign(shift=shift)


def by_variant(runs: pd.DataFrame, *metrics: str) -> dict[str, Side]:
    found = sides_of(runs, (), ["variant"], usual_shifts(*metrics))
    return {side.keys["variant"]: side for side in found}


def with_unproved(runs: pd.DataFrame) -> pd.DataFrame:
    """Marks the unfinished runs that hit no limit, as under a user's profile, if there are any."""
    unproved = runs.status == Status.FEASIBLE
    return runs.assign(unproved=unproved) if unproved.any() else runs


def costs(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Return a table of instances by variants, which is infinite where a run did not finish.

    Left out are instances that still wait for a run, and a variant that does not count the metric.
    """
    has_ended = runs.seconds.notna()
    uncounted = set(runs.variant[has_ended]) - set(runs.variant[runs[metric].notna()])
    runs = runs[~runs.variant.isin(uncounted)]
    cost = runs.assign(cost=runs[metric].where(runs.finished, np.inf))
    each = ["instance", *cost.columns.intersection(["repeat"])]
    table = cost.pivot_table("cost", each, "variant", aggfunc="first", sort=False)
    return table.dropna()


def performance_profile(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Return the share of instances that are finished within a factor x of the best variant."""
    table = costs(runs, metric).clip(lower=1e-9)
    return _shares_up_to(table.div(table.min(axis=1), axis=0))


def solved_within(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Return the share of instances finished within a budget x."""
    return _shares_up_to(costs(runs, metric))


def _shares_up_to(table: pd.DataFrame) -> pd.DataFrame:
    rows: list[tuple[str, float, float]] = []
    for variant, column in table.items():
        steps, counts = np.unique(column[np.isfinite(column)], return_counts=True)
        shares = zip(steps, np.cumsum(counts) / max(1, len(column)), strict=True)
        rows += [(variant, x, share) for x, share in shares] or [(variant, np.nan, 0.0)]
    return pd.DataFrame(rows, columns=["variant", "x", "share"])


def against_solvers(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the seconds and the finished instances, by size and in all, with `tuned`'s speed-up.

    The speed-up is over the faster of SCIP and CP-SAT on each instance.
    """
    rows, rivals = [], set(runs.variant[runs.solver.isin(["scip", "cp-sat"])])
    parts = [
        (f"{g} ({n}, {m})".strip(), part) for (g, n, m), part in runs.groupby(SIZE, sort=False)
    ]
    for size, sample in [*parts, ("all", runs)]:
        sides = by_variant(sample, "seconds")
        row: dict[str, object] = {"size": size}
        row["instances"] = max(side.instances for side in sides.values())
        for variant, side in sides.items():
            name = described(variant, sample[sample.variant == variant].iloc[0])
            row[f"{name} s"] = Shown.of(side.means["seconds"])
            row[f"{name} finished"] = side.finished
        if "tuned" in sides and rivals & sides.keys():
            each = sample[sample.variant.isin(rivals)].sort_values("seconds")
            fastest = each[each.status != "error"].drop_duplicates(["instance", "repeat"])
            pair = pd.concat([fastest.assign(variant=""), sample[sample.variant == "tuned"]])
            pair = pair[pair.instance.isin([run["instance"] for run in sides["tuned"].runs])]
            means = [side.means["seconds"] for side in by_variant(pair, "seconds").values()]
            if len(means) == 2:
                row["speed-up"] = Shown.ratio(*means)
        rows.append(row)
    return pd.DataFrame(rows, dtype=object)
