"""This module holds what rules see of a knapsack node, and how their answers are checked."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import Flags, Floats, Ints, copy_into, fill, inlined, read_only
from bnbexp.jit.records import Record, Rows
from bnbexp.knapsack.bounding import greedy_lp
from bnbexp.knapsack.subproblem import FREE, OUT, Subproblem, write_fixed
from bnbexp.plugins.fingerprint import may_read
from bnbexp.plugins.own_rules import snapped
from bnbexp.plugins.probing import Prober, new_prober, probe
from bnbexp.search.hooks import Splits
from bnbexp.search.model import Model


class KnapsackNode(NamedTuple):
    """This holds what a branching rule sees. Items are numbered by falling profit/weight."""

    profits: Ints
    weights: Ints
    free: Flags  # for each item: not fixed, and light enough for some knapsack
    fractional: Ints  # the items that do not lie whole in one knapsack; never empty
    capacities: Ints  # what the fixed items leave
    bound: float
    shares: Floats  # shares[k, i] of the item fractional[k] lies in knapsack i
    depth: int
    incumbent: float
    last_item: int  # the item that this node fixed; -1 at the root
    parent_bound: float
    prober: Prober

    def probe(self, item: int) -> Floats:
        return probe(self, item)


class KnapsackRelaxation(NamedTuple):
    """This holds what a user's bounding or rounding rule sees."""

    profits: Ints
    weights: Ints
    free: Flags
    fractional: Ints
    capacities: Ints
    fixed_profit: int
    bound: float  # the fixed profit included
    assignment: Ints  # the knapsack of each fixed or whole item, else -1
    shares: Floats
    depth: int
    incumbent: float


class Helpers(Record):
    write_solution: Call  # if the branching rule may read the shares


class Workspace(NamedTuple):
    node: Subproblem
    assignment: Ints
    shares: Floats
    room: Ints
    helpers: Rows[Helpers]
    prober: Prober


def new_workspace(model: Model, axis: str) -> Workspace:
    """Its arrays are empty for a rule that never sees the relaxation's solution."""
    is_branching = axis == "branching"
    is_seen = not is_branching or may_read(model, axis, "shares")
    n, m = (model.instance.n, model.instance.m) if is_seen else (0, 0)
    arrays = np.empty(n, np.int64), np.empty((m, m)), np.empty(m, np.int64)
    work = Workspace(model.data, *arrays, Helpers.new(), new_prober(model, axis))
    if is_seen and is_branching:
        model.steps.helpers.append((work.helpers[0].write_solution, Step(write_solution, work)))
    return work


@inlined
def node_view(work: Workspace) -> KnapsackNode:
    node, child = work.node, work.node.exchange.child[0]
    if work.helpers[0].write_solution.code:
        call(work.helpers[0].write_solution)
    count = node.state[0].fractional_count
    return KnapsackNode(
        read_only(node.profits),
        read_only(node.weights),
        read_only(node.free),
        read_only(node.fractional[:count]),
        read_only(node.room),
        -child.bound,
        read_only(work.shares[:count]),
        child.depth,
        -child.incumbent,
        child.item,
        -child.parent_bound,
        work.prober,
    )


@inlined
def relaxation_view(work: Workspace) -> KnapsackRelaxation:
    write_solution(work)
    seen = node_view(work)
    return KnapsackRelaxation(
        seen.profits,
        seen.weights,
        seen.free,
        seen.fractional,
        seen.capacities,
        work.node.state[0].fixed_profit,
        seen.bound,
        read_only(work.assignment),
        seen.shares,
        seen.depth,
        seen.incumbent,
    )


@inlined
def write_solution(work: Workspace) -> float:
    node = work.node
    write_fixed(node, work.assignment)
    if node.state[0].fractional_count:
        greedy_lp(node, node.room, node.fractional, work.assignment)
        _write_shares(work)
    return 0.0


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


def profile_view(model: Model) -> Callable[[], dict[str, Any]]:
    node = model.data
    arrays = {"profits": node.profits, "weights": node.weights, "free": node.free}
    shown = {name: read_only(a) for name, a in (arrays | {"capacities": node.room}).items()}
    return lambda: shown | {"fixed_profit": int(node.state[0].fixed_profit)}


def splits(node: Subproblem) -> Splits:
    """The free items are poured through the knapsacks, in their order."""
    found, rooms, knapsack = Splits(), node.room.tolist(), 0
    for item in np.flatnonzero(node.free).tolist():
        weight = left = int(node.weights[item])
        while left and knapsack < len(rooms):
            if 0 < (taken := min(left, rooms[knapsack])) < weight:
                found.setdefault(item, {})[knapsack] = taken / weight
            left, rooms[knapsack] = left - taken, rooms[knapsack] - taken
            knapsack += rooms[knapsack] == 0
    return found


@inlined
def branch(work: Workspace, rule: Callable[[KnapsackNode], int]) -> float:
    node, item = work.node, rule(node_view(work))
    return float(item) if 0 <= item < len(node.free) and node.free[item] else math.nan


@inlined
def own_bound(work: Workspace, rule: Callable[[KnapsackRelaxation], float]) -> float:
    """Return NaN if the incumbent shows the rule's bound to be false."""
    node, incumbent = work.node, work.node.exchange.child[0].incumbent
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
    node.exchange.child[0].strays = not _holds(node, work.assignment)
    if -profit < node.exchange.child[0].incumbent:
        copy_into(node.exchange.best, work.assignment)
    return -float(profit)


@inlined
def _holds(node: Subproblem, solution: Ints) -> bool:
    for item in range(len(solution)):
        if node.fixed[item] != FREE and node.fixed[item] != solution[item]:
            return False
    return True
