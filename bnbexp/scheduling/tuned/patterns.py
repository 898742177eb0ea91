"""The pattern LP of Gilmore and Gomory: can m bins of one capacity hold the jobs, fractionally?

Equal jobs form one row. A primal simplex takes its columns from one knapsack table. Its answer is
never trusted: a makespan is refuted only if, under the multipliers as worths, m knapsacks take
less than all jobs are worth. An LP that is not refuted is rounded to a schedule.
"""

from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, copy_into, fill, kernel
from bnbexp.scheduling.tuned.common_divisor import divisor_of
from bnbexp.scheduling.tuned.repacking import Repacker
from bnbexp.scheduling.uniform.bounding import GreedyLp
from bnbexp.search.bellman import count_taken, fill_table
from bnbexp.search.model import Model
from bnbexp.search.revised_simplex import UNBOUNDED, add_multiple, pivot
from bnbexp.search.routines import Context

_GOING, _REFUTED, _NOT_REFUTED = range(3)
_MAX_ROWS = 350  # the shortest jobs beyond them are left out, which only relaxes the test
_MAX_CELLS = 1_500_000
_MAX_JOBS_A_MACHINE = 12  # on average; with more, the mean load is hard to beat
_WORK_A_CALL = 3_000_000
_PIVOTS_A_ROW = 30  # after which the LP is given up
_SAFETY = 1e-10  # relative; by which a refutation must hold, against rounding errors
# The simplex's tolerances, on which no proof rests.
_LEAST_AMOUNT, _LEAST_GAIN = 1e-5, 1e-9


class Master(NamedTuple):
    """The LP over the patterns found so far."""

    sizes: Ints  # by row
    demands: Floats
    items: Ints  # rows, each as often as a bin can hold its jobs
    patterns: Floats  # the basis, a row a column; a surplus has a negative entry
    inverse: Floats
    amounts: Floats  # of the basic columns
    worth: Floats  # the rows' multipliers
    column: Floats  # the one that enters
    change: Floats  # of the amounts, for a unit of that column
    table: Floats


def attach(model: Model) -> None:
    n, m, speeds = model.instance.n, model.instance.m, model.data.speeds
    if m < n <= _MAX_JOBS_A_MACHINE * m and speeds.min() == speeds.max():
        lp = cast(GreedyLp, model.steps["bounding"].data)
        model.routines.append(partial(_routine, lp, divisor_of(model)))


def _routine(lp: GreedyLp, divisor: int, context: Context) -> Iterator[None]:
    """Bisect for the least makespan that is not refuted, trying first what would end the search."""
    if not context.reserve(30 * 2**20):
        return
    sizes, speed, m = lp.node.sizes[:, 0], int(lp.node.speeds[0]), len(lp.by_speed)
    repacker, high = Repacker(lp, divisor, context), context.incumbent
    while context.floor < (high := min(high, context.target)):
        makespan = high - 1 if high == context.target else (context.floor + high - 1) // 2
        master = yield from _solve(context, sizes, makespan * speed, m)
        if master is None:
            context.raise_floor(makespan + 1)
        else:
            high = makespan
            repacker.take(_rounded(master, sizes, m))
            yield from repacker.aim_at(makespan, 3)
    for attempt in range(1, 1000):
        yield from _dive(context, repacker, sizes, speed, m, attempt)


