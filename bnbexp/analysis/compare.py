"""This module holds paired comparisons of variants: ratios with intervals, and a test."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bnbexp.analysis import effects
from bnbexp.analysis.means import EFFORTS, FACTS, about, with_a_fair_optimum
from bnbexp.analysis.results import at_tolerance, tolerance_column, tolerances_of, with_finished
from bnbexp.analysis.summaries import check_metric, sides_of
from bnbexp.analysis.wording import has_another_target
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.errors import InputError, unknown

_COLUMNS = [
    "variant",
    "against",
    "instances",
    "ratio",
    "low",
    "high",
    "p",
    "won",
    "lost",
    "cut_off",
]
_ALL_OPEN = "a limit cut off every pair before its order was known"
_OTHER_TARGET = "one of the two aims at the optimum, and the other at the tolerance"
_SHORTHANDS = {"size": ["n", "m"], "family": ["group"]}
_TOLERANCES = ("alpha", "epsilon")


def compare(
    runs: pd.DataFrame,
    against: str | None = None,
    by: str | Sequence[str] | None = None,
    metric: str = "nodes",
    *,
    tolerance: float | None = None,
) -> pd.DataFrame:
    """Compare each variant with one other on the same instances, and return the ratios.

    `runs` comes from `run_experiment` or `load_results`. `against` names the other variant, and is
    by default the best built-in one. `by` forms groups, and is `size`, `family`, `tolerance` or a
    column. `metric` is any column of numbers. `tolerance` selects the runs, and is by default the
    tightest. With the runs of several studies, a variant is named `experiment: variant`, and by
    default each is compared with the same variant in the first study.

    - `ratio` is the geometric mean of the quotients, and its 95% interval is from `low` to `high`.
    - `p` is from the paired t-test on the logarithms, with Holm's correction for the table's rows.
      If the best variant was picked from these runs, it is corrected for every possible pick.
    - `instances` counts the pairs. An instance counts once, however often it was repeated.
    - `won` and `lost` count the instances with less and with more of the metric.
    - `cut_off` counts the instances on which a limit stopped either variant.
    - `note` says why there is no ratio, if limits left every pair undecided or the two variants
      have different targets.
    """
    if not isinstance(runs, pd.DataFrame) or "variant" not in runs:
        raise InputError("compare takes the runs that run_experiment or load_results returns")
    metric, keys = check_metric(metric, runs), keys_of(runs, by)
    by_tolerance = [key for key in keys if key in _TOLERANCES and tolerance is None]
    if by_tolerance:
        runs = with_finished(runs[runs.status != "error"])
    else:
        runs = one_tolerance(runs, tolerance)
    if metric == "gap":
        fair = with_a_fair_optimum(runs.filter(FACTS).to_dict("records"))
        runs = runs[runs.instance.isin(fair)]
    if (runs := runs.dropna(subset=metric)).empty:
        raise InputError(f"no run has the metric {metric}")
    runs = runs.assign(**{column: runs[key] for key, column in keys.items() if key != column})
    same = ["digest" if "digest" in runs else "instance", *by_tolerance]
    rows, fields = [], [*same, metric, "cut_off"]
    pairings, picks = _pairings(runs, against, metric)
    for variant, other, first, second in pairings:
        for values, part in first.groupby(list(keys), sort=False) if keys else [((), first)]:
            pairs = part[fields].merge(second[fields], on=same, suffixes=("_1", "_2"))
            if len(pairs):
                effect = _effect(pairs.assign(instance=pairs[fields[0]]), metric)
                run, rival = part.iloc[0], second.iloc[0]
                if has_another_target(run) != has_another_target({**run, "solver": rival.solver}):
                    effect |= dict.fromkeys(("ratio", "low", "high", "p", "won", "lost"), np.nan)
                    effect["note"] = _OTHER_TARGET
                rows.append(
                    {
                        "variant": variant,
                        "against": other,
                        **dict(zip(keys.values(), values, strict=True)),
                        **effect,
                    }
                )
    table = pd.DataFrame(rows, columns=[_COLUMNS[0], *keys.values(), *_COLUMNS[1:]])
    if table.ratio.isna().any():
        table["note"] = np.where(table.ratio.isna(), [r.get("note", _ALL_OPEN) for r in rows], "")
    pairs_possible = picks * (len(pairings) + 1) - picks * (picks + 1) // 2
    unseen = table.p.count() * (pairs_possible / max(1, len(pairings)) - 1)
    return table.assign(p=holm(table.p.to_numpy(float), math.ceil(max(0, unseen))))


def keys_of(runs: pd.DataFrame, by: str | Sequence[str] | None) -> dict[str, str]:
    """Return, for each column to group by, its name in the table."""
    if runs.problem.nunique() > 1:
        raise InputError(f"these runs mix the problems {', '.join(runs.problem.unique())}")
    keys: dict[str, str] = {}
    for name in [by] if isinstance(by, str) else by or ():
        name = tolerance_column(runs) if name == "tolerance" else name
        if name not in runs and name not in _SHORTHANDS:
            raise InputError(unknown("`by`", name, [*_SHORTHANDS, "n", "m", "group"]))
        keys |= {
            key: "family" if name == "family" else key for key in _SHORTHANDS.get(name, [name])
        }
    return keys


def one_tolerance(
    runs: pd.DataFrame, tolerance: float | None, failed: bool = False
) -> pd.DataFrame:
    """Select the runs at one tolerance, by default the tightest that all experiments have."""
    parts = [p for _, p in runs.groupby("experiment", sort=False) if (p.status != "error").any()]
    if not parts:
        raise InputError("there are no runs to compare")
    present = [tolerances_of(part[part.status != "error"]) for part in parts]
    shared = [each for each in present[0] if all(each in others for others in present)]
    if tolerance is None and not shared:
        raise InputError("these experiments have no tolerance in common")
    chosen = shared[0] if tolerance is None else tolerance
    return pd.concat(at_tolerance(part, chosen, failed) for part in parts)


def _pairings(
    runs: pd.DataFrame, against: str | None, metric: str
) -> tuple[list[tuple[str, str, pd.DataFrame, pd.DataFrame]], int]:
    """Pair each variant with the one that it is compared with, and count the
    candidates for that.
    """
    first, are_several = runs.experiment.iloc[0], runs.experiment.nunique() > 1
    names = runs.experiment + ": " + runs.variant if are_several else runs.variant
    groups = dict(list(runs.groupby(names.to_numpy(), sort=False)))
    likes = {name: f"{first}: {part.variant.iloc[0]}" for name, part in groups.items()}
    likes = {name: like for name, like in likes.items() if like != name and like in groups}
    picks = 1
    if against is not None or not likes:
        if not against:
            picks = max(1, _built_in(runs[runs.experiment == first]).variant.nunique())
        against = against or best_built_in(runs[runs.experiment == first], metric)
        known = {name.lower(): name for name in groups}
        known = {name.lower().partition(": ")[2]: name for name in reversed(groups)} | known
        if str(against).lower() not in known:
            raise InputError(unknown("variant", against, groups))
        likes = {name: known[against.lower()] for name in groups if name != known[against.lower()]}
    return [(name, like, groups[name], groups[like]) for name, like in likes.items()], picks


def _built_in(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs.solver == OWN_SOLVER) & ~runs.get("by_user", runs.solver.isna())]


def best_built_in(runs: pd.DataFrame, metric: str = "nodes") -> str:
    """Return the variant of our own rules with the least mean. A mere lower bound comes last."""
    sides = sides_of(_built_in(runs), (), ["variant"], {metric: about(metric, runs[metric]).shift})
    means = {side.keys["variant"]: side.means[metric] for side in sides}
    ranks = {name: (m.is_lower_bound, m.value) for name, m in means.items() if m.instances}
    return min(ranks, key=ranks.__getitem__, default=str(runs.variant.iloc[0]))


def _effect(pairs: pd.DataFrame, metric: str) -> dict[str, Any]:
    from scipy import stats

    logs = effects.logs_by_instance(pairs, metric, censor=metric in EFFORTS)
    ratio, low, high, instances = effects.ratio_effect(pairs, metric, censor=metric in EFFORTS)
    p = np.nan
    if logs.count() > 1 and np.ptp(logs) > 1e-12:
        p = stats.ttest_1samp(logs, 0.0).pvalue
    elif logs.count() > 1:  # without any spread, only the signs can be tested
        p = stats.binomtest(len(logs), len(logs)).pvalue if logs.iloc[0] else 1.0
    stopped = (pairs.cut_off_1 | pairs.cut_off_2).groupby(pairs.instance).any()
    counts = {"won": (logs < 0).sum(), "lost": (logs > 0).sum(), "cut_off": stopped.sum()}
    return {"instances": instances, "ratio": ratio, "low": low, "high": high, "p": p, **counts}


def holm(p: np.ndarray, unseen: int = 0) -> np.ndarray:
    """Return Holm's (1979) correction, for these tests and `unseen` more. A NaN is no test."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    corrected = p.copy()
    left = unseen + np.arange(len(order), 0, -1)
    corrected[order] = np.maximum.accumulate(p[order] * left).clip(max=1)
    return corrected
