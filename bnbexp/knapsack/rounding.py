"""This module goes from the relaxation's solution to a packing."""

from bnbexp.knapsack.bounding import greedy_lp
from bnbexp.knapsack.subproblem import Subproblem, roomiest, write_fixed
from bnbexp.search.built_in import built_in


@built_in("MT", "rounding")
def martello_toth(node: Subproblem) -> float:
    """Add to the fixed items either all whole ones or the best fractional one, whichever is more.

    That is at least 1 / (m + 1) of the relaxation (Martello and Toth 1990; the paper's Proposition
    1).
    """
    state, best = node.state[0], node.exchange.best
    single, profit = -1, 0
    for item in node.fractional[: state.fractional_count]:
        if node.profits[item] > profit:
            single, profit = item, node.profits[item]
    value = max(state.whole_profit, state.fixed_profit + profit)
    if -value < node.exchange.child[0].incumbent:
        write_fixed(node, best)
        if value > state.whole_profit:
            best[single] = roomiest(node)
        else:
            greedy_lp(node, node.room, node.fractional, best)
    return -float(value)
