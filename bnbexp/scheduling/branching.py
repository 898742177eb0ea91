"""Branching rules for scheduling. Ties go to the first job."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnbexp.core.rules import branching_rule


class ScheduleNode(NamedTuple):
    """What a branching rule sees. On uniform and identical machines the longest job is job 0."""

    times: NDArray[np.int64]  # times[job, machine]
    free: NDArray[np.bool_]  # for each job: not fixed
    fractional: NDArray[np.int64]  # the jobs that the LP splits; never empty
    loads: NDArray[np.int64]  # of the fixed jobs


@branching_rule("unrelated", "uniform", "identical")
def mmp(node: ScheduleNode) -> int:
    """Max-min processing time: the fractional job whose shortest time is longest."""
    best, longest = -1, -1
    for job in node.fractional:
        shortest = node.times[job, 0]
        for time in node.times[job]:
            shortest = min(shortest, time)
        if shortest > longest:
            best, longest = job, shortest
    return best


@branching_rule("uniform", "identical")
def lj(node: ScheduleNode) -> int:
    """The longest free job, so that all nodes of a level fix the same jobs."""
    job = 0
    while not node.free[job]:
        job += 1
    return job
