"""Greedy completion of a node's solution, and a local search from there."""

import numpy as np

from bnbexp.jit.compiler import Ints, allocating, kernel
from bnbexp.knapsack.subproblem import OUT, Packing
from bnbexp.search.operations import Request
from bnbexp.search.random import draw

_PAIRS = 200_000  # of items, that the first local search may look at
_MAX_ITEMS = 5000  # with more, one sweep over the pairs would overrun time limits: greedy only


def polish(request: Request) -> float:
    """Descend; then empty two knapsacks, refill and descend again, for as long as allowed."""
    packing = request.problem
    n = len(packing.weights)
    place, room = _pack_heaviest_first(packing)
    kept, kept_room, best = place.copy(), room.copy(), -1
    seed, budget = request.nodes, _PAIRS + 20 * n * min(request.nodes, 20_000)
    while True:
        profit, spent = _descend(packing, place, room, -request.goal, budget)
        budget -= spent
        if profit >= best:
            best = profit
            _copy(place, kept)
            _copy(room, kept_room)
        if best >= -request.goal or budget <= 0:
            break
        _copy(kept, place)
        _copy(kept_room, room)
        seed = _shake(packing, place, room, seed)
    if -best < request.incumbent:
        _copy(kept, packing.best)
    return -float(best)


@allocating
def _pack_heaviest_first(packing: Packing) -> tuple[Ints, Ints]:
    """The fixed items, then those that the relaxation takes whole, each into its tightest fit."""
    place, room = np.maximum(packing.fixed, OUT), packing.room.copy()
    left, lightness = room.sum(), np.ones(len(place), np.int64)
    for item in range(len(place)):
        if packing.free[item] and packing.weights[item] <= left:
            left -= packing.weights[item]
            lightness[item] = -packing.weights[item]
    for item in np.argsort(lightness, kind="mergesort"):
        if lightness[item] <= 0:
            _put(packing, place, room, item, _tightest(room, packing.weights[item]))
    return place, room


@kernel
def _descend(
    packing: Packing, place: Ints, room: Ints, goal: float, budget: int
) -> tuple[int, int]:
    """Insert and trade for profit; when that ends, gather the free room, and try again."""
    spent, n = 0, len(place)
    while True:
        profit = 0
        for item in range(n):
            if place[item] == OUT:
                _put(packing, place, room, item, _tightest(room, packing.weights[item]))
            profit += packing.profits[item] * (place[item] != OUT)
        spent += n * len(room)
        if profit >= goal or spent > budget or n > _MAX_ITEMS:
            return profit, spent
        spent += n * n // 2
        if not _trade(packing, place, room) and not _gather(packing, place, room):
            return profit, spent


@kernel
def _trade(packing: Packing, place: Ints, room: Ints) -> bool:
    """Let each unpacked item push out the packed one that gains most."""
    traded = False
    for item in range(len(place)):
        if place[item] == OUT:
            victim, least, lightest = -1, packing.profits[item], packing.weights[item]
            for other in range(len(place)):
                profit, weight = packing.profits[other], packing.weights[other]
                if place[other] != OUT and weight + room[place[other]] >= packing.weights[item]:
                    if profit < least or (profit == least and weight > lightest):
                        victim, least, lightest = other, profit, weight
            if victim >= 0:
                knapsack, traded = place[victim], True
                _put(packing, place, room, victim, OUT)
                _put(packing, place, room, item, knapsack)
    return traded


@kernel
def _gather(packing: Packing, place: Ints, room: Ints) -> bool:
    """Move and swap packed items while that raises the sum of the squares of the free rooms."""
    changed = False
    for item in range(len(place)):
        own, weight = place[item], packing.weights[item]
        if own == OUT:
            continue
        partner, target, most = -1, OUT, 0.0
        for other in range(-len(room), len(place)):  # a negative one stands for a plain move
            knapsack = place[other] if other >= 0 else -other - 1
            shift = weight - (packing.weights[other] if other >= 0 else 0)
            if knapsack != OUT and knapsack != own and 0 < shift <= room[knapsack]:
                gain = float(shift) * (room[own] + shift - room[knapsack])
                if gain > most:
                    partner, target, most = other, knapsack, gain
        if target != OUT:
            _put(packing, place, room, item, target)
            if partner >= 0:
                _put(packing, place, room, partner, own)
            changed = True
    return changed


@kernel
def _shake(packing: Packing, place: Ints, room: Ints, seed: int) -> int:
    """Twice, force a random item into a random knapsack, at the cost of random others."""
    n = len(place)
    for _ in range(2):
        seed, item = draw(seed, n)
        seed, knapsack = draw(seed, len(room))
        seed, other = draw(seed, n)
        if packing.weights[item] <= packing.capacities[knapsack]:
            _put(packing, place, room, item, knapsack)
            while room[knapsack] < 0:
                other = (other + 1) % n
                if place[other] == knapsack and other != item:
                    _put(packing, place, room, other, OUT)
    return seed


@kernel
def _tightest(room: Ints, weight: int) -> int:
    best, least = OUT, 2**62
    for knapsack in range(len(room)):
        if weight <= room[knapsack] < least:
            best, least = knapsack, room[knapsack]
    return best


@kernel
def _put(packing: Packing, place: Ints, room: Ints, item: int, knapsack: int) -> None:
    if place[item] != OUT:
        room[place[item]] += packing.weights[item]
    if knapsack != OUT:
        room[knapsack] -= packing.weights[item]
    place[item] = knapsack


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
