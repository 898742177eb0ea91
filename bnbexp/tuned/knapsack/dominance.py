"""This module holds items that a single knapsack never needs.

An item dominates another if it is no heavier and no less profitable. Some optimal packing holds,
with each of its items, all that dominate it. So an item that does not fit with those can go.
"""

import numpy as np

from bnbexp.jit.kernels import Ints, kernel
from bnbexp.tuned.context import Context


def needed(context: Context, profits: Ints, weights: Ints, capacity: int) -> Ints:
    """Return the positions of the items that stay, in their order.

    Among equals the first dominates.
    """
    order, ranks = np.lexsort((-profits, weights)), np.unique(-profits, return_inverse=True)[1]
    loads, sums = weights.copy(), np.zeros(len(weights) + 1, np.int64)
    context.run(_add_dominating, order, ranks.astype(np.int64), weights, sums, loads)
    context.count(100 * len(weights))
    return np.flatnonzero(loads <= capacity)


@kernel
def _add_dominating(order: Ints, ranks: Ints, weights: Ints, sums: Ints, loads: Ints) -> None:
    """`sums` is a Fenwick tree: the weight of the lighter items, by their rank in profit."""
    for item in order:
        cell = ranks[item] + 1
        while cell > 0:
            loads[item] += sums[cell]
            cell -= cell & -cell
        cell = ranks[item] + 1
        while cell < len(sums):
            sums[cell] += weights[item]
            cell += cell & -cell


KERNELS = (_add_dominating,)
