"""Paired effect sizes with bootstrap intervals, and the rules that turn them into verdicts."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np
import pandas as pd

from bnbexp.analysis.means import METRICS

RESAMPLES = 2000
SEED = 0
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


def bootstrap_mean(values: Iterable[float]) -> Effect:
    """The percentile interval of the mean. There is one value an instance."""
    sample = np.array(list(values), dtype=float)
    random = np.random.RandomState(SEED)
    batches = [200] * (RESAMPLES // 200)  # all at once could fill the memory
    means = [sample[random.randint(len(sample), size=(k, len(sample)))].mean(1) for k in batches]
    low, high = np.percentile(means, [2.5, 97.5]).tolist()
    return Effect(float(sample.mean()), low, high, len(sample))


def log_ratios(pairs: pd.DataFrame, metric: str, censor: bool) -> pd.Series:
    """log(first / second) for each pair of runs, in columns that end in `_1` and `_2`.

    With `censor`, an unfinished run's cost is only a lower bound. A pair whose order that leaves
    open counts as a tie; any other counts with its recorded ratio, which understates the true one.
    """
    first, second = (
        np.log((pairs[f"{metric}_{side}"] + METRICS[metric].shift).clip(lower=1e-9))
        for side in "12"
    )
    ratios = first - second
    return ratios.mask(is_open(pairs, metric), 0.0) if censor else ratios


def is_open(pairs: pd.DataFrame, metric: str) -> pd.Series:
    """Whether a limit stopped the run that has cost no more so far."""
    first, second = pairs[f"{metric}_1"], pairs[f"{metric}_2"]
    return (~pairs.finished_1 & (first <= second)) | (~pairs.finished_2 & (second <= first))


def ratio_effect(pairs: pd.DataFrame, metric: str, censor: bool) -> Effect:
    """The geometric mean of first / second, with each instance counted once.

    NaN where limits leave every pair open.
    """
    if censor and len(pairs) and is_open(pairs, metric).all():
        return Effect(np.nan, np.nan, np.nan, pairs.instance.nunique())
    logs = bootstrap_mean(log_ratios(pairs, metric, censor).groupby(pairs.instance).mean())
    return Effect(*np.exp(logs[:3]).tolist(), logs.instances)  # type: ignore[call-arg]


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
