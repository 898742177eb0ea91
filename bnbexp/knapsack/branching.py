"""Branching rules for the multiple knapsack problem. Ties go to the first in ratio order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnbexp.core.rules import branching_rule


class KnapsackNode(NamedTuple):
    """What a branching rule sees. Items are numbered by falling profit/weight."""

    profits: NDArray[np.int64]
    weights: NDArray[np.int64]
    free: NDArray[np.bool_]  # for each item: not fixed, and light enough for some knapsack
    fractional: NDArray[np.int64]  # the items that do not lie whole in one knapsack; never empty
    capacities: NDArray[np.int64]  # what the fixed items leave


@branching_rule("knapsack")
def ce(node: KnapsackNode) -> int:
    """Critical element: the most profitable fractional item."""
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    return best


@branching_rule("knapsack")
def ppw(node: KnapsackNode) -> int:
    """The fractional item with the best profit per weight."""
    return node.fractional[0]


@branching_rule("knapsack")
def k(node: KnapsackNode) -> int:
    """Kolesar's rule: the free item with the best profit per weight."""
    item = 0
    while not node.free[item]:
        item += 1
    return item
