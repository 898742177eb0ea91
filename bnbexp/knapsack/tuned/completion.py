"""The best packing of a few knapsacks from a pool of items, one whole knapsack at a time.

This is bin completion. With the Lagrangian multipliers fixed, a knapsack's table both bounds the
rest and lists the only contents that can still lead to a better packing.
"""

from typing import NamedTuple

from bnbexp.jit.kernels import Floats, Ints, inlined, kernel
from bnbexp.knapsack.subproblem import OUT
from bnbexp.search.bellman import fill_table


class Completion(NamedTuple):
    profits: Ints
    weights: Ints
    sizes: Ints  # the weights divided by `unit`
    unit: int
    multipliers: Floats
    values: Floats  # two rows: profit less multiplier, and profit
    # A row a level, which is a knapsack:
    tables: Floats
    items: Ints  # those that earlier levels left
    counts: Ints  # how many those are
    tried: Ints  # for each of them: the choices tried, and the present one in the lowest bit
    best: Ints  # for each item: a level or OUT


@kernel
def complete(own: Completion, rooms: Ints, need: int, budget: int) -> tuple[int, int]:
    """The best profit of at least `need`, or -1; and the work, past the budget if cut short.

    The pool is the first row of `items`. The rooms must rise.
    """
    found, work, level, rank, profit = -1, 0, 0, -1, 0
    room, value, rest, last = rooms[0], 0.0, 0.0, len(rooms) - 1
    rests, values, spaces = own.tables[:, -1, 0], own.tables[:, -1, 1], own.tried[:, -1]
    while level >= 0 and work <= budget:
        count, kind = own.counts[level], int(level == last)
        items, table, work = own.items[level, :count], own.tables[level], work + 4
        if rank < 0:  # entering a level: what the later knapsacks and the multipliers can add
            fill_table(table, items, own.sizes, own.values[kind], rooms[last] // own.unit)
            rest, work = float(profit), work + 20 + count * (rooms[last] // own.unit) // 3
            for item in items:
                rest += own.multipliers[item] * (1 - kind)
            for later in rooms[level + 1 :]:
                rest += table[0, later // own.unit]
            rank, room, value, own.tried[level, 0] = 0, rooms[level], 0.0, 0
        if rank == count:
            left = _leave(own, level, room) if own.tried[level, rank] == 0 else -1
            own.tried[level, rank], work = 2, work + count
            if left >= 0 and level < last:
                rests[level], values[level], spaces[level] = rest, value, room
                level, rank = level + 1, -1
                continue
            if left >= 0 and profit >= need:
                found, need = profit, profit + 1
                _write(own, level)
        else:
            item, state = items[rank], own.tried[level, rank]
            weight, gain = own.weights[item], own.values[kind, item]
            if state & 1:
                room, value, profit = room + weight, value - gain, profit - own.profits[item]
            without = table[rank + 1, room // own.unit]
            with_it = (
                gain + table[rank + 1, (room - weight) // own.unit] if weight <= room else -1e300
            )
            takes = (with_it >= without) == (state < 2)  # the better choice first
            hope = rest + value + (with_it if takes else without)
            if state < 4 and hope + 1e-6 + 1e-11 * hope >= need:
                own.tried[level, rank] = (state & 6) + 2 + takes
                if takes:
                    room, value, profit = room - weight, value + gain, profit + own.profits[item]
                rank += 1
                own.tried[level, rank] = 0
                continue
        rank -= 1
        if rank < 0:
            level -= 1
            if level >= 0:
                rank, room = own.counts[level], spaces[level]
                rest, value = rests[level], values[level]
    return found, work


@inlined
def _leave(own: Completion, level: int, room: int) -> int:
    """Pass the items not taken on to the next level; -1 if one still fits, which cannot be best."""
    left = 0
    for rank in range(own.counts[level]):
        if not own.tried[level, rank] & 1:
            if own.weights[own.items[level, rank]] <= room:
                return -1
            own.items[level + 1, left], left = own.items[level, rank], left + 1
    own.counts[level + 1] = left
    return left


@inlined
def _write(own: Completion, last: int) -> None:
    for rank in range(own.counts[0]):
        own.best[own.items[0, rank]] = OUT
    for level in range(last + 1):
        for rank in range(own.counts[level]):
            if own.tried[level, rank] & 1:
                own.best[own.items[level, rank]] = level
