"""A single knapsack's LP bound, with the number of packed items limited (Martello and Toth 1997).

It is what closes the instances whose profits follow their weights.
"""

import math
from collections.abc import Generator

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.search.routines import Context

_BISECTIONS = 45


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
    (low, high), bound = (0.0, reach) if count > most else (-8 * reach, 0.0), math.inf
    for _ in range(_BISECTIONS):
        toll = (low + high) / 2
        value, count = _lp(profits, weights, capacity, toll)
        bound = min(bound, value + toll * limit + 1e-12 * (value + abs(toll) * limit))
        low, high = (toll, high) if count > limit else (low, toll)
        context.count(100 * len(profits))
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
