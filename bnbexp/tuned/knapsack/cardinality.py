"""This module holds a single knapsack's LP bound, with the number of packed items limited (Martello
and Toth 1997).

It is what closes the instances whose profits follow their weights.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints
from bnbexp.tuned.context import Context

_MAX_STEPS = 45
_WORK_AN_ITEM, _ITEMS_A_TURN = 30, 20_000  # in the LPs
_CLOSE_ENOUGH = 1e-3
_MOST_BONUS = 8  # times the greatest profit
_NOISE = 1e-12  # relative; added to the bound, against rounding errors


class _Tangent(NamedTuple):
    """This is a tangent to the bound, which is a convex function of the limit's multiplier."""

    multiplier: float
    bound: float
    slope: float
    ratio: float  # the capacity's multiplier


class Relaxation(NamedTuple):
    bound: float  # on the packings that beat the best
    limit: int  # they hold no more items if the multiplier is positive, and otherwise no fewer
    multiplier: float
    reduced_profits: Floats  # by the multipliers of the limit and of the capacity


def relax_with_cardinality(
    context: Context, profits: Ints, weights: Ints, capacity: int, best: int
) -> Generator[None, None, Relaxation | None]:
    """Return None where the LP packs neither too many items to fit, nor too few to beat `best`."""
    most = int(np.sort(weights).cumsum().searchsorted(capacity, "right"))
    least = int(np.sort(profits)[::-1].cumsum().searchsorted(best, "right")) + 1
    if least > most:
        return Relaxation(best, most, 0.0, np.zeros(len(profits)))
    whole = int(weights.cumsum().searchsorted(capacity, "right"))  # items that the LP packs whole
    if least <= whole < most:
        return None
    limit, reach = (most if whole == most else least), float(profits.max())

    def tangent(multiplier: float) -> _Tangent:
        value, count, ratio = _lp(profits, weights, capacity, multiplier)
        context.count(_WORK_AN_ITEM * len(profits))
        bound = value + multiplier * limit + _NOISE * (value + abs(multiplier) * limit + reach)
        return _Tangent(multiplier, bound, limit - count, ratio)

    low, high = map(tangent, (0.0, reach) if whole == most else (-_MOST_BONUS * reach, 0.0))
    lowest = min(low, high, key=lambda each: each.bound)
    for step in range(_MAX_STEPS):  # Kelley's method: try where the two tangents meet
        if not low.slope < 0 < high.slope or lowest.bound < best + 1:
            break
        rise = high.bound - low.bound - high.slope * (high.multiplier - low.multiplier)
        middle = tangent(low.multiplier + rise / (low.slope - high.slope))
        lowest = min(lowest, middle, key=lambda each: each.bound)
        unreachable = low.bound + low.slope * (
            middle.multiplier - low.multiplier
        )  # where they meet
        if lowest.bound - unreachable < _CLOSE_ENOUGH + 4 * _NOISE * lowest.bound:
            break
        low, high = (middle, high) if middle.slope < 0 else (low, middle)
        if (step + 1) * len(profits) > _ITEMS_A_TURN:
            yield
    reduced_profits = profits - lowest.multiplier - lowest.ratio * weights
    return Relaxation(lowest.bound, limit, lowest.multiplier, reduced_profits)


def _lp(
    profits: Ints, weights: Ints, capacity: int, multiplier: float
) -> tuple[float, float, float]:
    """Return its value, the items that it packs, and the capacity's multiplier.

    The value comes from the dual, so that no sorting error can lower it.
    """
    gainful = np.flatnonzero(profits > multiplier)
    values, weights = profits[gainful] - multiplier, weights[gainful]
    ratios = values / np.maximum(weights, 1e-9)
    order = (-ratios).argsort()
    loads = weights[order].cumsum()
    split = int(loads.searchsorted(capacity, "right"))
    if split == len(order):
        return float(values.sum()), split, 0.0
    ratio, left = float(ratios[order[split]]), capacity - (loads[split - 1] if split else 0)
    value = ratio * capacity + np.maximum(values - ratio * weights, 0).sum()
    return float(value), split + left / weights[order[split]], ratio
