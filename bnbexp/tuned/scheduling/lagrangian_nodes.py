"""This module defines how the nodes of `lagrangian_tree.py` are made."""

import numpy as np

from bnbexp.jit.kernels import Flags, Floats, Ints
from bnbexp.jit.records import as_array
from bnbexp.scheduling.subproblem import NOWHERE
from bnbexp.tuned.scheduling.core_tables import Machine, Pairs
from bnbexp.tuned.scheduling.job_multipliers import Node
from bnbexp.tuned.shared.subgradient import Descent

_USUAL_REGRET = 5  # the step lengths suit a job's second machine that costs up to this much more
_TIE_BREAK = 0.02  # noise on the first multipliers
_SAFETY = 1e-9  # relative, against rounding errors


def root_node(
    times: Ints,
    is_allowed: Flags,
    makespan: int,
    places: Ints,
    load_multipliers: Floats,
    count_multipliers: Floats,
) -> Node | None:
    """Keep the pairs whose reduced cost in the LP is no more than all of them may add up to."""
    n, m = times.shape
    costs = np.where(is_allowed, load_multipliers * times + count_multipliers, np.inf)
    least, second = np.partition(costs, 1, axis=1)[:, :2].T
    most = makespan * load_multipliers.sum() + (count_multipliers * places).sum()
    spare = most * (1 + _SAFETY) - least.sum()
    machine, job = np.nonzero((costs - least[:, None] <= spare).T)
    job, machine = job.copy(), machine.copy()  # contiguous
    regret = np.median(np.minimum(second - least, most))
    scale = m / max(1, m * regret / _USUAL_REGRET)
    machines = as_array(Machine.new(m))
    machines["room"], machines["places"], machines["count_multiplier"] = (
        makespan,
        places,
        scale * count_multipliers,
    )
    pairs = Pairs(job, machine, times[job, machine], np.zeros(len(job), bool), np.zeros(len(job)))
    multipliers = scale * least + np.random.RandomState(0).uniform(0, _TIE_BREAK, n)
    unsettled = Node(Descent.new(), machines, pairs, np.full(n, NOWHERE), np.arange(n), multipliers)
    return child_node(unsettled, np.ones(len(job), bool))


def child_node(node: Node, stays: Flags) -> Node | None:
    """A job that has one left is fixed. None if that leaves no schedule."""
    machines, schedule, free = as_array(node.machines).copy(), node.schedule.copy(), node.free
    kept, rooms, m = np.flatnonzero(stays), machines["room"], len(machines)
    while True:
        job, machine, size = (column[kept] for column in node.pairs[:3])
        options = np.bincount(job, minlength=len(schedule))
        if not options[free].all():
            return None
        is_last = options[job] == 1
        if len(last := np.flatnonzero(is_last)):
            schedule[job[last]], free = machine[last], free[options[free] > 1]
            np.subtract.at(rooms, machine[last], size[last])
            machines["places"] -= np.bincount(machine[last], minlength=m)
            if rooms.min() < 0:
                return None
        fits = size <= rooms[machine]
        kept = kept[fits & ~is_last]
        if (fits | is_last).all():
            break
    pairs = Pairs(*(column[kept] for column in node.pairs))
    edges = pairs.machine.searchsorted(np.arange(m + 1))
    machines["first"], machines["last"] = edges[:-1], edges[1:]
    return Node(Descent.new(), machines, pairs, schedule, free, node.multipliers.copy())


def using(node: Node, used: Ints) -> Flags:
    """Return the pairs that stay if these are used."""
    is_decided = np.zeros(len(node.schedule), bool)
    is_decided[node.pairs.job[used]] = True
    stays = ~is_decided[node.pairs.job]
    stays[used] = True
    return stays
