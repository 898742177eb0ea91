"""The Lagrangian bound, and packings guided by its multipliers.

Repacking empties a few knapsacks and fills them again exactly, from their own items and the most
promising unpacked ones. Where all knapsacks and items are few enough, that is a proof.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, inlined, kernel
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.knapsack.tuned.completion import Completion, complete
from bnbexp.knapsack.tuned.lagrangian import Lagrangian
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.search.routines import Context

_MAX_ITEMS = 5000
_BYTES = 36 * 2**20  # for the tables of the bound and of one repacking
_MAX_KNAPSACKS = 6  # in one repacking
_MAX_POOL = 48
_NEW_ITEMS = 10  # unpacked ones in the pool
_WORK_A_MOVE = 1_000_000
_WORK_A_CALL = 5_000_000
_CALLS_A_ROUND = 8
_MAX_PROOF_ITEMS = 80
_MAX_PROOF_CELLS = 8_000_000
_MAX_PROOF_WORK = 100_000_000  # a call must not outlast a time limit


class Walk(NamedTuple):
    capacities: Ints
    items: Ints
    packing: Ints
    best_values: Floats  # the most profit less multipliers, by capacity
    scores: Floats
    chosen: Ints  # knapsacks
    rooms: Ints


def attach_bound(model: Model) -> None:
    if model.variant["repacking"] == "off":
        _attach(model, True, False)


def attach(model: Model) -> None:
    _attach(model, model.variant["lagrangian"] == "on", True)


def _attach(model: Model, bounds: bool, repacks: bool) -> None:
    if model.instance.m > 1 and 0 < model.instance.n <= _MAX_ITEMS:
        model.routines.append(partial(_routine, model.data, bounds, repacks))


def _routine(node: Subproblem, bounds: bool, repacks: bool, context: Context) -> Iterator[None]:
    if not context.reserve(_BYTES):
        return
    lagrangian, packing = Lagrangian(node), context.best.copy()
    if bounds:
        yield from lagrangian.tighten(context)
        yield from lagrangian.dive(context, packing, 3)
    if repacks:
        yield from _repack(lagrangian, context, packing, bounds)


def _completion(lagrangian: Lagrangian, levels: int, pool: int) -> Completion:
    node, unit = lagrangian.node, lagrangian.unit
    return Completion(
        node.profits,
        node.weights,
        node.weights // unit,
        unit,
        lagrangian.multipliers,
        np.array([node.profits - lagrangian.multipliers, node.profits]),
        np.empty((levels, pool + 2, int(node.capacities.max()) // unit + 2)),
        np.empty((levels + 1, pool + 1), np.int64),
        np.empty(levels + 1, np.int64),
        np.zeros((levels, pool + 2), np.int64),
        np.full(len(node.profits), OUT, np.int64),
    )


def _repack(lagrangian: Lagrangian, context: Context, packing: Ints, dives: bool) -> Iterator[None]:
    node, (n, m) = lagrangian.node, (len(packing), len(lagrangian.node.capacities))
    own, seed, turn = _completion(lagrangian, min(m, _MAX_KNAPSACKS), _MAX_POOL), 1, 0
    chosen, rooms = np.empty((2, _MAX_KNAPSACKS), np.int64)
    values = lagrangian.best_values(context)
    walk = Walk(node.capacities, lagrangian.items, packing, values, np.empty(n), chosen, rooms)
    while True:
        turn += 1
        if turn == 1 or turn % 4 == 0:
            packing[:] = OUT  # an item without profit is in no pool, and must not take up room
            packing[lagrangian.items] = context.best[lagrangian.items]
        elif dives and turn % 4 == 2:
            yield from lagrangian.dive(context, packing, 5 + turn % 11)
        for _ in range(_CALLS_A_ROUND):
            seed = context.run(_walk, own, walk, seed, _WORK_A_CALL)
            context.count(_WORK_A_CALL)
            context.offer(-node.profits[packing != OUT].sum(), packing)
            yield
        _try_proof(lagrangian, context, min(_MAX_PROOF_WORK, 15_000_000 * turn))


def _try_proof(lagrangian: Lagrangian, context: Context, budget: int) -> None:
    node, items = lagrangian.node, lagrangian.items
    order = np.argsort(node.capacities, kind="stable")
    cells = len(order) * len(items) * (int(node.capacities.max()) // lagrangian.unit + 1)
    if len(items) > _MAX_PROOF_ITEMS or cells > _MAX_PROOF_CELLS:
        return
    if not context.reserve(_BYTES + 10 * cells):
        return
    own = _completion(lagrangian, len(order), len(items))
    own.items[0, : len(items)] = items[np.argsort(-node.weights[items], kind="stable")]
    own.counts[0] = len(items)
    found, work = context.run(complete, own, node.capacities[order], 1 - context.incumbent, budget)
    context.count(work)
    if found >= 0:
        context.offer(-found, np.where(own.best == OUT, OUT, order[own.best]))
    if work <= budget:
        context.raise_floor(context.incumbent)


@kernel
def _walk(own: Completion, walk: Walk, seed: int, budget: int) -> int:
    """Repack again and again. An equal packing is taken too, to cross plateaus."""
    while budget > 0:
        seed, size = draw(seed, len(own.tables) - 1)
        size += 2
        for rank in range(size):
            seed = _add_knapsack(walk, rank, seed)
        seed, profit = _choose_pool(own, walk, size, seed)
        found, work = complete(own, walk.rooms[:size], profit, _WORK_A_MOVE)
        budget -= work + 30 * len(walk.items) + 100
        for rank in range(own.counts[0] * (found >= 0)):
            level = own.best[own.items[0, rank]]
            walk.packing[own.items[0, rank]] = OUT if level == OUT else walk.chosen[level]
    return seed


@inlined
def _add_knapsack(walk: Walk, count: int, seed: int) -> int:
    """A random one that is not chosen yet."""
    seed, knapsack = draw(seed, len(walk.capacities))
    rank = 0
    while rank < count:
        taken = walk.chosen[rank] == knapsack
        knapsack, rank = (
            ((knapsack + 1) % len(walk.capacities), 0) if taken else (knapsack, rank + 1)
        )
    walk.chosen[count], walk.rooms[count] = knapsack, walk.capacities[knapsack]
    return seed


@inlined
def _choose_pool(own: Completion, walk: Walk, size: int, seed: int) -> tuple[int, int]:
    """Returns the profit of the packed items in the pool. Those that find no place in it stay."""
    count, profit = 0, 0
    seed, first = draw(seed, len(walk.items))
    for step in range(len(walk.items)):
        item = walk.items[(first + step) % len(walk.items)]
        walk.scores[item] = -1e300
        for rank in range(size):
            room = walk.capacities[walk.chosen[rank]]
            if walk.packing[item] == walk.chosen[rank] and count < _MAX_POOL - _NEW_ITEMS:
                own.items[0, count], count, profit = item, count + 1, profit + own.profits[item]
            elif walk.packing[item] == walk.chosen[rank]:
                walk.rooms[rank] -= own.weights[item]
            elif walk.packing[item] == OUT and own.weights[item] <= room:
                # What the bound loses if the item goes in here, less what it loses if it stays out.
                best = walk.best_values[(room - own.weights[item]) // own.unit]
                loss = walk.best_values[room // own.unit] - best - own.values[0, item]
                walk.scores[item] = max(walk.scores[item], own.multipliers[item] - loss)
    for _ in range(_NEW_ITEMS):
        pick, top = -1, -1e299
        for item in walk.items:
            if walk.scores[item] > top:
                seed, skip = draw(seed, 3)
                pick, top = (pick, top) if skip == 0 else (item, walk.scores[item])
        if pick >= 0:
            own.items[0, count], count, walk.scores[pick] = pick, count + 1, -1e300
    for rank in range(1, count):  # a shuffle, so that ties fall differently each time
        seed, other = draw(seed, rank + 1)
        own.items[0, rank], own.items[0, other] = own.items[0, other], own.items[0, rank]
    for rank in range(1, size):
        while rank > 0 and walk.rooms[rank - 1] > walk.rooms[rank]:
            walk.rooms[rank - 1], walk.rooms[rank] = walk.rooms[rank], walk.rooms[rank - 1]
            walk.chosen[rank - 1], walk.chosen[rank] = walk.chosen[rank], walk.chosen[rank - 1]
            rank -= 1
    own.counts[0] = count
    return seed, profit
