"""This module holds bounds from bin packing, for uniform and identical machines."""

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import allocating
from bnbexp.scheduling.uniform.bounding import GreedyLp, capacity
from bnbexp.search.clock import must_stop
from bnbexp.search.model import Model
from bnbexp.tuned.tuning import Tuning

_MAX_WORK = 2_000_000  # jobs times machines; past it, only the longest jobs are looked at


def attach(model: Model, tuning: Tuning) -> None:
    tuning.tighten = Step(count_jobs, model.steps["bounding"].data)


@allocating
def count_jobs(lp: GreedyLp) -> float:
    child, m = lp.node.exchange.child[0], len(lp.by_speed)
    jobs = min(len(lp.node.free), _MAX_WORK // m)
    must_stop(lp.node.exchange.clock[0], jobs * m)
    if child.nodes == 1:
        return float(_counting_bound(lp, jobs))
    makespan = int(np.ceil(child.cutoff)) - 1
    return 0.0 if _may_fit(lp, jobs, makespan) else makespan + 1.0


@allocating
def _counting_bound(lp: GreedyLp, most: int) -> int:
    """Of the q m + r longest jobs, some s <= r machines get s (q + 1), at best the shortest."""
    m, bound = len(lp.by_speed), 0
    before = np.zeros(most + 1, np.int64)
    for job in range(most):
        before[job + 1] = before[job] + lp.node.sizes[job, 0]
    for jobs in range(1, len(before)):
        each, speed = (jobs - 1) // m + 1, 0
        for crowded in range(1, (jobs - 1) % m + 2):
            speed += lp.node.speeds[lp.by_speed[crowded - 1]]
            bound = max(bound, -((before[jobs - crowded * each] - before[jobs]) // speed))
    return bound


@allocating
def _may_fit(lp: GreedyLp, most: int, makespan: int) -> bool:
    """Return False if, for some k, the machines cannot hold the k longest free jobs.

    A machine takes no more of them than it could take of their shortest ones, and no more work
    than that many of the longest that fit.
    """
    node, room = lp.node, lp.node.overheads.copy()
    for machine in range(len(room)):
        room[machine] = capacity(lp, machine, makespan) - room[machine]
    before, jobs = np.zeros(most + 1, np.int64), 0
    for job in range(most):
        if node.free[job]:
            before[jobs + 1], jobs = before[jobs] + node.sizes[job, 0], jobs + 1
    count = np.zeros(len(room), np.int64)  # of the k jobs, the most that each machine can take
    first = np.zeros(len(room), np.int64)  # and the longest one that fits on it
    for k in range(1, jobs + 1):
        places, usable = 0, 0
        for machine in range(len(room)):
            if before[k] - before[k - 1] > room[machine]:
                first[machine] += 1
            while (
                count[machine] < k and before[k] - before[k - count[machine] - 1] <= room[machine]
            ):
                count[machine] += 1
            places += count[machine]
            usable = min(usable, before[k]) + min(
                room[machine], before[first[machine] + count[machine]] - before[first[machine]]
            )
        if places < k or usable < before[k]:
            return False
    return True
