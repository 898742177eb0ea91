"""This module holds a Lagrangian test of a makespan, in which each machine is a knapsack.

Dualise "each job is done": give it a multiplier, and let each machine take the jobs of the greatest
sum that fit in its time. If the machines together take less than the sum over all jobs, no schedule
has that makespan. The multipliers start from the LP's, and follow a deflected subgradient.
"""

import math

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Floats, Ints, allocating, kernel
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.clock import must_stop
from bnbexp.search.model import Model
from bnbexp.tuned.shared import subgradient
from bnbexp.tuned.shared.bellman import count_taken, fill_table
from bnbexp.tuned.tuning import Tuning

_MAX_ROOM = 2048  # past these, times are divided and rounded down, which only relaxes the test
_MAX_CELLS = 2_000_000
_DEFLECTION = 0.7
_OVERSHOOT = 0.1  # of a job's mean multiplier: how far below zero a step aims
_SAFETY = 1e-9  # relative; by which a refutation must hold, against rounding errors
_STEPS_AT_THE_ROOT, _STEPS_A_NODE = 100, 30


def attach(model: Model, tuning: Tuning) -> None:
    tuning.tighten = Step(lagrangian_test, model.data)


@allocating
def lagrangian_test(node: Subproblem) -> float:
    child = node.exchange.child[0]
    makespan = np.ceil(child.cutoff) - 1
    iterations = _STEPS_A_NODE if child.nodes > 1 else _STEPS_AT_THE_ROOT
    refuted = _refutes(node, node.exchange.warm_start, int(makespan), iterations)
    return makespan + 1 if refuted else 0.0


@allocating
def _refutes(node: Subproblem, load_multipliers: Floats, makespan: int, iterations: int) -> bool:
    """Return True if the free jobs cannot be scheduled within the makespan."""
    n, m = node.sizes.shape
    room, multipliers = makespan - node.overheads, np.zeros(n)
    jobs, count = np.empty((m, n), np.int64), np.zeros(m, np.int64)
    if not _list_choices(node, load_multipliers, room, multipliers, jobs, count):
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
    overshoot = _OVERSHOOT * multipliers.sum() / max(1, undecided.sum())
    direction, excess, every = np.zeros(n), np.empty(n), np.arange(n)
    for _ in range(iterations):
        taken, total = 0.0, multipliers.sum()
        for job in range(n):
            excess[job] = -undecided[job]
        for machine in range(m):
            choices, space = jobs[machine, : count[machine]], room[machine] // divisor
            fill_table(table, choices, sizes[machine], multipliers, space)
            taken += count_taken(table, choices, sizes[machine], space, excess)
        if taken < total * (1 - _SAFETY):
            return True
        norm = subgradient.deflect(direction, excess, multipliers, every, _DEFLECTION)
        if norm < 1e-3 or must_stop(node.exchange.clock[0], count.sum() * table.shape[1] // 2):
            break
        subgradient.step(multipliers, direction, every, (taken - total + overshoot) / norm)
    return False


@kernel
def _list_choices(
    node: Subproblem,
    load_multipliers: Floats,
    room: Ints,
    multipliers: Floats,
    jobs: Ints,
    count: Ints,
) -> bool:
    """List each machine's possible jobs. A job with one machine left just takes its room there."""
    n, m = node.sizes.shape
    spare = 0.0  # what the reduced costs of a schedule's pairs may add up to
    for machine in range(m):
        spare += load_multipliers[machine] * room[machine] * (1 + _SAFETY)
    for job in range(n):
        if node.free[job]:
            multipliers[job] = math.inf
            for machine in range(m):
                if node.sizes[job, machine] <= room[machine]:
                    multipliers[job] = min(
                        multipliers[job], load_multipliers[machine] * node.sizes[job, machine]
                    )
            spare -= multipliers[job]
    for job in range(n):
        if node.free[job]:
            options, last = 0, -1
            for machine in range(m):
                time = node.sizes[job, machine]
                if (
                    time <= room[machine]
                    and load_multipliers[machine] * time - multipliers[job] <= spare
                ):
                    jobs[machine, count[machine]], options, last = job, options + 1, machine
                    count[machine] += 1
            if options == 0:
                return False
            if options == 1:
                count[last] -= 1
                room[last], multipliers[job] = room[last] - node.sizes[job, last], 0
    for left in room:
        if left < 0:
            return False
    return True
