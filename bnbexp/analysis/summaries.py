"""The numbers behind the figures and tables. Each function takes runs at one tolerance."""

import numpy as np
import pandas as pd

from bnbexp.analysis.means import METRICS, about, geometric_mean
from bnbexp.core.status import Status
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


def means(runs: pd.DataFrame, metric: str, by: list[str]) -> pd.DataFrame:
    """The geometric mean, how many runs have the metric, and how many of all are unfinished.

    `low` and `high` are its 95% interval, from Student's t with each instance counted once.
    """
    from scipy.special import stdtrit

    shift = about(metric, runs[metric]).shift
    runs = with_unproved(runs).assign(
        at_limit=~runs.finished, log=np.log((runs[metric] + shift).clip(lower=1e-12))
    )
    table = runs.groupby(by, sort=False).agg(
        geometric_mean=(metric, lambda values: geometric_mean(values.tolist(), shift)),
        runs=(metric, "count"),
        at_limit=("at_limit", "sum"),
    )
    if "unproved" in runs:
        table["unproved"] = runs.groupby(by, sort=False).unproved.sum()
    logs = runs.groupby([*by, "instance"], sort=False).log.mean().groupby(by, sort=False)
    factor = np.exp(stdtrit(logs.count() - 1, 0.975) * logs.sem())
    least = min(1, runs.nodes.min()) if metric == "nodes" else 0
    table["low"] = ((table.geometric_mean + shift) / factor - shift).clip(lower=least)
    table["high"] = (table.geometric_mean + shift) * factor - shift
    if metric == "nodes" and runs.at_limit.any():  # no run counts more, so no mean can
        table["high"] = table.high.clip(upper=runs.nodes.max())
    return table.reset_index() if metric in METRICS else table.reset_index().assign(shift=shift)


def with_unproved(runs: pd.DataFrame) -> pd.DataFrame:
    """Marks the unfinished runs that hit no limit, as under a user's profile, if there are any."""
    unproved = runs.status == Status.FEASIBLE
    return runs.assign(unproved=unproved) if unproved.any() else runs


def overview(runs: pd.DataFrame) -> pd.DataFrame:
    """A row a variant."""
    rows = [
        {"variant": variant, "runs": len(sample), "finished": int(sample.finished.sum())}
        | {
            title: scale * geometric_mean(sample[metric].tolist(), METRICS[metric].shift)
            for metric, title, scale in (
                ("nodes", "nodes", 1),
                ("gap", "gap %", 100),
                ("seconds", "seconds", 1),
            )
        }
        | (
            {"probes": geometric_mean(sample.probes.tolist(), METRICS["probes"].shift)}
            if runs.probes.any()
            else {}
        )
        | {"mean seconds": sample.seconds.mean(), "sd seconds": sample.seconds.std()}
        for variant, sample in runs.groupby("variant", sort=False)
    ]
    return pd.DataFrame(rows)


def costs(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """Instances by variants; infinite where unfinished or failed.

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
    """Dolan and Moré: the share of instances finished within a factor x of the best variant."""
    table = costs(runs, metric).clip(lower=1e-9)
    return _shares_up_to(table.div(table.min(axis=1), axis=0))


def solved_within(runs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The share of instances finished within a budget x."""
    return _shares_up_to(costs(runs, metric))


def _shares_up_to(table: pd.DataFrame) -> pd.DataFrame:
    rows: list[tuple[str, float, float]] = []
    for variant, column in table.items():
        steps, counts = np.unique(column[np.isfinite(column)], return_counts=True)
        shares = zip(steps, np.cumsum(counts) / max(1, len(column)), strict=True)
        rows += [(variant, x, share) for x, share in shares] or [(variant, np.nan, 0.0)]
    return pd.DataFrame(rows, columns=["variant", "x", "share"])


def against_solvers(runs: pd.DataFrame) -> pd.DataFrame:
    """By size and in all: geometric-mean seconds, runs finished, and the speed-up of `tuned`.

    An unfinished run counts with the time at which it was stopped. The times leave out an instance
    on which a run failed. The speed-up is over the faster of SCIP and CP-SAT on each instance.
    """
    rows = []
    parts = [
        (f"{g} ({n}, {m})".strip(), sample) for (g, n, m), sample in runs.groupby(SIZE, sort=False)
    ]
    for size, sample in [*parts, ("all", runs)]:
        seconds = sample.pivot_table("seconds", "instance", "variant", sort=False).dropna()
        row: dict[str, object] = {"size": size, "instances": sample.instance.nunique()}
        for variant in sample.variant.unique():
            row[f"{variant} s"] = geometric_mean(seconds.get(variant, ()))
            row[f"{variant} finished"] = int(sample.finished[sample.variant == variant].sum())
        rivals = seconds.filter(sample.variant[sample.solver.isin(["scip", "cp-sat"])].unique())
        if "tuned" in seconds and not rivals.empty:
            row["speed-up"] = geometric_mean(rivals.min(axis=1) / seconds["tuned"])
        rows.append(row)
    return pd.DataFrame(rows)
