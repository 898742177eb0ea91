"""This module holds branching rules for the multiple knapsack problem.

Ties go to the first in ratio order.
"""

from bnbexp.knapsack.views import KnapsackNode
from bnbexp.search.built_in import built_in


@built_in("CE", "branching")
def critical_element(node: KnapsackNode) -> int:
    """Branch on the fractional item j with the greatest p_j (the paper, Section 2)."""
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    return best


@built_in("PPW", "branching")
def profit_per_weight(node: KnapsackNode) -> int:
    """Branch on the fractional item j with the greatest p_j / w_j (the paper, Section 6.1)."""
    return node.fractional[0]


@built_in("K", "branching")
def kolesar(node: KnapsackNode) -> int:
    """Branch on the free item j with the greatest p_j / w_j, fractional or not (Kolesar 1967)."""
    item = 0
    while not node.free[item]:
        item += 1
    return item
