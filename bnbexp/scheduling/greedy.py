"""This module holds a schedule and a bound without any search."""

import heapq
from collections import defaultdict

import numpy as np

from bnbexp.core.instance import Assignment
from bnbexp.jit.kernels import Ints
from bnbexp.scheduling.instance import Scheduling

_MAX_SPEEDS = 16  # with more different speeds, trying every machine at once is quicker


def greedy(instance: Scheduling) -> tuple[Assignment, int]:
    """Put each job, longest first, where it ends soonest (Graham's LPT), and give the simple bound.

    That is the larger of the mean load and the longest job, each job at its least size.
    """
    sizes, speeds = instance.scaled.sizes, instance.scaled.speeds
    least = sizes.min(axis=1)
    order = np.argsort(-least, kind="stable").tolist()
    few_speeds = sizes.shape[1] == 1 and len(set(speeds.tolist())) <= _MAX_SPEEDS
    machines = (_by_heaps if few_speeds else _by_rows)(sizes, speeds, order)
    mean, longest = -(-least.sum() // speeds.sum()), -(-least.max(initial=0) // speeds.max())
    return machines, int(max(mean, longest))


def _by_rows(sizes: Ints, speeds: Ints, order: list[int]) -> list[int]:
    machines, loads = [0] * len(order), np.zeros(len(speeds), np.int64)
    for job in order:
        after = loads + sizes[job]
        machines[job] = machine = int((after / speeds).argmin())
        loads[machine] = after[machine]
    return machines


def _by_heaps(sizes: Ints, speeds: Ints, order: list[int]) -> list[int]:
    machines, lengths = [0] * len(order), sizes[:, 0].tolist()
    loads = defaultdict(list)  # by speed
    for machine, speed in enumerate(speeds.tolist()):
        loads[speed].append((0, machine))
    for job in order:
        if len(loads) > 1:
            speed = min(((queue[0][0] + lengths[job]) / s, s) for s, queue in loads.items())[1]
        load, machines[job] = loads[speed][0]
        heapq.heapreplace(loads[speed], (load + lengths[job], machines[job]))
    return machines
