"""A node of `lagrangian_tree.py`, and the subgradient method that sets its jobs' worths.

The *surplus* is what the machines can take together, less what all free jobs are worth. Below zero,
it refutes the node.
"""

import math
from typing import NamedTuple

from bnbexp.jit.kernels import Floats, Ints, copy_into, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.tuned.scheduling.core_tables import (
    Machine,
    Pairs,
    Tables,
    pack,
    set_price,
    write_losses,
)

OPEN, REFUTED, COVERED = range(3)  # the last: each job is taken by some machine
_DEFLECTION = 0.7  # the share of the last direction in the next
_FIRST_STEP = 0.6  # a factor on Polyak's
_PATIENCE, _SHRINKING = 10, 0.7  # after so many steps without a lower surplus, the step shrinks
_OVERSHOOT, _MOST_DROP = 0.5, 3.0  # a step aims this far below zero, or below the best surplus
_AVERAGING = 0.06  # the weight of the last answer in a share
_REACH = 3.0  # losses are exact up to this size
_SAFETY = 1e-9  # relative; added to the surplus, against rounding errors


class Descent(Record):
    steps_left: int
    stalled: int
    step: float
    surplus: float  # the least so far


class Node(NamedTuple):
    descent: Rows[Descent]
    machines: Rows[Machine]
    pairs: Pairs
    schedule: Ints  # NOWHERE for the free jobs
    free: Ints
    worth: Floats  # by job; the best so far


class Scratch(NamedTuple):
    tables: Tables
    trial: Floats  # worths
    takers: Floats  # the number of machines that take each job
    direction: Floats
    if_in: Floats  # by pair; see `write_losses`
    if_out: Floats


def begin_descent(node: Node, scratch: Scratch, steps: int) -> None:
    descent = node.descent[0]
    descent.steps_left, descent.stalled, descent.step = steps, 0, _FIRST_STEP
    descent.surplus, scratch.trial[:] = math.inf, node.worth


@kernel
def descend(node: Node, scratch: Scratch, budget: int) -> int:
    """Take steps within the budget. After the last, write the losses at the best worths."""
    descent, core = node.descent[0], scratch.tables.core[0]
    core.work = 0
    if descent.surplus == math.inf:
        for machine in node.machines:
            set_price(machine, node.pairs, node.worth)
        core.work += 30 * len(node.pairs.job)
    while descent.steps_left >= 0 and core.work < budget:
        is_last = descent.steps_left == 0
        if is_last:
            copy_into(scratch.trial, node.worth)
        surplus = _surplus(node, scratch, min(descent.surplus, _REACH) if is_last else 0.0, is_last)
        if surplus < 0:
            return REFUTED
        if _is_covered(node, scratch):
            return COVERED
        descent.steps_left, descent.stalled = descent.steps_left - 1, descent.stalled + 1
        if surplus < descent.surplus or is_last:
            descent.surplus, descent.stalled = surplus, 0
            copy_into(node.worth, scratch.trial)
        elif descent.stalled > _PATIENCE:
            descent.step, descent.stalled = _SHRINKING * descent.step, 0
        if not is_last:
            _step(node, scratch, surplus)
    return OPEN


@inlined
def _surplus(node: Node, scratch: Scratch, reach: float, with_losses: bool) -> float:
    pairs, surplus = node.pairs, 0.0
    for job in node.free:
        surplus -= scratch.trial[job]
        scratch.takers[job] = 0
    for machine in node.machines:
        pack(machine, pairs, scratch.trial, scratch.tables, reach)
        surplus += machine.bound + _SAFETY * machine.ideal
        if with_losses:
            write_losses(machine, scratch.tables, scratch.if_in, scratch.if_out)
    for pair, job in enumerate(pairs.job):
        taken = 1.0 if pairs.is_taken[pair] else 0.0
        scratch.takers[job] += taken
        pairs.share[pair] += _AVERAGING * (taken - pairs.share[pair])
    scratch.tables.core[0].work += 4 * len(pairs.job) + 8 * len(node.free)
    return surplus


@inlined
def _is_covered(node: Node, scratch: Scratch) -> bool:
    fewest = 1.0
    for job in node.free:
        fewest = min(fewest, scratch.takers[job])
    return fewest > 0


@inlined
def _step(node: Node, scratch: Scratch, surplus: float) -> None:
    """A job that is taken too often loses worth, and one that is left gains some."""
    descent, direction, norm = node.descent[0], scratch.direction, 1e-3
    for job in node.free:
        direction[job] = _DEFLECTION * direction[job] + scratch.takers[job] - 1
        norm += direction[job] ** 2
    drop = min(surplus - descent.surplus, _MOST_DROP) + min(descent.surplus, _MOST_DROP)
    length = descent.step * (drop + _OVERSHOOT) / norm
    for job in node.free:
        scratch.trial[job] = max(0.0, scratch.trial[job] - length * direction[job])
