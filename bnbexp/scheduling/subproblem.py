"""What the three scheduling problems share in a search: the fixed jobs and the schedule in hand."""

from typing import NamedTuple

import numpy as np

from bnbexp.core.problem import Variant
from bnbexp.jit.compiler import Flags, Ints, Records, call_for_index, inlined, record
from bnbexp.scheduling.branching import ScheduleNode

NOWHERE = -1

SETTINGS = record(
    best_matching=np.bool_,
    symmetry=np.bool_,
    last_job=np.int64,  # fixed by the child that was relaxed last, or -1
    fractional_count=np.int64,
)


class Shop(NamedTuple):
    settings: Records
    times: Ints  # [job, machine]
    free: Flags
    fixed: Ints  # for each job that is not free: its machine
    overheads: Ints  # the loads of the fixed jobs
    machine: Ints  # the schedule in hand; NOWHERE for a fractional job until it is rounded
    loads: Ints  # of that schedule
    fractional: Ints
    scratch: Ints  # four rows of m


def new_shop(times: Ints, variant: Variant) -> Shop:
    n, m = times.shape
    settings = np.zeros(1, SETTINGS)
    settings[0].best_matching, settings[0].last_job = variant["rounding"] == "BM", -1
    settings[0].symmetry = variant.get("symmetry") == "on"
    fixed, machine = np.empty((2, n), np.int64)
    overheads, loads, fractional = np.zeros((3, m), np.int64)
    free, scratch = np.ones(n, np.bool_), np.empty((4, m), np.int64)
    return Shop(settings, times, free, fixed, overheads, machine, loads, fractional, scratch)


@inlined
def follow_path(shop: Shop, nodes: Records, node: int) -> None:
    for job in range(len(shop.free)):
        shop.free[job] = True
    for machine in range(len(shop.overheads)):
        shop.overheads[machine] = 0
    while node > 0:
        _fix(shop, nodes[node].fixes, nodes[node].choice)
        node = nodes[node].parent
    shop.settings[0].last_job = -1


@inlined
def move_to_child(shop: Shop, job: int, machine: int) -> None:
    last = shop.settings[0].last_job
    if last >= 0:
        shop.free[last] = True
        shop.overheads[shop.fixed[last]] -= shop.times[last, shop.fixed[last]]
    _fix(shop, job, machine)
    shop.settings[0].last_job = job


@inlined
def _fix(shop: Shop, job: int, machine: int) -> None:
    shop.free[job], shop.fixed[job] = False, machine
    shop.overheads[machine] += shop.times[job, machine]


@inlined
def tally(shop: Shop) -> None:
    """From `machine`, work out the loads and list the fractional jobs."""
    count = 0
    for machine in range(len(shop.loads)):
        shop.loads[machine] = 0
    for job, machine in enumerate(shop.machine):
        if machine == NOWHERE:
            shop.fractional[count], count = job, count + 1
        else:
            shop.loads[machine] += shop.times[job, machine]
    shop.settings[0].fractional_count = count


@inlined
def place(shop: Shop, job: int, machine: int) -> None:
    shop.machine[job] = machine
    shop.loads[machine] += shop.times[job, machine]


@inlined
def highest(loads: Ints) -> int:
    top = 0
    for load in loads:
        top = max(top, load)
    return top


@inlined
def offer(shop: Shop, best: Ints, incumbent: float) -> float:
    """The makespan of the schedule in hand, which is kept if it beats the incumbent."""
    makespan = float(highest(shop.loads))
    if makespan < incumbent:
        for job in range(len(best)):
            best[job] = shop.machine[job]
    return makespan


@inlined
def view(shop: Shop) -> ScheduleNode:
    fractional = shop.fractional[: shop.settings[0].fractional_count]
    return ScheduleNode(shop.times, shop.free, fractional, shop.overheads)


@inlined
def branch(shop: Shop, rule: int) -> int:
    if shop.settings[0].fractional_count == 0:
        # The LP's schedule is whole, yet its bound, rounded down for safety, leaves a gap.
        for job in range(len(shop.free)):
            if shop.free[job]:
                return job
    job = call_for_index(rule, view(shop))
    return job if 0 <= job < len(shop.free) and shop.free[job] else -1
