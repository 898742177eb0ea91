"""This module holds two bounds for unrelated machines that know that a machine takes whole jobs.

Counting: within a makespan, each machine can take only so many jobs. And the configuration LP
(Bansal and Sviridenko 2006), by the test of `machine_knapsacks`: its multipliers are improved at
the least makespan that still stands, and each set of them refutes all the makespans that it can.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, IntTable, fill, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search import heap
from bnbexp.search.heap import Entry
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.shared import subgradient
from bnbexp.tuned.shared.bellman import count_taken, fill_table
from bnbexp.tuned.shared.subgradient import Descent
from bnbexp.tuned.tuning import Tuning

_MAX_ROOM = 2048  # past these, times are divided and rounded down, which only relaxes the test
_MAX_CELLS = 2_000_000
_WORK_A_CALL = 2_000_000
_DEFLECTION = 0.9
_OVERSHOOT = 0.003  # of the multipliers' sum: how far past a refutation a step aims
_PATIENCE = 25  # steps without progress, after which the step shrinks
_GRAIN = 1e-7  # a smaller gain is no progress
_LEAST_NORM = 0.1
_LEAST_LOAD_MULTIPLIER = 0.001  # of all machines together
_LEAST_JOB_MULTIPLIER = 1e-9
_SAFETY = 1e-9  # relative; by which a refutation must hold, against rounding errors
_LEAST_STEP = 0.01


class Ascent(Record):
    standing: int  # the least makespan that is not refuted, divided


class Dual(NamedTuple):
    ascent: Rows[Ascent]
    descent: Rows[Descent]  # of what the machines take beyond the total, at that makespan
    every: Ints  # job
    sizes: IntTable  # [machine, job], divided
    by_size: IntTable  # each machine's jobs, shortest first
    most: Ints  # jobs that each machine can take
    multipliers: Floats
    direction: Floats
    uses: Floats
    taken: Floats  # by all machines, for each makespan
    table: FloatTable
    jobs: Ints
    best: Rows[Entry]


def attach_counting(model: Model, tuning: Tuning) -> None:
    if model.instance.n:
        tuning.before_the_root["counting"] = partial(_count, model.data)


def attach(model: Model, tuning: Tuning) -> None:
    if model.instance.n:
        tuning.routines["configuration_lp"] = partial(_routine, model.data)
        tuning.kernels.append((_ascend,))


def _count(node: Subproblem, context: Context) -> Iterator[None]:
    """Of all sums of a machine's k shortest times, the makespan is at least the n-th smallest."""
    n, sums = len(node.sizes), np.cumsum(np.sort(node.sizes, axis=0), axis=0, dtype=float)
    context.raise_bound(min(np.partition(sums.ravel(), n - 1)[n - 1], node.state[0].forbidden))
    yield


def _routine(node: Subproblem, context: Context) -> Iterator[None]:
    (n, m), top = node.sizes.shape, context.incumbent - 1
    if not context.reserve(8 * min(_MAX_CELLS, (n + 1) * min(_MAX_ROOM, top + 1)) + 40 * n * m):
        return
    unit, times = 1 + top // min(_MAX_ROOM, _MAX_CELLS // n), np.minimum(node.sizes.T, top + 1)
    sizes, by_size = np.ascontiguousarray(times // unit), np.argsort(times, axis=1, kind="stable")
    most = (np.cumsum(np.sort(sizes, axis=1), axis=1) <= top // unit).sum(axis=1)
    load_multipliers = context.root_multipliers[:, None] + _LEAST_LOAD_MULTIPLIER / m
    multipliers = (load_multipliers * times).min(axis=0) + _LEAST_JOB_MULTIPLIER
    ascent = Ascent.new()
    ascent[0].standing, descent = context.dual_bound // unit, Descent.new()
    dual = Dual(
        ascent,
        descent,
        np.arange(n),
        sizes,
        np.ascontiguousarray(by_size),
        most,
        multipliers / multipliers.mean(),
        direction=np.zeros(n),
        uses=np.zeros(n),
        taken=np.empty(top // unit + 1),
        table=np.empty((n + 1, top // unit + 1)),
        jobs=np.empty(n, np.int64),
        best=Entry.empty(n + 1),
    )
    while descent[0].factor > _LEAST_STEP and ascent[0].standing * unit < context.stopping_bound:
        context.count(
            context.run(_ascend, dual, (context.stopping_bound - 1) // unit, _WORK_A_CALL)
        )
        context.raise_bound(int(ascent[0].standing) * unit)
        yield


@kernel
def _ascend(dual: Dual, top: int, budget: int) -> int:
    """Take some steps of a deflected subgradient. Returns their work."""
    ascent, descent, n, work = dual.ascent[0], dual.descent[0], len(dual.multipliers), 0
    while work < budget and ascent.standing <= top:
        fill(dual.uses, -1)
        fill(dual.taken, 0)
        for machine in range(len(dual.sizes)):
            jobs, sizes = dual.jobs[: _undominated(dual, machine, top)], dual.sizes[machine]
            fill_table(dual.table, jobs, sizes, dual.multipliers, top)
            count_taken(dual.table, jobs, sizes, ascent.standing, dual.uses)
            for room in range(ascent.standing, top + 1):
                dual.taken[room] += dual.table[0, room]
            work += 2 * n + len(jobs) * (20 + top // 4) + 50
        total = 0.0
        for multiplier in dual.multipliers:
            total += multiplier
        while ascent.standing <= top and dual.taken[ascent.standing] < total * (1 - _SAFETY):
            ascent.standing, descent.best = ascent.standing + 1, math.inf
        surplus = dual.taken[min(ascent.standing, top)] / total - 1
        subgradient.improves(descent, np.rint(surplus / _GRAIN) * _GRAIN, _PATIENCE)
        norm = subgradient.deflect(
            dual.direction, dual.uses, dual.multipliers, dual.every, _DEFLECTION
        )
        drop = descent.factor * _OVERSHOOT * total
        subgradient.step(dual.multipliers, dual.direction, dual.every, drop / (norm + _LEAST_NORM))
        for job in range(n):
            dual.multipliers[job] = max(_LEAST_JOB_MULTIPLIER, dual.multipliers[job]) * n / total
    return work


@inlined
def _undominated(dual: Dual, machine: int, room: int) -> int:
    """List the jobs that fit, but for those with a machine's fill of shorter, dearer ones."""
    count, size, most = 0, 0, dual.most[machine]
    for job in dual.by_size[machine]:
        if dual.sizes[machine, job] > room:
            break
        if size == most:
            if dual.multipliers[job] <= -dual.best[0].key:
                continue
            heap.pop(dual.best, size)
            size -= 1
        heap.push(dual.best, size, -dual.multipliers[job], job)
        dual.jobs[count] = job
        count, size = count + 1, size + 1
    return count
