"""Bounds from bin packing, for uniform and identical machines. Amounts are in units of work."""

import numpy as np

from bnbexp.jit.compiler import allocating
from bnbexp.scheduling.subproblem import Shop
from bnbexp.scheduling.uniform.bounding import Pour


@allocating
def counting_bound(pour: Pour) -> int:
    """Of the q m + r longest jobs, some s <= r machines get s (q + 1), at best the shortest."""
    m, bound = len(pour.speeds), 0
    before = np.zeros(len(pour.work) + 1, np.int64)
    for job, work in enumerate(pour.work):
        before[job + 1] = before[job] + work
    for jobs in range(1, len(before)):
        each, speed = (jobs - 1) // m + 1, 0
        for crowded in range(1, (jobs - 1) % m + 2):
            speed += pour.speeds[pour.by_speed[crowded - 1]]
            bound = max(bound, -((before[jobs - crowded * each] - before[jobs]) // speed))
    return bound


@allocating
def may_fit(shop: Shop, pour: Pour, makespan: int) -> bool:
    """False if, for some k, the k longest free jobs are too many or too much for the machines.

    A machine takes no more of them than it could take of their shortest ones, and no more work
    than that many of the longest that fit.
    """
    room = (makespan - shop.overheads) * pour.speeds
    work = pour.work[shop.free]
    before = np.zeros(len(work) + 1, np.int64)
    for job in range(len(work)):
        before[job + 1] = before[job] + work[job]
    count, first = np.zeros(len(room), np.int64), np.zeros(len(room), np.int64)
    for k in range(1, len(before)):
        places, usable = 0, 0
        for machine in range(len(room)):
            first[machine] += work[k - 1] > room[machine]
            while (
                count[machine] < k and before[k] - before[k - count[machine] - 1] <= room[machine]
            ):
                count[machine] += 1
            places += count[machine]
            usable += min(
                room[machine], before[first[machine] + count[machine]] - before[first[machine]]
            )
        if places < k or usable < before[k]:
            return False
    return True
