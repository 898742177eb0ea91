"""This module puts jobs into rooms that they nearly fill, two machines at a time by a subset sum.

It serves schedules, and the split of a surrogate relaxation. Memory and the cost of a move do not
depend on n * m.
"""

from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Ints, IntTables, fill, inlined, kernel
from bnbexp.jit.records import Rows
from bnbexp.search import heap
from bnbexp.search.heap import Entry
from bnbexp.search.random import draw
from bnbexp.tuned.context import Context

_HALF = 9  # jobs in each half of a subset sum
_SPEED_CLASSES = 16
_SUM, _SUBSET = range(2)  # the columns of `sums`
_DICE = 512  # one repacking in so many may add to the overload,
_TOLERATED_PART = 2000  # by this part of a machine's room
_MOST_SHORTFALL = 3  # one in four stops short of the room, by up to this much


class Schedule(NamedTuple):
    sizes: Ints
    machine: Ints
    loads: Ints
    rooms: Ints  # each machine's capacity at the makespan aimed at
    first: Ints  # of a machine's jobs, which form a ring; or -1
    following: Ints
    counts: Ints
    pool: Ints
    sums: IntTables  # two halves, each with a spare: rows of a sum and its subset


def new_schedule(sizes: Ints, m: int) -> Schedule:
    """The sizes must fall."""
    machine, following = np.empty((2, len(sizes)), np.int64)
    loads, rooms, first, counts = np.zeros((4, m), np.int64)
    pool, sums = np.empty(2 * _HALF, np.int64), np.empty((4, 2**_HALF, 2), np.int64)
    return Schedule(sizes, machine, loads, rooms, first, following, counts, pool, sums)


def start_from(
    context: Context, schedule: Schedule, machines: Ints, speeds: Ints, by_speed: Ints
) -> None:
    """Jobs that have no machine are added, longest first, each where it ends soonest."""
    schedule.machine[:] = machines
    edges = np.flatnonzero(np.diff(speeds[by_speed], prepend=0, append=0))
    edges = edges[np.unique(np.linspace(0, len(edges) - 1, _SPEED_CLASSES + 1).astype(int))]
    context.run(_complete, schedule, speeds, by_speed, edges, Entry.empty(len(speeds)))
    context.count(30 * len(machines) + 20_000)


@kernel
def _complete(
    schedule: Schedule, speeds: Ints, by_speed: Ints, edges: Ints, heaps: Rows[Entry]
) -> None:
    """Each class of similar speeds keeps a heap of its machines, by when they are free."""
    fill(schedule.first, -1)
    fill(schedule.loads, 0)
    fill(schedule.counts, 0)
    for job, machine in enumerate(schedule.machine):
        if machine >= 0:
            _add(schedule, job, machine)
    for group in range(len(edges) - 1):
        for size, machine in enumerate(by_speed[edges[group] : edges[group + 1]]):
            busy = schedule.loads[machine] / speeds[machine]
            heap.push(heaps[edges[group] :], size, -busy, machine)  # type: ignore
    for job in range(len(schedule.machine)):
        if schedule.machine[job] < 0:
            best, soonest = 0, np.inf
            for group in range(len(edges) - 1):
                machine = heaps[edges[group]].rank
                if (schedule.loads[machine] + schedule.sizes[job]) / speeds[machine] < soonest:
                    best = group
                    soonest = (schedule.loads[machine] + schedule.sizes[job]) / speeds[machine]
            machine, size = heaps[edges[best]].rank, edges[best + 1] - edges[best]
            _add(schedule, job, machine)
            heap.pop(heaps[edges[best] :], size)  # type: ignore
            heap.push(heaps[edges[best] :], size - 1, -soonest, machine)  # type: ignore


@inlined
def _add(schedule: Schedule, job: int, machine: int) -> None:
    last = schedule.first[machine]
    schedule.following[job] = job if last < 0 else schedule.following[last]
    if last >= 0:
        schedule.following[last] = job
    schedule.first[machine], schedule.machine[job] = job, machine
    schedule.loads[machine] += schedule.sizes[job]
    schedule.counts[machine] += 1


@inlined
def _remove_some(schedule: Schedule, machine: int, count: int, filled: int, seed: int) -> int:
    """Move random jobs of a machine to the pool."""
    for slot in range(filled, filled + count):
        seed, steps = draw(seed, min(schedule.counts[machine], 8))
        for _ in range(steps):
            schedule.first[machine] = schedule.following[schedule.first[machine]]
        last = schedule.first[machine]
        job = schedule.following[last]
        schedule.following[last], schedule.pool[slot] = schedule.following[job], job
        schedule.first[machine] = last if job != last else -1
        schedule.loads[machine] -= schedule.sizes[job]
        schedule.counts[machine] -= 1
    return seed


