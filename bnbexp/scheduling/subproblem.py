"""This module holds a node's scheduling problem, as arrays: the fixed jobs, and the schedule in
hand.
"""

from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Flags, Ints, copy_into, fill, inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.scaling import ScaledSchedule
from bnbexp.search.state import Exchange

NOWHERE = -1


class State(Record):
    forbidden: int  # the size of a pair that is not allowed
    last_job: int  # fixed by the child in hand, or -1
    has_speeds: bool
    by_level: bool  # all nodes of a level must fix the same jobs
    fractional_count: int
    part_count: int


class Part(Record):
    """This is a part of a split job in the LP's solution. What its parts leave lies
    on its `home`.
    """

    job: int
    machine: int
    amount: float  # of its size; on unrelated machines, its share


class Subproblem(NamedTuple):
    exchange: Exchange
    state: Rows[State]
    sizes: Ints  # as in `ScaledSchedule`
    speeds: Ints
    shortest: Ints  # each job's least time
    free: Flags
    fixed: Ints  # for each job that is not free: its machine
    overheads: Ints  # the loads of the fixed jobs
    machine: Ints  # the schedule in hand; NOWHERE for a fractional job until it is rounded
    loads: Ints  # of that schedule
    fractional: Ints
    home: Ints  # for each fractional job: a machine that holds a part of it
    parts: Rows[Part]
    scratch: Ints  # four rows of m + 1


def new_subproblem(exchange: Exchange, scaled: ScaledSchedule, sizes: Ints) -> Subproblem:
    n, m, state = len(sizes), len(scaled.speeds), State.new()
    state[0].forbidden, state[0].last_job = scaled.forbidden, -1
    fastest = scaled.speeds.max()
    state[0].has_speeds, state[0].by_level = fastest > 1, len(exchange.profile) > 0
    fixed, machine, home = np.empty((3, n), np.int64)
    overheads, loads, fractional = np.zeros((3, m), np.int64)
    return Subproblem(
        exchange,
        state,
        sizes,
        scaled.speeds,
        sizes.min(axis=1) // fastest,
        np.ones(n, np.bool_),
        fixed,
        overheads,
        machine,
        loads,
        fractional,
        home,
        Part.empty(2 * m + 4),
        np.empty((4, m + 1), np.int64),
    )


@inlined
def size(node: Subproblem, job: int, machine: int) -> int:
    return node.sizes[job, min(machine, node.sizes.shape[1] - 1)]


@inlined
def fastest_machine(node: Subproblem, job: int) -> int:
    """Of equal ones, the first."""
    machine = 0
    while node.sizes[job, machine] != node.shortest[job]:
        machine += 1
    return machine


@inlined
def finish(node: Subproblem, machine: int, load: int) -> int:
    """Return the time that the machine takes for a load."""
    speed = node.speeds[machine]
    return load if speed == 1 else (load + speed - 1) // speed


@inlined
def makespan(node: Subproblem, loads: Ints) -> int:
    top = 0
    if not node.state[0].has_speeds:
        for load in loads:
            top = max(top, load)
        return top
    for machine, load in enumerate(loads):
        top = max(top, finish(node, machine, load))
    return top


@inlined
def enter(node: Subproblem) -> float:
    fill(node.free, True)
    fill(node.overheads, 0)
    for row in range(node.exchange.child[0].depth - 1):
        _put(node, node.exchange.path[row].item, node.exchange.path[row].choice)
    node.state[0].last_job = -1
    return 0.0


@inlined
def fix(node: Subproblem) -> float:
    state, child = node.state[0], node.exchange.child[0]
    if size(node, child.item, child.choice) >= state.forbidden:
        return 0.0
    last = state.last_job
    if last >= 0:
        node.free[last] = True
        node.overheads[node.fixed[last]] -= size(node, last, node.fixed[last])
    _put(node, child.item, child.choice)
    state.last_job = child.item
    return 1.0


@inlined
def _put(node: Subproblem, job: int, machine: int) -> None:
    node.free[job], node.fixed[job] = False, machine
    node.overheads[machine] += size(node, job, machine)


@inlined
def add_part(node: Subproblem, job: int, machine: int, amount: float) -> None:
    part = node.parts[node.state[0].part_count]
    part.job, part.machine, part.amount = job, machine, amount
    node.state[0].part_count += 1


@inlined
def tally(node: Subproblem) -> None:
    """From `machine`, work out the loads and list the fractional jobs."""
    count = 0
    fill(node.loads, 0)
    for job, machine in enumerate(node.machine):
        if machine == NOWHERE:
            node.fractional[count], count = job, count + 1
        else:
            node.loads[machine] += size(node, job, machine)
    node.state[0].fractional_count = count


@inlined
def place(node: Subproblem, job: int, machine: int) -> None:
    node.machine[job] = machine
    node.loads[machine] += size(node, job, machine)


@inlined
def offer(node: Subproblem) -> float:
    """Return the makespan of the schedule in hand, which is kept if it beats the incumbent."""
    value = float(makespan(node, node.loads))
    if value < node.exchange.child[0].incumbent:
        copy_into(node.exchange.best, node.machine)
    return value
