"""What rules see of a knapsack node, and how their answers are checked."""

import math
from collections.abc import Callable
from typing import NamedTuple

from bnbexp.jit.kernels import Flags, Floats, Ints, copy_into, fill, inlined, read_only
from bnbexp.knapsack.bounding import greedy_lp
from bnbexp.knapsack.subproblem import FREE, OUT, Subproblem, write_fixed
from bnbexp.search.model import snapped


class KnapsackNode(NamedTuple):
    """What a branching rule sees. Items are numbered by falling profit/weight."""

    profits: Ints
    weights: Ints
    free: Flags  # for each item: not fixed, and light enough for some knapsack
    fractional: Ints  # the items that do not lie whole in one knapsack; never empty
    capacities: Ints  # what the fixed items leave


class KnapsackRelaxation(NamedTuple):
    """What a user's bounding or rounding rule sees."""

    profits: Ints
    weights: Ints
    free: Flags
    fractional: Ints
    capacities: Ints
    fixed_profit: int
    bound: float  # the fixed profit included
    assignment: Ints  # the knapsack of each fixed or whole item, else -1
    shares: Floats  # shares[k, i] of the item fractional[k] lies in knapsack i


class Workspace(NamedTuple):
    """For a user's bounding or rounding rule."""

    node: Subproblem
    assignment: Ints
    shares: Floats
    room: Ints


@inlined
def node_view(node: Subproblem) -> KnapsackNode:
    return KnapsackNode(
        read_only(node.profits),
        read_only(node.weights),
        read_only(node.free),
        read_only(node.fractional[: node.state[0].fractional_count]),
        read_only(node.room),
    )


@inlined
def relaxation_view(work: Workspace) -> KnapsackRelaxation:
    node, seen = work.node, node_view(work.node)
    write_fixed(node, work.assignment)
    if len(seen.fractional):
        greedy_lp(node, node.room, node.fractional, work.assignment)
        _write_shares(work)
    return KnapsackRelaxation(
        seen.profits,
        seen.weights,
        seen.free,
        seen.fractional,
        seen.capacities,
        node.state[0].fixed_profit,
        -node.exchange.request[0].bound,
        read_only(work.assignment),
        read_only(work.shares[: len(seen.fractional)]),
    )


@inlined
def _write_shares(work: Workspace) -> None:
    """The fractional items take, in order, what the whole ones leave."""
    node, knapsack = work.node, 0
    copy_into(work.room, node.room)
    for item in range(len(node.free)):
        if node.free[item] and work.assignment[item] != OUT:
            work.room[work.assignment[item]] -= node.weights[item]
    for rank in range(node.state[0].fractional_count):
        fill(work.shares[rank], 0)
        weight = left = node.weights[node.fractional[rank]]
        while left and knapsack < len(work.room):
            taken = min(left, work.room[knapsack])
            work.shares[rank, knapsack], left = taken / weight, left - taken
            work.room[knapsack] -= taken
            knapsack += work.room[knapsack] == 0


@inlined
def branch(node: Subproblem, rule: Callable[[KnapsackNode], int]) -> float:
    item = rule(node_view(node))
    return float(item) if 0 <= item < len(node.free) and node.free[item] else math.nan


@inlined
def own_bound(work: Workspace, rule: Callable[[KnapsackRelaxation], float]) -> float:
    """NaN if the incumbent shows the rule's bound to be false."""
    node, incumbent = work.node, work.node.exchange.request[0].incumbent
    if node.state[0].fractional_count == 0:
        return -math.inf
    bound = -snapped(rule(relaxation_view(work)))
    return math.nan if bound > incumbent and _holds(node, node.exchange.best) else bound


@inlined
def own_rounding(work: Workspace, rule: Callable[[KnapsackRelaxation], Ints]) -> float:
    node = work.node
    if node.state[0].fractional_count == 0:
        write_fixed(node, work.assignment)
        greedy_lp(node, node.room, node.fractional, work.assignment)
    else:
        answer = rule(relaxation_view(work))
        if len(answer) != len(work.assignment):
            return math.nan
        copy_into(work.assignment, answer)
    copy_into(work.room, node.capacities)
    profit = 0
    for item, knapsack in enumerate(work.assignment):
        if knapsack != OUT:
            if not 0 <= knapsack < len(work.room) or node.weights[item] > work.room[knapsack]:
                return math.nan
            work.room[knapsack] -= node.weights[item]
            profit += node.profits[item]
    node.exchange.request[0].strays = not _holds(node, work.assignment)
    if -profit < node.exchange.request[0].incumbent:
        copy_into(node.exchange.best, work.assignment)
    return -float(profit)


@inlined
def _holds(node: Subproblem, solution: Ints) -> bool:
    for item in range(len(solution)):
        if node.fixed[item] != FREE and node.fixed[item] != solution[item]:
            return False
    return True
