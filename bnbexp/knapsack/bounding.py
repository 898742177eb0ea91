"""This module holds the bound of the multiple knapsack problem."""

from bnbexp.jit.kernels import Ints, inlined
from bnbexp.knapsack.subproblem import FREE, Subproblem, roomiest
from bnbexp.search.built_in import built_in


@built_in("DANTZIG", "bounding")
def dantzig(node: Subproblem) -> float:
    """Bound by the LP: p_1 + ... + p_(s-1) + (C - w_1 - ... - w_(s-1)) p_s / w_s (Dantzig 1957).

    C is the sum of the capacities, and s the first free item that passes it. Merging the knapsacks
    loses nothing (Martello and Toth 1990, Theorem 6.2). Items that fit nowhere are dropped first.
    """
    largest, state = node.room[roomiest(node)], node.state[0]
    for item in range(len(node.free)):
        node.free[item] = (node.fixed[item] == FREE) & (node.weights[item] <= largest)
    bound, state.whole_profit, state.fractional_count = greedy_lp(
        node, node.room, node.fractional, node.fractional[:0]
    )
    return -bound


@inlined
def greedy_lp(
    node: Subproblem, room: Ints, fractional: Ints, solution: Ints
) -> tuple[float, int, int]:
    """Fill the knapsacks in their order with the free items in theirs, cutting where needed.

    Returns the profit of all that went in and of the items that lie whole, the fixed ones included
    in both, and the number of cut items. Lists those, and writes the whole ones to `solution`
    unless that is empty.
    """
    whole, split, part, count = node.state[0].fixed_profit, 0, 0.0, 0
    knapsack, left, beyond = 0, room[0], -room[0]
    for capacity in room:
        beyond += capacity
    for item in range(len(node.free)):
        if not node.free[item]:
            continue
        weight = node.weights[item]
        if weight > left:
            if left + beyond == 0:
                break
            if weight > left + beyond:
                quotient, part = _share(node.profits[item], left + beyond, weight)
                split += quotient
                fractional[count], count = item, count + 1
                break
            before = 0  # how much of the item lies in earlier knapsacks
            while weight > before + left:
                before, knapsack = before + left, knapsack + 1
                left, beyond = room[knapsack], beyond - room[knapsack]
            if before:
                left -= weight - before
                split += node.profits[item]
                fractional[count], count = item, count + 1
                continue
        left -= weight
        whole += node.profits[item]
        if len(solution):
            solution[item] = knapsack
    return (whole + split) + part, whole, count


@inlined
def _share(profit: int, taken: int, weight: int) -> tuple[int, float]:
    """Return profit * taken / weight as an integer and a fraction, so equal bounds stay equal.

    The numbers have up to 40 and 51 bits, so a large product is formed in four parts.
    """
    if (profit | weight) < 2**31:
        quotient, rest = divmod(profit * taken, weight)
        return quotient, rest / weight
    quotient, rest = 0, 0
    for shift in range(30, -1, -10):
        digit, rest = divmod((rest << 10) + ((profit >> shift) & 1023) * taken, weight)
        quotient = (quotient << 10) + digit
    return quotient, rest / weight
