"""The multiple knapsack problem on the search loop. Choice m leaves an item out."""

import math

import numpy as np

from bnbexp.core.problem import Model, Variant
from bnbexp.jit.compiler import Floats, Records, call_for_index, inlined
from bnbexp.knapsack import bounding as dantzig
from bnbexp.knapsack.branching import KnapsackNode
from bnbexp.knapsack.instance import Knapsack
from bnbexp.knapsack.subproblem import FREE, OUT, SETTINGS, Packing
from bnbexp.knapsack.tuned.local_search import polish
from bnbexp.knapsack.tuned.subset_sums import subset_sum_bound
from bnbexp.search.loop import advance
from bnbexp.search.operations import choose, enter, relax
from bnbexp.search.tree import Tree


def build(instance: Knapsack, variant: Variant) -> Model:
    n, m, order = instance.n, instance.m, instance._ratio_order()
    profits, weights = np.array([instance._profits, instance._weights], np.int64).take(order, 1)
    capacities = np.array(instance._capacities, np.int64)
    settings = np.zeros(1, SETTINGS)
    settings[0].last_item = -1
    settings[0].integer_bounds = variant["integer_bounds"] == "on"
    settings[0].symmetry = variant["symmetry"] == "on"
    packing = Packing(
        settings,
        profits,
        weights,
        capacities,
        fixed=np.full(n, FREE, np.int64),
        room=capacities.copy(),
        free=np.empty(n, np.bool_),
        fractional=np.empty(m, np.int64),
        rounded=np.empty(n, np.int64),
        best=np.empty(n, np.int64),
    )
    return Model(
        packing,
        _advance,
        _view(packing),
        width=m + 1,
        order=order,
        left_choices=m,
        polish=polish if variant["local_search"] == "on" else None,
        tighten=subset_sum_bound if variant["subset_sums"] == "on" else None,
    )


def _advance(packing: Packing, tree: Tree, steps: int) -> int:
    return advance(packing, tree, steps)


@enter.register(Packing)
def _enter(packing: Packing, nodes: Records, node: int, note: Floats, cutoff: float) -> None:
    for item in range(len(packing.fixed)):
        packing.fixed[item] = FREE
    for knapsack in range(len(packing.room)):
        packing.room[knapsack] = packing.capacities[knapsack]
    packing.settings[0].fixed_profit = 0
    while node > 0:
        _fix(packing, nodes[node].fixes, nodes[node].choice)
        node = nodes[node].parent
    packing.settings[0].last_item = -1


@relax.register(Packing)
def _relax(
    packing: Packing, item: int, choice: int, incumbent: float, cutoff: float
) -> tuple[float, float]:
    if item >= 0:
        _undo_last(packing)
        if choice < len(packing.room) and not _worth_trying(packing, item, choice):
            return math.inf, math.inf
        _fix(packing, item, choice)
    roomiest = dantzig.mark_free(packing)
    bound, whole = dantzig.pour(packing, packing.room, False)
    single, alone = dantzig.best_alone(packing)
    value = max(whole, alone)
    if -value < incumbent:
        dantzig.start_rounding(packing)
        if alone > whole:
            packing.rounded[single] = roomiest
        else:
            dantzig.pour(packing, packing.room, True)
        for index in range(len(packing.best)):
            packing.best[index] = packing.rounded[index]
    return -(np.floor(bound) if packing.settings[0].integer_bounds else bound), -float(value)


@choose.register(Packing)
def _choose(packing: Packing, rule: int, note: Floats) -> int:
    item = call_for_index(rule, _view(packing))
    return item if 0 <= item < len(packing.free) and packing.free[item] else -1


@inlined
def _view(packing: Packing) -> KnapsackNode:
    fractional = packing.fractional[: packing.settings[0].fractional_count]
    return KnapsackNode(packing.profits, packing.weights, packing.free, fractional, packing.room)


@inlined
def _worth_trying(packing: Packing, item: int, knapsack: int) -> bool:
    if packing.settings[0].symmetry:
        for earlier in range(knapsack):
            if packing.room[earlier] == packing.room[knapsack]:
                return False
    return packing.weights[item] <= packing.room[knapsack]


@inlined
def _fix(packing: Packing, item: int, choice: int) -> None:
    packing.settings[0].last_item = item
    if choice == len(packing.room):
        packing.fixed[item] = OUT
    else:
        packing.fixed[item] = choice
        packing.room[choice] -= packing.weights[item]
        packing.settings[0].fixed_profit += packing.profits[item]


@inlined
def _undo_last(packing: Packing) -> None:
    item = packing.settings[0].last_item
    if item >= 0:
        if packing.fixed[item] >= 0:
            packing.room[packing.fixed[item]] += packing.weights[item]
            packing.settings[0].fixed_profit -= packing.profits[item]
        packing.fixed[item], packing.settings[0].last_item = FREE, -1
