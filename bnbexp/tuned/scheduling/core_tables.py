"""This module holds one machine's knapsack in the Lagrangian test, with a table for only a core of
its jobs.

A job's profit is its multiplier. Dualise the machine's load and its count of jobs: what their two
multipliers leave of that is the job's reduced profit. No set of jobs has more profit than the
*ideal*, which is that dual's value. A set that leaves out a job of positive reduced profit, or
holds one of negative, falls short of the ideal by at least that much. So only the jobs near zero,
the *core*, need to be tried.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np

from bnbexp.jit.kernels import Flags, Floats, Ints, compiled_as, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.tuned.shared.bellman import fill_table

_MAX_CORE, _MAX_ROOM = 127, 8200  # past these, a machine gets a bound and no exact answer
_TOTAL_VALUE = 2**23  # of a core, rounded up to whole numbers, which 32-bit floats add exactly
_FIRST_WIDENING, _WIDENING, _LEAST_WIDTH = 1.2, 2.0, 0.05
_ANY_SIZE = 2**62
_Table = Annotated[np.ndarray[Any, np.dtype[np.float32]], 2]


class Machine(Record):
    first: int  # its pairs are those from `first` up to, but without, `last`
    last: int
    room: int
    places: int  # no more jobs fit
    load_multiplier: float
    count_multiplier: float
    ideal: float
    bound: float  # on the profit of any set of its jobs that fits


class Core(Record):
    count: int  # of jobs in the table
    room: int  # of the table
    base: float  # the profit of the jobs outside it that are taken
    scale: float  # the table's values for a unit of profit
    nearest: float  # the least size of a reduced profit outside it
    work: int


class Pairs(NamedTuple):
    """These are the pairs of a job and a machine that may still take it, by machine."""

    job: Ints
    machine: Ints
    size: Ints
    is_taken: Flags  # in the machine's last answer
    share: Floats  # of the recent answers that took it


class Tables(NamedTuple):
    core: Rows[Core]
    reduced: Floats  # by pair
    members: Ints  # the core's pairs,
    sizes: Ints  # their sizes in the table,
    values: np.ndarray[Any, np.dtype[np.float32]]  # and their values
    rising: Ints  # 0, 1, 2 and so on
    falling: Ints
    later: _Table  # Bellman's table of the members,
    earlier: _Table  # and of them in reverse


TABLE_BYTES = 2 * 4 * (_MAX_CORE + 1) * (_MAX_ROOM + 1)


def new_tables(pairs: int) -> Tables:
    members, sizes = np.empty((2, _MAX_CORE), np.int64)
    later, earlier = np.empty((2, _MAX_CORE + 1, _MAX_ROOM + 1), np.float32)
    values, rising = np.empty(_MAX_CORE, np.float32), np.arange(_MAX_CORE)
    falling = rising[::-1].copy()
    return Tables(
        Core.new(), np.empty(pairs), members, sizes, values, rising, falling, later, earlier
    )


@kernel
def set_load_multiplier(machine: Machine, pairs: Pairs, profits: Floats) -> None:
    """Set the least multiplier at which the jobs of positive reduced profit fit.

    It keeps the core small.
    """
    too_low, trial, machine.load_multiplier = 0.0, 0.0, math.inf
    while trial >= 0:
        load, higher, lower = 0, -1.0, -1.0  # two ratios that are still in question
        for pair in range(machine.first, machine.last):
            ratio = (profits[pairs.job[pair]] - machine.count_multiplier) / max(pairs.size[pair], 1)
            if ratio > trial:
                load += pairs.size[pair]
                higher = ratio if ratio < machine.load_multiplier else higher
            elif too_low < ratio < trial:
                lower = ratio
        if load > machine.room:
            too_low, trial = trial, higher
        else:
            machine.load_multiplier, trial = trial, lower


@kernel
def pack(machine: Machine, pairs: Pairs, profits: Floats, tables: Tables, reach: float) -> None:
    """Set the machine's bound and its answer. The core widens until it holds the best set.

    It then also holds every set within `reach` of the best.
    """
    core, last_loss = tables.core[0], machine.ideal - machine.bound
    ideal = machine.load_multiplier * machine.room + machine.count_multiplier * machine.places
    held = 0.0
    load = 0
    for pair in range(machine.first, machine.last):
        profit = profits[pairs.job[pair]]
        tables.reduced[pair] = (
            profit - machine.load_multiplier * pairs.size[pair] - machine.count_multiplier
        )
        ideal += max(0.0, tables.reduced[pair])
        held += profit if pairs.is_taken[pair] else 0.0
        load += pairs.size[pair] if pairs.is_taken[pair] else 0
    if load > machine.room:
        held = 0.0
        for pair in range(machine.first, machine.last):
            pairs.is_taken[pair] = False
    machine.ideal = machine.bound = ideal
    width = max(0.0, min(_FIRST_WIDENING * last_loss + _LEAST_WIDTH, ideal - held)) + reach
    while _choose_core(machine, pairs, profits, tables, width):
        most = -math.inf
        if core.room >= 0:
            _take_the_best(machine, pairs, profits, tables, width)
            most = core.base + tables.later[0, core.room] / core.scale
        machine.bound, held = max(most, ideal - core.nearest), max(held, most)
        if core.nearest >= ideal - most + reach:
            break
        width = max(core.nearest, min(_WIDENING * width, ideal - held + reach))


@inlined
def _choose_core(
    machine: Machine, pairs: Pairs, profits: Floats, tables: Tables, width: float
) -> bool:
    """Choose the jobs whose reduced profit is within `width` of 0.

    False if the table cannot hold them.
    """
    core, count, room, base, nearest = tables.core[0], 0, machine.room, 0.0, math.inf
    core.count, core.room = 0, -1
    core.work += 8 * (machine.last - machine.first) + 100
    for pair in range(machine.first, machine.last):
        reduced = tables.reduced[pair]
        if abs(reduced) > width:
            nearest = min(nearest, abs(reduced))
            room -= pairs.size[pair] if reduced > 0 else 0
            base += profits[pairs.job[pair]] if reduced > 0 else 0.0
        elif count == _MAX_CORE:
            return False
        else:
            tables.members[count], tables.sizes[count] = pair, pairs.size[pair]
            count += 1
    room = _shrink(tables.sizes[:count], room) if room >= 0 else room
    if room > _MAX_ROOM:
        return False
    core.count, core.room, core.base, core.nearest = count, room, base, nearest
    return True


@kernel
def _shrink(sizes: Ints, room: int) -> int:
    """Lower nearly equal sizes, and the room, so that the same sets fit. Returns the room."""
    least, most, total = _ANY_SIZE, 0, 0
    for size in sizes:
        least, most, total = min(least, size), max(most, size), total + size
    if room >= total or least == 0:
        return min(room, total)
    count, spread = min(room // least, len(sizes)), most - least  # no more than `count` jobs fit
    excess = min(room - count * least, count * spread)  # what that many may have beyond the least
    # With this in place of the least size, one job more still never fits, and one fewer always.
    lower = max(excess + 1, (count - 1) * spread - excess)
    if lower >= least:
        return room
    for member in range(len(sizes)):
        sizes[member] -= least - lower
    return count * lower + excess


@inlined
def _take_the_best(
    machine: Machine, pairs: Pairs, profits: Floats, tables: Tables, width: float
) -> None:
    core, total = tables.core[0], 1.0
    members, room = tables.members[: core.count], core.room
    for pair in members:
        total += profits[pairs.job[pair]]
    core.scale = _TOTAL_VALUE / total
    for member, pair in enumerate(members):
        tables.values[member] = np.ceil(profits[pairs.job[pair]] * core.scale)
    fill_table(tables.later, tables.rising[: core.count], tables.sizes, tables.values, room)
    core.work += core.count * (40 + room // 7)
    for pair in range(machine.first, machine.last):
        pairs.is_taken[pair] = tables.reduced[pair] > width
    for member, pair in enumerate(members):
        if tables.later[member, room] > tables.later[member + 1, room]:
            pairs.is_taken[pair], room = True, room - tables.sizes[member]


@kernel
def write_losses(machine: Machine, tables: Tables, if_in: Floats, if_out: Floats) -> None:
    """After `pack`, write the least fall of the bound if a pair is used, and if it is not."""
    core, loss = tables.core[0], machine.ideal - machine.bound
    for pair in range(machine.first, machine.last):
        if_in[pair] = max(0.0, -tables.reduced[pair] - loss)
        if_out[pair] = max(0.0, tables.reduced[pair] - loss)
    if core.room < 0:
        return
    in_reverse = tables.falling[_MAX_CORE - core.count :]
    fill_table(tables.earlier, in_reverse, tables.sizes, tables.values, core.room)
    core.work += core.count * (100 + core.room // 2)
    outside = machine.ideal - core.nearest  # bounds the sets that change a job outside the core
    for member, pair in enumerate(tables.members[: core.count]):
        earlier, later = tables.earlier[core.count - member], tables.later[member + 1]
        without, with_it = core.base + _best_split(earlier, later, core.room) / core.scale, 0.0
        if tables.sizes[member] <= core.room:
            others = _best_split(earlier, later, core.room - tables.sizes[member])
            with_it = core.base + (others + float(tables.values[member])) / core.scale
        if_in[pair] = max(if_in[pair], machine.bound - max(with_it, outside))
        if_out[pair] = max(if_out[pair], machine.bound - max(without, outside))


def _best_split_by_cell(
    one: np.ndarray[Any, np.dtype[np.float32]],
    other: np.ndarray[Any, np.dtype[np.float32]],
    room: int,
) -> float:
    most = np.int32(0)  # the compiler takes the greatest of whole numbers eight at a time
    rest = other[: room + 1][::-1]
    for cell in range(room + 1):
        most = max(most, np.int32(one[cell] + rest[cell]))
    return float(most)


@compiled_as(_best_split_by_cell)
def _best_split(
    one: np.ndarray[Any, np.dtype[np.float32]],
    other: np.ndarray[Any, np.dtype[np.float32]],
    room: int,
) -> float:
    sums = one[: room + 1] + other[: room + 1][::-1]
    return float(sums.astype(np.int32).max(initial=0))
