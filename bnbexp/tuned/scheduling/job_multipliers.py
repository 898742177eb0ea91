"""This module holds a node of `lagrangian_tree.py`, and the subgradient method that sets its jobs'
multipliers.

The *surplus* is what the machines can take together, less the free jobs' multipliers. Below zero,
it refutes the node.
"""

import math
from typing import NamedTuple

from bnbexp.jit.kernels import Floats, Ints, copy_into, inlined, kernel
from bnbexp.jit.records import Rows
from bnbexp.tuned.scheduling.core_tables import (
    Machine,
    Pairs,
    Tables,
    pack,
    set_load_multiplier,
    write_losses,
)
from bnbexp.tuned.shared import subgradient
from bnbexp.tuned.shared.subgradient import Descent

OPEN, REFUTED, COVERED = range(3)  # the last: each job is taken by some machine
_DEFLECTION = 0.7  # the share of the last direction in the next
_FIRST_STEP = 0.6  # a factor on Polyak's
_PATIENCE = 10  # after so many steps without a lower surplus, the step shrinks
_OVERSHOOT, _MOST_DROP = 0.5, 3.0  # a step aims this far below zero, or below the best surplus
_AVERAGING = 0.06  # the weight of the last answer in a share
_REACH = 3.0  # losses are exact up to this size
_SAFETY = 1e-9  # relative; added to the surplus, against rounding errors


class Node(NamedTuple):
    descent: Rows[Descent]
    machines: Rows[Machine]
    pairs: Pairs
    schedule: Ints  # NOWHERE for the free jobs
    free: Ints
    multipliers: Floats  # by job; the best so far


class Scratch(NamedTuple):
    tables: Tables
    steps_left: Ints  # one number
    trial: Floats  # multipliers
    excess: Floats  # the subgradient: the number of machines that take each job, less one
    direction: Floats
    if_in: Floats  # by pair; see `write_losses`
    if_out: Floats


def begin_descent(node: Node, scratch: Scratch, steps: int) -> None:
    descent = node.descent[0]
    descent.best, descent.stalled, descent.factor = math.inf, 0, _FIRST_STEP
    scratch.steps_left[0], scratch.trial[:] = steps, node.multipliers


@kernel
def descend(node: Node, scratch: Scratch, budget: int) -> int:
    """Take steps within the budget. After the last, write the losses at the best multipliers."""
    descent, core = node.descent[0], scratch.tables.core[0]
    core.work = 0
    if descent.best == math.inf:
        for machine in node.machines:
            set_load_multiplier(machine, node.pairs, node.multipliers)
        core.work += 30 * len(node.pairs.job)
    while scratch.steps_left[0] >= 0 and core.work < budget:
        is_last = scratch.steps_left[0] == 0
        if is_last:
            copy_into(scratch.trial, node.multipliers)
        surplus = _surplus(node, scratch, min(descent.best, _REACH) if is_last else 0.0, is_last)
        if surplus < 0:
            return REFUTED
        if _is_covered(node, scratch):
            return COVERED
        scratch.steps_left[0] -= 1
        if is_last:
            descent.best = surplus
            break
        if subgradient.improves(descent, surplus, _PATIENCE):
            copy_into(node.multipliers, scratch.trial)
        _step(node, scratch, surplus)
    return OPEN


@inlined
def _surplus(node: Node, scratch: Scratch, reach: float, with_losses: bool) -> float:
    pairs, surplus = node.pairs, 0.0
    for job in node.free:
        surplus -= scratch.trial[job]
        scratch.excess[job] = -1
    for machine in node.machines:
        pack(machine, pairs, scratch.trial, scratch.tables, reach)
        surplus += machine.bound + _SAFETY * machine.ideal
        if with_losses:
            write_losses(machine, scratch.tables, scratch.if_in, scratch.if_out)
    for pair, job in enumerate(pairs.job):
        taken = 1.0 if pairs.is_taken[pair] else 0.0
        scratch.excess[job] += taken
        pairs.share[pair] += _AVERAGING * (taken - pairs.share[pair])
    scratch.tables.core[0].work += 4 * len(pairs.job) + 8 * len(node.free)
    return surplus


@inlined
def _is_covered(node: Node, scratch: Scratch) -> bool:
    for job in node.free:
        if scratch.excess[job] < 0:
            return False
    return True


@inlined
def _step(node: Node, scratch: Scratch, surplus: float) -> None:
    """The multiplier of a job that is taken too often falls, and that of one that is left rises."""
    descent, direction, trial = node.descent[0], scratch.direction, scratch.trial
    norm = subgradient.deflect(direction, scratch.excess, trial, node.free, _DEFLECTION)
    drop = min(surplus - descent.best, _MOST_DROP) + min(descent.best, _MOST_DROP) + _OVERSHOOT
    subgradient.step(trial, direction, node.free, descent.factor * drop / (norm + 1e-3))
