"""A Lagrangian test of a makespan, in which each machine is a knapsack.

Give each job any worth, and let each machine take the most worth that fits in its time. If the
machines together take less than all jobs are worth, no schedule has that makespan. The worths
start from the LP's, and follow a deflected subgradient.
"""

import math

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Floats, Ints, allocating, kernel
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.clock import must_stop
from bnbexp.search.model import Model
from bnbexp.tuned.shared.bellman import count_taken, fill_table
from bnbexp.tuned.tuning import Tuning

_MAX_ROOM = 2048  # past these, times are divided and rounded down, which only relaxes the test
_MAX_CELLS = 2_000_000
_DEFLECTION = 0.7
_OVERSHOOT = 0.1  # of a job's mean worth: how far below zero a step aims
_SAFETY = 1e-9  # relative; by which a refutation must hold, against rounding errors
_STEPS_AT_THE_ROOT, _STEPS_A_NODE = 100, 30


def attach(model: Model, tuning: Tuning) -> None:
    tuning.tighten = Step(lagrangian_test, model.data)


@allocating
def lagrangian_test(node: Subproblem) -> float:
    request = node.exchange.request[0]
    makespan = np.ceil(request.cutoff) - 1
    iterations = _STEPS_A_NODE if request.nodes > 1 else _STEPS_AT_THE_ROOT
    refuted = _refutes(node, node.exchange.warm_start, int(makespan), iterations)
    return makespan + 1 if refuted else 0.0


@allocating
def _refutes(node: Subproblem, prices: Floats, makespan: int, iterations: int) -> bool:
    """True if the free jobs cannot be scheduled within the makespan."""
    n, m = node.sizes.shape
    room, worth = makespan - node.overheads, np.zeros(n)
    jobs, count = np.empty((m, n), np.int64), np.zeros(m, np.int64)
    if not _list_choices(node, prices, room, worth, jobs, count):
        return True
    divisor = 1 + max(room.max() // _MAX_ROOM, room.max() // (1 + _MAX_CELLS // (1 + count.sum())))
    table = np.zeros((count.max() + 1, room.max() // divisor + 1))
    sizes, undecided = np.empty((m, n), np.int64), np.zeros(n)
    for machine in range(m):
        for index in range(count[machine]):
            sizes[machine, jobs[machine, index]] = (
                node.sizes[jobs[machine, index], machine] // divisor
            )
            undecided[jobs[machine, index]] = 1
    overshoot, direction = _OVERSHOOT * worth.sum() / max(1, undecided.sum()), np.zeros(n)
    for _ in range(iterations):
        taken, total, norm = 0.0, worth.sum(), 0.0
        for job in range(n):
            direction[job] = _DEFLECTION * direction[job] - undecided[job]
        for machine in range(m):
            choices = jobs[machine, : count[machine]]
            fill_table(table, choices, sizes[machine], worth, room[machine] // divisor)
            taken += count_taken(
                table, choices, sizes[machine], room[machine] // divisor, direction
            )
        if taken < total * (1 - _SAFETY):
            return True
        for part in direction:
            norm += part**2
        if norm < 1e-3 or must_stop(node.exchange.clock[0], count.sum() * table.shape[1] // 2):
            break
        for job in range(n):
            worth[job] = max(0.0, worth[job] - (taken - total + overshoot) / norm * direction[job])
    return False


@kernel
def _list_choices(
    node: Subproblem, prices: Floats, room: Ints, worth: Floats, jobs: Ints, count: Ints
) -> bool:
    """List each machine's possible jobs. A job with one machine left just takes its room there."""
    n, m = node.sizes.shape
    spare = 0.0  # what the reduced costs of a schedule's pairs may add up to
    for machine in range(m):
        spare += prices[machine] * room[machine] * (1 + _SAFETY)
    for job in range(n):
        if node.free[job]:
            worth[job] = math.inf
            for machine in range(m):
                if node.sizes[job, machine] <= room[machine]:
                    worth[job] = min(worth[job], prices[machine] * node.sizes[job, machine])
            spare -= worth[job]
    for job in range(n):
        if node.free[job]:
            options, last = 0, -1
            for machine in range(m):
                time = node.sizes[job, machine]
                if time <= room[machine] and prices[machine] * time - worth[job] <= spare:
                    jobs[machine, count[machine]], options, last = job, options + 1, machine
                    count[machine] += 1
            if options == 0:
                return False
            if options == 1:
                count[last] -= 1
                room[last], worth[job] = room[last] - node.sizes[job, last], 0
    for left in room:
        if left < 0:
            return False
    return True
