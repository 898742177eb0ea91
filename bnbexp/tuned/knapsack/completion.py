"""This module holds the best packing of a few knapsacks from a pool of items, one whole knapsack at
a time.

This is bin completion. With the Lagrangian multipliers fixed, a knapsack's table both bounds the
rest and lists the only contents that can still lead to a better packing.

The search is depth-first. A level is a knapsack; within it, the items that earlier levels left are
decided one by one, by their rank.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import (
    FlagTable,
    Floats,
    FloatTables,
    Ints,
    IntTable,
    inlined,
    kernel,
)
from bnbexp.jit.records import Record, Rows
from bnbexp.knapsack.subproblem import OUT
from bnbexp.tuned.shared.bellman import fill_table

NOT_FOUND = -1
_ENTERING = -1  # in place of a rank
_NOTHING_TRIED, _BETTER_TRIED, _BOTH_TRIED = range(3)  # of an item's two choices
_NOISE, _RELATIVE_NOISE = 1e-6, 1e-11  # added to a bound, against rounding errors


class Level(Record):
    count: int  # of the items that earlier levels left
    room: int  # what the items taken so far leave of its knapsack
    value: float  # of those items
    rest: float  # the earlier levels' profit, and a bound on what the later ones can add


class Completion(NamedTuple):
    profits: Ints
    weights: Ints
    sizes: Ints  # the weights divided by `unit`
    unit: int
    multipliers: Floats
    reduced_profits: Floats  # profit less multiplier: an item's value at all levels but the last
    full_profits: Floats  # and at the last
    levels: Rows[Level]
    tables: FloatTables  # [level, rank, size]
    items: IntTable  # [level, rank]; level 0 has the whole pool
    tried: IntTable  # [level, rank]
    taken: FlagTable  # [level, rank]
    best: Ints  # for each item: a level or OUT


def new_completion(
    profits: Ints, weights: Ints, multipliers: Floats, unit: int, top: int, levels: int, pool: int
) -> Completion:
    """Make room for up to `levels` knapsacks of capacities up to `top`, and up to `pool` items."""
    return Completion(
        profits,
        weights,
        sizes=weights // unit,
        unit=unit,
        multipliers=multipliers,
        reduced_profits=profits - multipliers,
        full_profits=profits.astype(float),
        levels=Level.new(levels + 1),
        tables=np.empty((levels, pool + 1, top // unit + 1)),
        items=np.empty((levels + 1, pool), np.int64),
        tried=np.zeros((levels, pool + 1), np.int64),
        taken=np.zeros((levels, pool), np.bool_),
        best=np.full(len(profits), OUT, np.int64),
    )


@kernel
def complete(completion: Completion, rooms: Ints, need: int, budget: int) -> tuple[int, int]:
    """Return the best profit of at least `need`, or NOT_FOUND; and the work.

    The work is past the budget if the search was cut short. The rooms must rise.
    """
    found, work, profit = NOT_FOUND, 0, 0
    depth, rank, last, unit = 0, _ENTERING, len(rooms) - 1, completion.unit
    while depth >= 0 and work <= budget:
        work += 4
        level, table = completion.levels[depth], completion.tables[depth]
        values = completion.full_profits if depth == last else completion.reduced_profits
        if rank == _ENTERING:
            work += _enter(completion, rooms, depth, values, profit)
            rank = 0

        if rank == level.count:  # the knapsack's contents are decided
            is_new = completion.tried[depth, rank] == _NOTHING_TRIED
            completion.tried[depth, rank] = _BOTH_TRIED
            work += level.count
            if is_new and _pass_on(completion, depth):
                if depth < last:
                    depth, rank = depth + 1, _ENTERING
                    continue
                if profit >= need:
                    found, need = profit, profit + 1
                    _write_best(completion, depth)
        else:
            item, tried = completion.items[depth, rank], completion.tried[depth, rank]
            weight = completion.weights[item]
            if tried != _NOTHING_TRIED and completion.taken[depth, rank]:  # put it back
                level.room += weight
                level.value -= values[item]
                profit -= completion.profits[item]
            without, with_it = table[rank + 1, level.room // unit], -math.inf
            if weight <= level.room:
                with_it = values[item] + table[rank + 1, (level.room - weight) // unit]
            takes = with_it >= without if tried == _NOTHING_TRIED else with_it < without
            bound = level.rest + level.value + (with_it if takes else without)
            if tried != _BOTH_TRIED and bound + _NOISE + _RELATIVE_NOISE * bound >= need:
                completion.tried[depth, rank] = tried + 1
                completion.taken[depth, rank] = takes
                if takes:
                    level.room -= weight
                    level.value += values[item]
                    profit += completion.profits[item]
                rank += 1
                completion.tried[depth, rank] = _NOTHING_TRIED
                continue

        rank -= 1  # back to the item before, or to the end of the level before
        if rank < 0:
            depth -= 1
            if depth >= 0:
                rank = completion.levels[depth].count
    return found, work


@inlined
def _enter(completion: Completion, rooms: Ints, depth: int, values: Floats, profit: int) -> int:
    """Begin with an empty knapsack, and bound the later ones. Returns the work."""
    level, table = completion.levels[depth], completion.tables[depth]
    items, largest = completion.items[depth, : level.count], rooms[-1] // completion.unit
    fill_table(table, items, completion.sizes, values, largest)
    level.room, level.value, level.rest = rooms[depth], 0.0, float(profit)
    if depth < len(rooms) - 1:
        for item in items:
            level.rest += completion.multipliers[item]
    for later in rooms[depth + 1 :]:
        level.rest += table[0, later // completion.unit]
    completion.tried[depth, 0] = _NOTHING_TRIED
    return 20 + level.count * largest // 3


@inlined
def _pass_on(completion: Completion, depth: int) -> bool:
    """Give the items not taken to the next level. False if one still fits, which cannot be best."""
    level, left = completion.levels[depth], 0
    for rank in range(level.count):
        if not completion.taken[depth, rank]:
            item = completion.items[depth, rank]
            if completion.weights[item] <= level.room:
                return False
            completion.items[depth + 1, left] = item
            left += 1
    completion.levels[depth + 1].count = left
    return True


@inlined
def _write_best(completion: Completion, last: int) -> None:
    for rank in range(completion.levels[0].count):
        completion.best[completion.items[0, rank]] = OUT
    for depth in range(last + 1):
        for rank in range(completion.levels[depth].count):
            if completion.taken[depth, rank]:
                completion.best[completion.items[depth, rank]] = depth
