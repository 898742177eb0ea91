"""This module holds paired effect sizes with their intervals, and the rules that turn them into
verdicts.
"""

import itertools
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from bnbexp.analysis.means import about

MIN_INSTANCES = 5
MARGIN = 1.1  # ratios within this factor of 1 count as no difference


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    INCONCLUSIVE = "inconclusive"


class Effect(NamedTuple):
    estimate: float
    low: float  # of the 95% interval
    high: float
    instances: int


def mean_of(values: Iterable[float]) -> Effect:
    """Return the mean with Student's interval. There is one value an instance."""
    from scipy.special import stdtrit

    sample = pd.Series(list(values), dtype=float)
    reach = stdtrit(len(sample) - 1, 0.975) * sample.sem() if len(sample) > 1 else np.nan
    return Effect(sample.mean(), sample.mean() - reach, sample.mean() + reach, len(sample))


def log_ratios(pairs: pd.DataFrame, metric: str, censor: bool) -> pd.Series:
    """Return log(first / second) for each pair of runs, in columns that end in `_1` and `_2`.

    With `censor`, a cut-off run's cost is only a lower bound. A pair whose order that leaves
    open counts as a tie; any other counts with its recorded ratio, which understates the true one.
    """
    sides = [pairs[f"{metric}_{side}"] for side in "12"]
    shift = about(metric, itertools.chain(*sides)).shift
    first, second = (np.log((side + shift).clip(lower=1e-12)) for side in sides)
    ratios = first - second
    return ratios.mask(is_open(pairs, metric), 0.0) if censor else ratios


def is_open(pairs: pd.DataFrame, metric: str) -> pd.Series:
    """Return whether a limit stopped the run that has cost no more so far."""
    first, second = pairs[f"{metric}_1"], pairs[f"{metric}_2"]
    return (pairs.cut_off_1 & (first <= second)) | (pairs.cut_off_2 & (second <= first))


def logs_by_instance(pairs: pd.DataFrame, metric: str, censor: bool) -> pd.Series:
    """Repeats count once. All are NaN where limits leave every pair open."""
    logs = log_ratios(pairs, metric, censor).groupby(pairs.instance).mean()
    logs = logs.mask(logs.abs() < 1e-12, 0.0)
    return logs * np.nan if censor and is_open(pairs, metric).all() else logs


def ratio_effect(pairs: pd.DataFrame, metric: str, censor: bool) -> Effect:
    """Return the geometric mean of first / second."""
    logs = mean_of(logs_by_instance(pairs, metric, censor))
    return Effect(*np.exp(logs[:3]).tolist(), logs.instances)  # type: ignore[call-arg]


def as_columns(name: str, ratio: Effect) -> dict[str, float]:
    """`export.with_intervals` shows them as one."""
    return {f"{name} ratio": ratio.estimate, f"{name} from": ratio.low, f"{name} to": ratio.high}


def decide(effect: Effect, holds: bool, fails: bool) -> Verdict:
    if effect.instances < MIN_INSTANCES or holds == fails:
        return Verdict.INCONCLUSIVE
    return Verdict.HOLDS if holds else Verdict.FAILS


def is_smaller(effect: Effect) -> Verdict:
    return decide(effect, effect.high < 1, effect.low > 1)


def is_alike(effect: Effect) -> Verdict:
    inside = 1 / MARGIN <= effect.low and effect.high <= MARGIN
    return decide(effect, inside, effect.high < 1 / MARGIN or effect.low > MARGIN)


def all_of(verdicts: Iterable[Verdict]) -> Verdict:
    """A claim of several parts fails with any, and holds only with all."""
    return min(verdicts, key=[Verdict.FAILS, Verdict.INCONCLUSIVE, Verdict.HOLDS].index)
