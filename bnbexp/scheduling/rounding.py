"""This module holds ways to give each fractional job one machine.

Whole jobs stay where the LP has them.
"""

from bnbexp.jit.kernels import Ints, fill, inlined, kernel
from bnbexp.scheduling.subproblem import Subproblem, fastest_machine, finish, offer, place
from bnbexp.search.built_in import built_in
from bnbexp.search.clock import must_stop

_UNREACHED = 2**62


@built_in("AS", "rounding")
def all_to_shortest(node: Subproblem) -> float:
    """Give each fractional job j the machine with the least p_ji (the paper, Section 3)."""
    _to_fastest(node, node.fractional[: node.state[0].fractional_count])
    return offer(node)


@inlined
def _to_fastest(node: Subproblem, jobs: Ints) -> None:
    for job in jobs:
        place(node, job, fastest_machine(node, job))


@built_in("BM", "rounding")
def best_matching(node: Subproblem) -> float:
    """Give the fractional jobs distinct machines, with the least makespan (the paper, Section 6.2).

    This is a bottleneck assignment. Jobs join one by one, each along the augmenting path whose
    highest resulting load is least; the path is found as in Dijkstra's algorithm.
    """
    guest, reach = node.scratch[0], node.scratch[1]
    previous, settled, m = node.scratch[2], node.scratch[3], len(node.loads)
    fill(guest, -1)
    for newcomer in node.fractional[: node.state[0].fractional_count]:
        if must_stop(node.exchange.clock[0], m * m // 4):
            _to_fastest(node, node.fractional[: node.state[0].fractional_count])
            return offer(node)
        fill(reach, _UNREACHED)
        fill(settled, 0)
        job, at = newcomer, -1
        while job >= 0:
            nearest, least = -1, _UNREACHED
            for machine in range(m):
                if not settled[machine]:
                    load = node.loads[machine] + node.sizes[job, machine]
                    if load < reach[machine]:
                        reach[machine], previous[machine] = load, at
                    if reach[machine] < least:
                        nearest, least = machine, reach[machine]
            at, job, settled[nearest] = nearest, guest[nearest], 1
        while previous[at] >= 0:
            guest[at], at = guest[previous[at]], previous[at]
        guest[at] = newcomer
    for machine in range(m):
        if guest[machine] >= 0:
            place(node, guest[machine], machine)
    return offer(node)


@built_in("BM", "rounding")
def best_nested_matching(node: Subproblem) -> float:
    """Give the fractional jobs distinct machines, with the least makespan.

    On uniform machines this takes about m log m steps. A machine that can take a job can take any
    shorter one, so a makespan is tested by counting.
    """
    jobs, low, high = node.fractional[: node.state[0].fractional_count], -1, 0
    for job in jobs:  # LST's matching
        home = node.home[job]
        high = max(high, finish(node, home, node.loads[home] + node.sizes[job, 0]))
    if len(jobs):
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if _match_within(node, jobs, middle) else (middle, high)
        _match_within(node, jobs, high)
    for rank, job in enumerate(jobs):
        place(node, job, node.scratch[2, rank])
    return offer(node)


@kernel
def _match_within(node: Subproblem, jobs: Ints, makespan: int) -> bool:
    """The jobs come longest first. Each machine waits at the first one that it can take."""
    waiting, behind, chosen = node.scratch[0], node.scratch[1], node.scratch[2]
    fill(waiting, -1)
    for machine in range(len(node.loads) - 1, -1, -1):
        first, last = 0, len(jobs)
        while first < last:
            middle = (first + last) // 2
            fits = finish(node, machine, node.loads[machine] + node.sizes[jobs[middle], 0])
            first, last = (first, middle) if fits <= makespan else (middle + 1, last)
        waiting[first], behind[machine] = machine, waiting[first]
    rank = 0
    for first in range(len(jobs)):
        while waiting[rank] < 0 and rank < first:
            rank += 1
        if waiting[rank] < 0:
            return False
        chosen[first], waiting[rank] = waiting[rank], behind[waiting[rank]]
    return True


@built_in("LST", "rounding")
def lenstra_shmoys_tardos(node: Subproblem) -> float:
    """Give each fractional job a machine of its own that holds a part of it.

    The makespan is at most 2 T (Lenstra, Shmoys and Tardos 1990).
    """
    for job in node.fractional[: node.state[0].fractional_count]:
        place(node, job, node.home[job])
    return offer(node)


@built_in("LS", "rounding")
def list_scheduling(node: Subproblem) -> float:
    """On identical machines, give each fractional job, longest first, the least loaded machine.

    The makespan is at most T plus the longest of them (Graham 1966), where AS may add m times
    that. So Theorem 2's depth falls to m / epsilon, as the paper's conclusion says of a rounding
    that it does not name.
    """
    for job in node.fractional[: node.state[0].fractional_count]:
        lightest = 0
        for machine, load in enumerate(node.loads):
            if load < node.loads[lightest]:
                lightest = machine
        place(node, job, lightest)
    return offer(node)
