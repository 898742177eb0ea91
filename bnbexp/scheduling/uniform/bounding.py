"""This module holds BS on uniform machines, which needs no simplex.

A job that is allowed on a machine is allowed on every faster one. So filling the machines, fastest
first, with the jobs, longest first, succeeds whenever the LP is feasible.
"""

from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Ints, copy_into, inlined
from bnbexp.scheduling.subproblem import NOWHERE, Subproblem, add_part, finish, makespan, place
from bnbexp.search.built_in import built_in
from bnbexp.search.clock import must_stop


class GreedyLp(NamedTuple):
    node: Subproblem
    by_speed: Ints  # the machines, fastest first
    ample: Ints  # for each machine: a time in which it could do all the jobs
    least: Ints  # one number: the larger of the mean load and the longest job's least time


@built_in("BS", "bounding")
def binary_search(lp: GreedyLp) -> float:
    """Find the least integer T at which the LP with only the pairs p_ji <= T is feasible.

    This is the parametric pruning of Lenstra, Shmoys and Tardos (1990).
    """
    node, cutoff = lp.node, np.ceil(lp.node.exchange.child[0].cutoff)
    low = high = max(makespan(node, node.overheads), lp.least[0])
    time = low
    while time < cutoff:
        if not _fits(lp, time):
            if time == high:  # the first try; from this T on every job is allowed everywhere
                high = int(min(cutoff, finish(node, lp.by_speed[-1], node.sizes[0, 0]) + 1))
            low = time
        elif time - low <= 1:
            _split_longest(lp, time)
            break
        else:
            high = time
        if must_stop(node.exchange.clock[0], len(node.free)):
            return float(low)
        time = (low + high + 1) // 2
    return float(time)


@inlined
def capacity(lp: GreedyLp, machine: int, time: int) -> int:
    return min(time, lp.ample[machine]) * lp.node.speeds[machine]


@inlined
def _fits(lp: GreedyLp, time: int) -> bool:
    """Fill at a makespan that leaves room for all the jobs; False if a job is not allowed."""
    node, rank, machine, room, count = lp.node, -1, lp.by_speed[0], 0, 0
    longest_allowed, node.state[0].part_count = capacity(lp, machine, time), 0
    copy_into(node.loads, node.overheads)
    for job in range(len(node.free)):
        if not node.free[job]:
            node.machine[job] = node.fixed[job]
            continue
        whole = left = node.sizes[job, 0]
        while left > room:
            if room > 0:
                if left == whole:
                    node.home[job] = machine
                add_part(node, job, machine, float(room))
                left -= room
            rank += 1
            machine = lp.by_speed[rank]
            longest_allowed = capacity(lp, machine, time)
            room = longest_allowed - node.overheads[machine]
        if whole > longest_allowed:
            return False
        room -= left
        if left == whole:
            node.machine[job] = machine
            node.loads[machine] += whole
        else:
            node.machine[job], node.fractional[count], count = NOWHERE, job, count + 1
            add_part(node, job, machine, float(left))
    node.state[0].fractional_count = count
    return True


@inlined
def _split_longest(lp: GreedyLp, time: int) -> None:
    """Make the longest free job fractional and keep every load, as in the paper's Lemma 5.

    It trades as much work with the first fractional job as that job has on one other machine.
    The lemma overlooks that the longest job may not be allowed there; then nothing changes.
    """
    node, longest, count = lp.node, 0, lp.node.state[0].part_count
    if count == 0:
        return
    while not node.free[longest]:
        longest += 1
    partner, source = node.parts[0].job, node.machine[longest]
    shared = node.parts[0].machine == source
    other, traded = node.parts[int(shared)].machine, node.parts[int(shared)].amount
    if partner == longest or node.sizes[longest, 0] > capacity(lp, other, time):
        return
    if shared and (count == 2 or node.parts[2].job != partner):
        place(node, partner, source)
        node.home[longest] = source
    else:
        node.home[partner], node.home[longest] = source, other
        for rank in range(node.state[0].fractional_count, 0, -1):
            node.fractional[rank] = node.fractional[rank - 1]
        node.state[0].fractional_count += 1
    node.machine[longest], node.fractional[0] = NOWHERE, longest
    node.loads[source] -= node.sizes[longest, 0]
    node.parts[int(shared)].machine = source
    add_part(node, longest, other, traded)
    add_part(node, longest, source, node.sizes[longest, 0] - traded)