def _dive(
    context: Context, repacker: Repacker, sizes: Ints, speed: int, m: int, attempt: int
) -> Iterator[None]:
    """Keep the fullest patterns, solve the LP of the rest again, and so on."""
    makespan = min(context.incumbent - 1, max(context.floor, context.goal) + (attempt - 1) // 2 % 3)
    machines, used, random = np.full(len(sizes), -1), 0, np.random.RandomState(attempt)
    while used < m and len(left := np.flatnonzero(machines < 0)):
        master = yield from _solve(context, sizes[left], makespan * speed, m - used)
        if master is None:
            break
        master.amounts[:] *= random.uniform(1, 1 + 0.1 * min(attempt - 1, 9), len(master.amounts))
        kept = _rounded(master, sizes[left], max(1, (m - used) // 4))
        machines[left[kept >= 0]], used = kept[kept >= 0] + used, used + max(1, kept.max() + 1)
    repacker.take(machines)
    yield from repacker.aim_at(makespan, 4)
    yield


def _solve(
    context: Context, jobs: Ints, capacity: int, m: int
) -> Generator[None, None, Master | None]:
    """None if the jobs, which come longest first, surely do not fit."""
    lengths, demands = (
        column[::-1][:_MAX_ROWS] for column in np.unique(jobs[jobs > 0], return_counts=True)
    )
    if len(lengths) and lengths[0] > capacity:
        return None
    copies, rows = np.minimum(demands, capacity // lengths), len(lengths)
    items = np.repeat(np.arange(rows), copies)
    unit = 1 + capacity // max(1, _MAX_CELLS // (1 + len(items)))
    master = Master(
        sizes=lengths // unit,
        demands=demands.astype(float),
        items=items,
        patterns=np.diag(copies * 1.0),
        inverse=np.diag(1 / copies),
        amounts=demands * (1 + 1e-7 * np.cos(np.arange(rows))) / copies,  # perturbed: no cycling
        worth=1 / copies,
        column=np.zeros(rows),
        change=np.zeros(rows),
        table=np.empty((len(items) + 1, capacity // unit + 1)),
    )
    work = master.table.size // 4 + 2 * rows**2 + 100
    pivots_a_call, most_pivots = 1 + _WORK_A_CALL // work, _PIVOTS_A_ROW * rows
    for _ in range(1 + most_pivots // pivots_a_call):
        outcome, done = context.run(_pivot, master, m, min(pivots_a_call, most_pivots))
        context.count(done * work + 50_000)
        yield
        if outcome != _GOING:
            break
    return None if outcome == _REFUTED else master


def _rounded(master: Master, jobs: Ints, m: int) -> Ints:
    """Up to m machines, from the patterns that the LP uses most; -1 for the other jobs."""
    machines, used = np.full(len(jobs), -1), 0
    ends = np.cumsum(master.demands).astype(int)
    taken, amounts = (
        ends - master.demands.astype(int),
        master.amounts * (master.patterns.sum(axis=1) > 0),
    )
    while used < m and amounts.max(initial=0) > _LEAST_AMOUNT:
        best = amounts.argmax()
        pattern = master.patterns[best].astype(int)
        if (taken + pattern > ends).any():
            amounts[best] = 0
            continue
        for row in np.flatnonzero(pattern):
            machines[taken[row] : taken[row] + pattern[row]] = used
        amounts[best] -= 1
        taken, used = taken + pattern, used + 1
    return machines


@kernel
def _pivot(master: Master, m: int, pivots: int) -> tuple[int, int]:
    rows, capacity = len(master.sizes), master.table.shape[1] - 1
    for done in range(pivots):
        bins, total, lowest = 0.0, 0.0, 0
        for basic in range(rows):
            if _is_pattern(master.patterns[basic]):
                bins += master.amounts[basic]
        if bins <= m + _LEAST_AMOUNT:
            return _NOT_REFUTED, done
        for row in range(rows):
            lowest = row if master.worth[row] < master.worth[lowest] else lowest
            total += max(0.0, master.worth[row]) * master.demands[row]
        fill(master.column, 0)
        if master.worth[lowest] < -_LEAST_GAIN:
            master.column[lowest], gain = -1, master.worth[lowest]
        else:
            fill_table(master.table, master.items, master.sizes, master.worth, capacity)
            most = count_taken(master.table, master.items, master.sizes, capacity, master.column)
            if m * most < total * (1 - _SAFETY):
                return _REFUTED, done
            if most <= 1 + _LEAST_GAIN:
                return _NOT_REFUTED, done
            gain = 1 - most
        if not _exchange(master, gain):
            return _NOT_REFUTED, done
    return _GOING, pivots


@kernel
def _is_pattern(column: Floats) -> bool:
    lowest = 0.0
    for entry in column:
        lowest = entry if entry < lowest else lowest
    return lowest == 0


@kernel
def _exchange(master: Master, gain: float) -> bool:
    """Let `column` enter the basis."""
    rows = len(master.sizes)
    fill(master.change, 0)
    for row in range(rows):
        if master.column[row] != 0:
            add_multiple(master.change, master.inverse[row], master.column[row])
    leaving, _ = pivot(master.inverse, master.amounts, master.worth, master.change, gain)
    if leaving != UNBOUNDED:
        copy_into(master.patterns[leaving], master.column)
    return leaving != UNBOUNDED
