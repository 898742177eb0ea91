"""This module holds the Lagrangian bound, and packings guided by its multipliers.

Repacking empties a few knapsacks and fills them again exactly, from their own items and the most
promising unpacked ones. Where all knapsacks and items are few enough, that is a proof.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, inlined, kernel
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack import branch_and_price, lagrangian
from bnbexp.tuned.knapsack.completion import NOT_FOUND, Completion, complete, new_completion
from bnbexp.tuned.knapsack.lagrangian import Lagrangian
from bnbexp.tuned.tuning import Tuning

_MAX_ITEMS = 5000
_BYTES = 36 * 2**20  # for the tables of the bound and of one repacking
_WAIT = 300_000_000  # work for which repacking stands back, where branch-and-price is at work
_MAX_KNAPSACKS = 6  # in one repacking
_MAX_POOL = 48
_NEW_ITEMS = 10  # unpacked ones in the pool
_WORK_A_MOVE = 1_000_000
_WORK_A_CALL = 5_000_000
_CALLS_A_ROUND = 8
_MAX_PROOF_ITEMS = 80
_MAX_PROOF_CELLS = 8_000_000
_PROOF_WORK_A_ROUND = 15_000_000  # each round may spend this much more than the one before
_FIRST_DIVE_STEPS = 3  # of the subgradient, between two knapsacks
_ROUNDS_A_CYCLE = 4  # in which the walk starts once from the incumbent, and once from a dive
_MAX_PROOF_WORK = 100_000_000  # a call must not outlast a time limit


class Walk(NamedTuple):
    capacities: Ints
    items: Ints
    packing: Ints
    best_values: Floats  # the most profit less multipliers, by capacity
    scores: Floats
    chosen: Ints  # knapsacks
    rooms: Ints


def attach(model: Model, tuning: Tuning) -> None:
    """The bound and the repacking are one routine, whichever of them is on."""
    bounds, repacks = (model.variant[axis] == "on" for axis in ("lagrangian", "repacking"))
    if model.instance.m > 1 and 0 < model.instance.n <= _MAX_ITEMS:
        wait = _WAIT if branch_and_price.takes_on(model) else 0
        tuning.routines["repacking"] = partial(_routine, model.data, bounds, repacks, wait)
        tuning.kernels.append((*lagrangian.KERNELS, complete, _walk))


def _routine(
    node: Subproblem, bounds: bool, repacks: bool, wait: int, context: Context
) -> Iterator[None]:
    if not context.reserve(_BYTES):
        return
    lagrangian, packing = Lagrangian(node), context.best.copy()
    if bounds:
        yield from lagrangian.tighten(context)
        yield from lagrangian.dive(context, packing, _FIRST_DIVE_STEPS)
    if repacks and wait:
        context.count(wait)
        yield
    if repacks:
        yield from _repack(lagrangian, context, packing, bounds)


def _completion(lagrangian: Lagrangian, levels: int, pool: int) -> Completion:
    node, multipliers, unit = lagrangian.node, lagrangian.multipliers, lagrangian.unit
    top = int(node.capacities.max())
    return new_completion(node.profits, node.weights, multipliers, unit, top, levels, pool)


def _repack(lagrangian: Lagrangian, context: Context, packing: Ints, dives: bool) -> Iterator[None]:
    node, (n, m) = lagrangian.node, (len(packing), len(lagrangian.node.capacities))
    completion, seed, turn = _completion(lagrangian, min(m, _MAX_KNAPSACKS), _MAX_POOL), 1, 0
    chosen, rooms = np.empty((2, _MAX_KNAPSACKS), np.int64)
    values = lagrangian.best_values(context)
    walk = Walk(node.capacities, lagrangian.items, packing, values, np.empty(n), chosen, rooms)
    while True:
        turn += 1
        if turn == 1 or turn % _ROUNDS_A_CYCLE == 0:
            packing[:] = OUT  # an item without profit is in no pool, and must not take up room
            packing[lagrangian.items] = context.best[lagrangian.items]
        elif dives and turn % _ROUNDS_A_CYCLE == _ROUNDS_A_CYCLE // 2:
            yield from lagrangian.dive(context, packing, 5 + turn % 11)
        for _ in range(_CALLS_A_ROUND):
            seed = context.run(_walk, completion, walk, seed, _WORK_A_CALL)
            context.count(_WORK_A_CALL)
            context.offer(-node.profits[packing != OUT].sum(), packing)
            yield
        _try_proof(lagrangian, context, min(_MAX_PROOF_WORK, _PROOF_WORK_A_ROUND * turn))


def _try_proof(lagrangian: Lagrangian, context: Context, budget: int) -> None:
    node, items = lagrangian.node, lagrangian.items
    order = np.argsort(node.capacities, kind="stable")
    cells = len(order) * len(items) * (int(node.capacities.max()) // lagrangian.unit + 1)
    if len(items) > _MAX_PROOF_ITEMS or cells > _MAX_PROOF_CELLS:
        return
    if not context.reserve(_BYTES + 10 * cells):
        return
    completion = _completion(lagrangian, len(order), len(items))
    completion.items[0, : len(items)] = items[np.argsort(-node.weights[items], kind="stable")]
    completion.levels[0].count = len(items)
    found, work = context.run(
        complete, completion, node.capacities[order], 1 - context.incumbent, budget
    )
    context.count(work)
    if found != NOT_FOUND:
        context.offer(-found, np.where(completion.best == OUT, OUT, order[completion.best]))
    if work <= budget:  # the search was complete
        context.raise_bound(context.incumbent)


@kernel
def _walk(completion: Completion, walk: Walk, seed: int, budget: int) -> int:
    """Repack again and again. An equal packing is taken too, to cross plateaus."""
    while budget > 0:
        seed, size = draw(seed, len(completion.tables) - 1)
        size += 2
        for rank in range(size):
            seed = _add_knapsack(walk, rank, seed)
        seed, profit = _choose_pool(completion, walk, size, seed)
        found, work = complete(completion, walk.rooms[:size], profit, _WORK_A_MOVE)
        budget -= work + 30 * len(walk.items) + 100
        if found != NOT_FOUND:
            for item in completion.items[0, : completion.levels[0].count]:
                level = completion.best[item]
                walk.packing[item] = OUT if level == OUT else walk.chosen[level]
    return seed


@inlined
def _add_knapsack(walk: Walk, count: int, seed: int) -> int:
    """Add a random knapsack that is not chosen yet."""
    seed, knapsack = draw(seed, len(walk.capacities))
    rank = 0
    while rank < count:
        if walk.chosen[rank] == knapsack:
            knapsack, rank = (knapsack + 1) % len(walk.capacities), 0
        else:
            rank += 1
    walk.chosen[count], walk.rooms[count] = knapsack, walk.capacities[knapsack]
    return seed


@inlined
def _choose_pool(completion: Completion, walk: Walk, size: int, seed: int) -> tuple[int, int]:
    """Returns the profit of the packed items in the pool. Those that find no place in it stay."""
    count, profit = 0, 0
    seed, first = draw(seed, len(walk.items))
    for step in range(len(walk.items)):
        item = walk.items[(first + step) % len(walk.items)]
        walk.scores[item] = -math.inf
        for rank in range(size):
            room = walk.capacities[walk.chosen[rank]]
            if walk.packing[item] == walk.chosen[rank] and count < _MAX_POOL - _NEW_ITEMS:
                completion.items[0, count] = item
                count += 1
                profit += completion.profits[item]
            elif walk.packing[item] == walk.chosen[rank]:
                walk.rooms[rank] -= completion.weights[item]
            elif walk.packing[item] == OUT and completion.weights[item] <= room:
                # What the bound loses if the item goes in here, less what it loses if it stays out.
                best = walk.best_values[(room - completion.weights[item]) // completion.unit]
                loss = (
                    walk.best_values[room // completion.unit]
                    - best
                    - completion.reduced_profits[item]
                )
                walk.scores[item] = max(walk.scores[item], completion.multipliers[item] - loss)
    seed, count = _add_unpacked(completion.items[0], count, walk, seed)
    completion.levels[0].count = count
    seed = _shuffle(completion.items[0, :count], seed)  # so that ties fall differently each time
    _sort_by_room(walk, size)
    return seed, profit


@inlined
def _add_unpacked(pool: Ints, count: int, walk: Walk, seed: int) -> tuple[int, int]:
    """Add the items of the highest scores, but overlook each one time in three."""
    for _ in range(_NEW_ITEMS):
        pick, top = -1, -math.inf
        for item in walk.items:
            if walk.scores[item] > top:
                seed, luck = draw(seed, 3)
                if luck != 0:
                    pick, top = item, walk.scores[item]
        if pick >= 0:
            pool[count], walk.scores[pick] = pick, -math.inf
            count += 1
    return seed, count


@inlined
def _shuffle(items: Ints, seed: int) -> int:
    for rank in range(1, len(items)):
        seed, other = draw(seed, rank + 1)
        items[rank], items[other] = items[other], items[rank]
    return seed


@inlined
def _sort_by_room(walk: Walk, size: int) -> None:
    for rank in range(1, size):
        while rank > 0 and walk.rooms[rank - 1] > walk.rooms[rank]:
            walk.rooms[rank - 1], walk.rooms[rank] = walk.rooms[rank], walk.rooms[rank - 1]
            walk.chosen[rank - 1], walk.chosen[rank] = walk.chosen[rank], walk.chosen[rank - 1]
            rank -= 1