@kernel
def repack(schedule: Schedule, seed: int, budget: int) -> tuple[int, int]:
    """Fill one machine of a pair as far as it can be, unless that adds to the overload.

    That passes an overload on, and gathers the free room, until the two meet.
    """
    m, work, over, overloaded = len(schedule.loads), 0, 0, 0
    for machine in range(m):
        overloaded += _count_if_overloaded(schedule, machine)
    while overloaded and work < budget and m > 1:
        while schedule.loads[over] <= schedule.rooms[over]:
            over, work = (over + 1) % m, work + 1
        seed, kind = draw(seed, 8)
        seed, one = draw(seed, m)
        if kind < 4:  # half of the pairs hold an overloaded machine
            one, over = over, (over + 1) % m
        seed, other = draw(seed, m - 1)
        if other >= one:
            other += 1
        if kind % 2:
            one, other = other, one
        overloaded -= _count_if_overloaded(schedule, one) + _count_if_overloaded(schedule, other)
        seed, spent = _repack_pair(schedule, one, other, seed)
        overloaded += _count_if_overloaded(schedule, one) + _count_if_overloaded(schedule, other)
        work += spent
    return seed, work


@inlined
def _count_if_overloaded(schedule: Schedule, machine: int) -> int:
    return 1 if schedule.loads[machine] > schedule.rooms[machine] else 0


@inlined
def _repack_pair(schedule: Schedule, one: int, other: int, seed: int) -> tuple[int, int]:
    before = max(0, schedule.loads[one] - schedule.rooms[one]) + max(
        0, schedule.loads[other] - schedule.rooms[other]
    )
    seed, most = draw(seed, _HALF - 3)
    most = 2 * (most + 4)
    mine = min(schedule.counts[one], max(most // 2, most - schedule.counts[other]))
    count = mine + min(schedule.counts[other], most - mine)
    seed = _remove_some(schedule, one, mine, 0, seed)
    seed = _remove_some(schedule, other, count - mine, mine, seed)
    total = 0
    for slot in range(count):
        total += schedule.sizes[schedule.pool[slot]]
    room = schedule.rooms[one] - schedule.loads[one]
    spare = schedule.rooms[other] - schedule.loads[other]
    seed, luck = draw(seed, _DICE)
    # Now and then stop short, so that the pair does not always come back to one packing.
    shortfall = luck % (_MOST_SHORTFALL + 1) if luck < _DICE // 4 else 0
    taken, subset = _best_subset(schedule, count, room - shortfall)
    after = max(0, taken - room) + max(0, total - taken - spare)
    tolerated = 1 + schedule.rooms[one] // _TOLERATED_PART if luck == 0 else 0
    if after > before + tolerated:
        subset = (1 << mine) - 1  # every job goes back
    for slot in range(count):
        _add(schedule, schedule.pool[slot], one if (subset >> slot) & 1 else other)
    return seed, 60 + 30 * count + (24 << (count // 2))


@inlined
def _best_subset(schedule: Schedule, count: int, room: int) -> tuple[int, int]:
    """Return the pool's greatest sum within the room, by meeting in the middle (Horowitz and
    Sahni).
    """
    half = count // 2
    left = schedule.sums[_sorted_sums(schedule, 0, 0, half)]
    right = schedule.sums[_sorted_sums(schedule, 2, half, count)]
    best, subset, high = 0, 0, (1 << (count - half)) - 1
    for low in range(1 << half):
        while high >= 0 and left[low, _SUM] + right[high, _SUM] > room:
            high -= 1
        if high >= 0 and left[low, _SUM] + right[high, _SUM] > best:
            best = left[low, _SUM] + right[high, _SUM]
            subset = left[low, _SUBSET] | right[high, _SUBSET]
    return best, subset


@inlined
def _sorted_sums(schedule: Schedule, buffer: int, first: int, last: int) -> int:
    """Returns which of two buffers holds them."""
    schedule.sums[buffer, 0, _SUM], schedule.sums[buffer, 0, _SUBSET] = 0, 0
    for slot in range(first, last):
        old = schedule.sums[buffer]
        new = schedule.sums[buffer ^ 1]
        size = schedule.sizes[schedule.pool[slot]]
        count, same, more = 1 << (slot - first), 0, 0
        for index in range(2 * count):
            if same < count and old[same, _SUM] <= old[more, _SUM] + size:
                new[index, _SUM], new[index, _SUBSET], same = (
                    old[same, _SUM],
                    old[same, _SUBSET],
                    same + 1,
                )
            else:
                new[index, _SUM], new[index, _SUBSET] = (
                    old[more, _SUM] + size,
                    old[more, _SUBSET] | (1 << slot),
                )
                more += 1
        buffer ^= 1
    return buffer


KERNELS = (_complete, repack)
