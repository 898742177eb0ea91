"""This module holds a packing and a bound without any search."""

import bisect

from bnbexp.core.instance import Assignment
from bnbexp.knapsack.instance import Knapsack


def greedy(instance: Knapsack) -> tuple[Assignment, int]:
    """Pack the items by ratio, each into its tightest fit, and give Dantzig's
    bound rounded down.
    """
    profits, weights, capacities = instance.scaled[:3]
    rooms = sorted(zip(capacities, range(instance.m), strict=True))
    assignment: list[int | None] = [None] * instance.n
    left, largest, bound = sum(capacities), max(capacities), 0
    for item in instance.ratio_order.tolist():
        weight = weights[item]
        if weight <= largest:
            bound += profits[item] if weight <= left else profits[item] * left // weight
            left = max(0, left - weight)
        if weight <= rooms[-1][0]:
            room, knapsack = rooms.pop(bisect.bisect_left(rooms, (weight, 0)))
            bisect.insort(rooms, (room - weight, knapsack))
            assignment[item] = knapsack
    return assignment, bound
