"""A single knapsack's LP bound, with the number of packed items limited (Martello and Toth 1997).

It is what closes the instances whose profits follow their weights.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.search.routines import Context

_MAX_STEPS = 45
_CLOSE_ENOUGH = 1e-3
_MOST_BONUS = 8  # times the greatest profit
_NOISE = 1e-12  # relative; added to the bound, against rounding errors


class _Tangent(NamedTuple):
    """To the bound, which is a convex function of the toll."""

    toll: float
    bound: float
    slope: float


def cardinality_bound(
    context: Context, profits: Ints, weights: Ints, capacity: int, best: int
) -> Generator[None, None, float]:
    """A bound on the packings that beat `best`; infinite where the LP obeys both limits anyway."""
    most = int(np.searchsorted(np.cumsum(np.sort(weights)), capacity, "right"))
    least = int(np.searchsorted(np.cumsum(np.sort(profits)[::-1]), best, "right")) + 1
    _, count = _lp(profits, weights, capacity, 0)
    if least <= count <= most or least > most:
        return math.inf if least <= most else best
    # The multiplier of the limit is a toll on each item, or a bonus where it is negative.
    limit, reach = (most if count > most else least), float(profits.max())

    def tangent(toll: float) -> _Tangent:
        value, count = _lp(profits, weights, capacity, toll)
        context.count(100 * len(profits))
        bound = value + toll * limit + _NOISE * (value + abs(toll) * limit)
        return _Tangent(toll, bound, limit - count)

    low, high = map(tangent, (0.0, reach) if count > most else (-_MOST_BONUS * reach, 0.0))
    bound = min(low.bound, high.bound)
    for _ in range(_MAX_STEPS):  # Kelley's method: try where the two tangents meet
        if not low.slope < 0 < high.slope:
            break
        rise = high.bound - low.bound - high.slope * (high.toll - low.toll)
        middle = tangent(low.toll + rise / (low.slope - high.slope))
        bound = min(bound, middle.bound)
        if (
            bound - low.bound - low.slope * (middle.toll - low.toll)
            < _CLOSE_ENOUGH + 4 * _NOISE * bound
        ):
            break
        low, high = (middle, high) if middle.slope < 0 else (low, middle)
        yield
    return bound


def _lp(profits: Ints, weights: Ints, capacity: int, toll: float) -> tuple[float, float]:
    """Its value, from the dual so that no sorting error can lower it, and the items it packs."""
    values = np.maximum(profits - toll, 0.0)
    ratios = values / np.maximum(weights, 1e-9)
    order = np.argsort(-ratios)[: np.count_nonzero(values)]
    loads = np.cumsum(weights[order])
    split = int(np.searchsorted(loads, capacity, "right"))
    if split == len(order):
        return float(values.sum()), split
    price, left = ratios[order[split]], capacity - (loads[split - 1] if split else 0)
    value = price * capacity + np.maximum(values - price * weights, 0).sum()
    return float(value), split + left / weights[order[split]]
