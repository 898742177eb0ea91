"""This module holds greedy completion of a node's solution, and a local search from there."""

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Ints, allocating, copy_into, kernel
from bnbexp.knapsack.subproblem import OUT, Subproblem, write_fixed
from bnbexp.search import heap
from bnbexp.search.clock import must_stop
from bnbexp.search.heap import Entry
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.tuned.tuning import Tuning

_PAIRS = 200_000  # of items, that the first local search may look at
_MAX_ITEMS = 5000  # with more, one sweep over the pairs is too slow: greedy only
_ENTRY = Entry.dtype


def attach(model: Model, tuning: Tuning) -> None:
    tuning.local_search = Step(trade_items, model.data)


@allocating
def trade_items(node: Subproblem) -> float:
    """Descend; then shake two knapsacks and descend again, for as long as allowed."""
    child, clock = node.exchange.child[0], node.exchange.clock[0]
    n = len(node.weights)
    place, room = _pack_heaviest_first(node)
    kept, kept_room, best = place.copy(), room.copy(), -1
    seed, budget = child.nodes, _PAIRS + 20 * n * min(child.nodes, 20_000)
    while True:
        profit, spent = _descend(node, place, room, -child.stopping_value, budget)
        budget -= spent
        if profit >= best:
            best = profit
            copy_into(kept, place)
            copy_into(kept_room, room)
        if best >= -child.stopping_value or budget <= 0 or must_stop(clock, n):
            break
        copy_into(place, kept)
        copy_into(room, kept_room)
        seed = _shake(node, place, room, seed)
    if -best < child.incumbent:
        copy_into(node.exchange.best, kept)
    return -float(best)


@allocating
def _pack_heaviest_first(node: Subproblem) -> tuple[Ints, Ints]:
    """Pack the fixed items, then those that the relaxation takes whole, each into
    its tightest fit.
    """
    place, room, left = node.fixed.copy(), node.room.copy(), 0
    write_fixed(node, place)
    for capacity in room:
        left += capacity
    waiting, count = np.empty(len(place), _ENTRY), 0
    for item in range(len(place)):
        if node.free[item] and node.weights[item] <= left:
            left -= node.weights[item]
            heap.push(waiting, count, float(node.weights[item]), -item)
            count += 1
    for size in range(count, 0, -1):
        item = -waiting[0].rank
        heap.pop(waiting, size)
        _put(node, place, room, item, _tightest(room, node.weights[item]))
    return place, room


@kernel
def _descend(
    node: Subproblem, place: Ints, room: Ints, stopping_value: float, budget: int
) -> tuple[int, int]:
    """Insert and trade for profit; when that ends, gather the free room, and try again."""
    spent, n, clock = 0, len(place), node.exchange.clock[0]
    while True:
        profit = 0
        for item in range(n):
            if place[item] == OUT:
                _put(node, place, room, item, _tightest(room, node.weights[item]))
            if place[item] != OUT:
                profit += node.profits[item]
        spent += n * len(room)
        if (
            profit >= stopping_value
            or spent > budget
            or n > _MAX_ITEMS
            or must_stop(clock, n * len(room))
        ):
            return profit, spent
        spent += n * n // 2
        if not _trade(node, place, room) and not _gather(node, place, room):
            return profit, spent


@kernel
def _trade(node: Subproblem, place: Ints, room: Ints) -> bool:
    """Let each unpacked item push out the packed one that gains most."""
    traded = False
    for item in range(len(place)):
        if place[item] == OUT and not must_stop(node.exchange.clock[0], len(place)):
            victim, least, lightest = -1, node.profits[item], node.weights[item]
            for other in range(len(place)):
                profit, weight = node.profits[other], node.weights[other]
                if place[other] != OUT and weight + room[place[other]] >= node.weights[item]:
                    if profit < least or (profit == least and weight > lightest):
                        victim, least, lightest = other, profit, weight
            if victim >= 0:
                knapsack, traded = place[victim], True
                _put(node, place, room, victim, OUT)
                _put(node, place, room, item, knapsack)
    return traded


@kernel
def _gather(node: Subproblem, place: Ints, room: Ints) -> bool:
    """Move and swap packed items while that raises the sum of the squares of the free rooms."""
    changed = False
    for item in range(len(place)):
        source, weight = place[item], node.weights[item]
        if source == OUT or must_stop(node.exchange.clock[0], len(place)):
            continue
        partner, target, most = -1, OUT, 0.0
        for other in range(-len(room), len(place)):  # a negative one stands for a plain move
            knapsack = place[other] if other >= 0 else -other - 1
            shift = weight - (node.weights[other] if other >= 0 else 0)
            if knapsack != OUT and knapsack != source and 0 < shift <= room[knapsack]:
                gain = float(shift) * (room[source] + shift - room[knapsack])
                if gain > most:
                    partner, target, most = other, knapsack, gain
        if target != OUT:
            _put(node, place, room, item, target)
            if partner >= 0:
                _put(node, place, room, partner, source)
            changed = True
    return changed


@kernel
def _shake(node: Subproblem, place: Ints, room: Ints, seed: int) -> int:
    """Twice, force a random item into a random knapsack, at the cost of random others."""
    n = len(place)
    for _ in range(2):
        seed, item = draw(seed, n)
        seed, knapsack = draw(seed, len(room))
        seed, other = draw(seed, n)
        if node.weights[item] <= node.capacities[knapsack]:
            _put(node, place, room, item, knapsack)
            while room[knapsack] < 0:
                other = (other + 1) % n
                if place[other] == knapsack and other != item:
                    _put(node, place, room, other, OUT)
    return seed


@kernel
def _tightest(room: Ints, weight: int) -> int:
    best, least = OUT, 2**62
    for knapsack in range(len(room)):
        if weight <= room[knapsack] < least:
            best, least = knapsack, room[knapsack]
    return best


@kernel
def _put(node: Subproblem, place: Ints, room: Ints, item: int, knapsack: int) -> None:
    if place[item] != OUT:
        room[place[item]] += node.weights[item]
    if knapsack != OUT:
        room[knapsack] -= node.weights[item]
    place[item] = knapsack
