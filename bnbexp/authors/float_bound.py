"""This module implements `bound_sum: authors`. They add up Dantzig's bound in floats, whose noise
then breaks ties.

The order of the operations is all that matters here, so none may be merged or moved.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.errors import InputError
from bnbexp.jit.calls import call
from bnbexp.jit.kernels import Floats, inlined
from bnbexp.knapsack.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.steps import Wrapped

# They take a share within 10^-6 of 1 for whole, which past this would overfill a knapsack.
_MAX_WEIGHT = 500_000
_MAX_PROFIT = 10**9  # in all; the noise stays far below 1
_NOISE = 1e-12


class FloatBound(NamedTuple):
    node: Subproblem
    rooms: Floats


def attach(model: Model) -> None:
    node = model.data
    fitting = node.weights[node.weights <= node.capacities.max()]
    if fitting.max(initial=0) > _MAX_WEIGHT or node.profits.sum() > _MAX_PROFIT:
        raise InputError(
            f"the authors' float bound is safe only for whole weights up to {_MAX_WEIGHT:,} and "
            f"profits that add up to {_MAX_PROFIT:,}; set bound_sum to ours"
        )
    model.steps.wrap("bounding", dantzig_in_floats, FloatBound(node, np.empty(model.instance.m)))
    model.reporting.noise = _NOISE


@inlined
def dantzig_in_floats(step: Wrapped) -> float:
    """Which items are fractional is as in exact numbers, and so is a whole solution's value."""
    node, child = step.data.node, step.data.node.exchange.child[0]
    exact = call(step.inner[0])
    child.bound = -math.inf  # it may be a little better than its parent's
    if node.state[0].fractional_count == 0 or exact > child.cutoff + 0.01:
        return exact
    total, m = _free_profit(node, step.data.rooms), len(node.room)
    for row in range(child.depth - 1):
        if node.exchange.path[row].choice < m:
            total += node.profits[node.exchange.path[row].item]
    if child.depth > 0 and child.choice < m:
        total += node.profits[child.item]
    return -total


@inlined
def _free_profit(node: Subproblem, rooms: Floats) -> float:
    """A room that is used up may keep a residue, of which later items take shares."""
    total, first, m = 0.0, 0, len(rooms)
    for knapsack in range(m):
        rooms[knapsack] = node.room[knapsack]
    for item in range(len(node.free)):
        if not node.free[item]:
            continue
        weight, profit = float(node.weights[item]), float(node.profits[item])
        if weight == 0:
            total += profit
            continue
        while first < m and rooms[first] == 0:
            first += 1
        if first < m and rooms[first] >= weight:  # the share is exactly 1: no need to divide
            rooms[first] -= weight
            total += profit
            continue
        last, reach = first - 1, 0.0
        while reach < weight and last + 1 < m:
            last += 1
            reach += rooms[last]
        if reach < weight:
            for room in rooms[first:]:
                if room > 0:
                    total += room / weight * profit
            break
        rest = weight
        for knapsack in range(first, last + 1):
            if rooms[knapsack] != 0:
                share = min(rooms[knapsack], rest) / weight
                rooms[knapsack] -= share * weight
                rest -= share * weight
                total += share * profit
    return total
