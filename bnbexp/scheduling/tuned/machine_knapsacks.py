"""A Lagrangian test of a makespan, in which each machine is a knapsack.

Give each job any worth, and let each machine take the most worth that fits in its time. If the
machines together take less than all jobs are worth, no schedule has that makespan. The worths
start from the LP's, and follow a deflected subgradient.
"""

import math

import numpy as np

from bnbexp.jit.compiler import Floats, Ints, allocating, kernel
from bnbexp.scheduling.subproblem import Shop

_MAX_ROOM = 2048  # past these, times are divided and rounded down, which only relaxes the test
_MAX_CELLS = 2_000_000
_DEFLECTION = 0.7
_OVERSHOOT = 0.1  # of a job's mean worth: how far below zero a step aims
_SAFETY = 1e-9


@allocating
def refutes(shop: Shop, prices: Floats, makespan: int, iterations: int) -> bool:
    """True if the free jobs cannot be scheduled within the makespan."""
    n, m = shop.times.shape
    room, worth = makespan - shop.overheads, np.zeros(n)
    jobs, count = np.empty((m, n), np.int64), np.zeros(m, np.int64)
    if not _list_choices(shop, prices, room, worth, jobs, count):
        return True
    divisor = 1 + max(room.max() // _MAX_ROOM, room.max() // (1 + _MAX_CELLS // (1 + count.sum())))
    table = np.zeros((count.max() + 1, room.max() // divisor + 1))
    sizes, undecided = np.empty((m, count.max()), np.int64), np.zeros(n)
    for machine in range(m):
        for index in range(count[machine]):
            sizes[machine, index] = shop.times[jobs[machine, index], machine] // divisor
            undecided[jobs[machine, index]] = 1
    overshoot, direction = _OVERSHOOT * worth.sum() / max(1, undecided.sum()), np.zeros(n)
    for _ in range(iterations):
        taken, total, norm = 0.0, worth.sum(), 0.0
        for job in range(n):
            direction[job] = _DEFLECTION * direction[job] - undecided[job]
        for machine in range(m):
            own = jobs[machine, : count[machine]]
            taken += _take(table, own, sizes[machine], room[machine] // divisor, worth, direction)
        if taken < total * (1 - _SAFETY):
            return True
        for part in direction:
            norm += part**2
        if norm < 1e-3:
            break
        for job in range(n):
            worth[job] = max(0.0, worth[job] - (taken - total + overshoot) / norm * direction[job])
    return False


@kernel
def _list_choices(
    shop: Shop, prices: Floats, room: Ints, worth: Floats, jobs: Ints, count: Ints
) -> bool:
    """List each machine's possible jobs. A job with one machine left just takes its room there."""
    n, m = shop.times.shape
    spare = 0.0  # what the reduced costs of a schedule's pairs may add up to
    for machine in range(m):
        spare += prices[machine] * room[machine] * (1 + _SAFETY)
    for job in range(n):
        if shop.free[job]:
            worth[job] = math.inf
            for machine in range(m):
                if shop.times[job, machine] <= room[machine]:
                    worth[job] = min(worth[job], prices[machine] * shop.times[job, machine])
            spare -= worth[job]
    for job in range(n):
        if shop.free[job]:
            options, last = 0, -1
            for machine in range(m):
                time = shop.times[job, machine]
                if time <= room[machine] and prices[machine] * time - worth[job] <= spare:
                    jobs[machine, count[machine]], options, last = job, options + 1, machine
                    count[machine] += 1
            if options == 0:
                return False
            if options == 1:
                count[last] -= 1
                room[last], worth[job] = room[last] - shop.times[job, last], 0
    for left in room:
        if left < 0:
            return False
    return True


@kernel
def _take(
    table: Floats, jobs: Ints, sizes: Ints, capacity: int, worth: Floats, uses: Floats
) -> float:
    """Solve one knapsack by dynamic programming, and count the jobs that it takes in `uses`."""
    for index, job in enumerate(jobs):
        above, row, size = table[index], table[index + 1], min(sizes[index], capacity + 1)
        for cell in range(size):
            row[cell] = above[cell]
        without, larger, value = above[size:], row[size:], worth[job]
        for cell in range(capacity + 1 - size):
            with_it = above[cell] + value
            larger[cell] = with_it if with_it > without[cell] else without[cell]
    most = table[len(jobs), capacity]
    for index in range(len(jobs) - 1, -1, -1):
        if table[index + 1, capacity] > table[index, capacity]:
            uses[jobs[index]] += 1
            capacity -= sizes[index]
    return most
