"""The pattern LP of Gilmore and Gomory: can m bins of one capacity hold the jobs, fractionally?

Equal jobs form one row. A primal simplex takes its columns from one knapsack table. Its answer is
never trusted: a makespan is refuted only if, under the multipliers as worths, m knapsacks take
less than all jobs are worth. An LP that is not refuted is rounded to a schedule.
"""

from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, fill, kernel
from bnbexp.scheduling.tuned.repacking import Repacker
from bnbexp.scheduling.uniform.bounding import GreedyLp
from bnbexp.search.bellman import count_taken, fill_table
from bnbexp.search.model import Model
from bnbexp.search.routines import Context

_GOING, _REFUTED, _NOT_REFUTED = range(3)
_MAX_ROWS = 350  # the shortest jobs beyond them are left out, which only relaxes the test
_MAX_CELLS = 1_500_000
_MAX_JOBS_A_MACHINE = 12  # on average; with more, the mean load is hard to beat
_WORK_A_CALL = 3_000_000


class Lp(NamedTuple):
    sizes: Ints  # by row
    demands: Floats
    items: Ints  # rows, each as often as a bin can hold its jobs
    patterns: Floats  # the basis, a row a column; a surplus has a negative entry
    inverse: Floats
    amounts: Floats
    worth: Floats
    column: Floats
    change: Floats
    table: Floats


def attach(model: Model) -> None:
    n, m, speeds = model.instance.n, model.instance.m, model.data.speeds
    if m < n <= _MAX_JOBS_A_MACHINE * m and speeds.min() == speeds.max():
        lp = cast(GreedyLp, model.steps["bounding"].data)
        model.routines.append(partial(_routine, lp))


def _routine(lp: GreedyLp, context: Context) -> Iterator[None]:
    """Bisect for the least makespan that is not refuted, trying first what would end the search."""
    if not context.reserve(30 * 2**20):
        return
    sizes, speed, m = lp.node.sizes[:, 0], int(lp.node.speeds[0]), len(lp.by_speed)
    repacker, high = Repacker(lp, context), context.incumbent
    while context.floor < (high := min(high, context.target)):
        makespan = high - 1 if high == context.target else (context.floor + high - 1) // 2
        own = yield from _solve(context, sizes, makespan * speed, m)
        if own is None:
            context.raise_floor(makespan + 1)
        else:
            high = makespan
            repacker.take(_rounded(own, sizes, m))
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
        own = yield from _solve(context, sizes[left], makespan * speed, m - used)
        if own is None:
            break
        own.amounts[:] *= random.uniform(1, 1 + 0.1 * min(attempt - 1, 9), len(own.amounts))
        kept = _rounded(own, sizes[left], max(1, (m - used) // 4))
        machines[left[kept >= 0]], used = kept[kept >= 0] + used, used + max(1, kept.max() + 1)
    repacker.take(machines)
    yield from repacker.aim_at(makespan, 4)
    yield


def _solve(context: Context, jobs: Ints, capacity: int, m: int) -> Generator[None, None, Lp | None]:
    """None if the jobs, which come longest first, surely do not fit."""
    lengths, demands = (
        own[::-1][:_MAX_ROWS] for own in np.unique(jobs[jobs > 0], return_counts=True)
    )
    if len(lengths) and lengths[0] > capacity:
        return None
    copies, rows = np.minimum(demands, capacity // lengths), len(lengths)
    items = np.repeat(np.arange(rows), copies)
    unit = 1 + capacity // max(1, _MAX_CELLS // (1 + len(items)))
    own = Lp(
        lengths // unit,
        demands.astype(float),
        items,
        np.diag(copies * 1.0),
        np.diag(1 / copies),
        demands * (1 + 1e-7 * np.cos(np.arange(rows))) / copies,  # perturbed, against cycling
        np.zeros(rows),
        np.zeros(rows),
        np.zeros(rows),
        np.empty((len(items) + 1, capacity // unit + 1)),
    )
    work = own.table.size // 4 + 2 * rows**2 + 100
    for _ in range(1 + 30 * rows // (pivots := 1 + _WORK_A_CALL // work)):
        outcome, done = context.run(_pivot, own, m, min(pivots, 30 * rows))
        context.count(done * work + 50_000)
        yield
        if outcome != _GOING:
            break
    return None if outcome == _REFUTED else own


def _rounded(own: Lp, jobs: Ints, m: int) -> Ints:
    """Up to m machines, from the patterns that the LP uses most; -1 for the other jobs."""
    machines, used = np.full(len(jobs), -1), 0
    ends = np.cumsum(own.demands).astype(int)
    taken, amounts = ends - own.demands.astype(int), own.amounts * (own.patterns.sum(axis=1) > 0)
    while used < m and amounts.max(initial=0) > 1e-5:
        pattern = own.patterns[best := amounts.argmax()].astype(int)
        fits = (taken + pattern <= ends).all()
        amounts[best] = amounts[best] - 1 if fits else 0
        for row in np.flatnonzero(pattern * fits):
            machines[taken[row] : taken[row] + pattern[row]] = used
        taken, used = taken + pattern * fits, used + fits
    return machines


@kernel
def _pivot(own: Lp, m: int, pivots: int) -> tuple[int, int]:
    rows, capacity = len(own.sizes), own.table.shape[1] - 1
    for done in range(pivots):
        fill(own.worth, 0)
        bins, total, lowest = 0.0, 0.0, 0
        for basic in range(rows):
            if _is_pattern(own.patterns[basic]):
                bins += own.amounts[basic]
                for row in range(rows):
                    own.worth[row] += own.inverse[basic, row]
        if bins <= m + 1e-5:
            return _NOT_REFUTED, done
        for row in range(rows):
            lowest = row if own.worth[row] < own.worth[lowest] else lowest
            total += max(0.0, own.worth[row]) * own.demands[row]
        fill(own.column, 0)
        if own.worth[lowest] < -1e-9:
            own.column[lowest] = -1
        else:
            fill_table(own.table, own.items, own.sizes, own.worth, capacity)
            most = count_taken(own.table, own.items, own.sizes, capacity, own.column)
            if m * most < total * (1 - 1e-10):
                return _REFUTED, done
            if most <= 1 + 1e-9:
                return _NOT_REFUTED, done
        if not _exchange(own):
            return _NOT_REFUTED, done
    return _GOING, pivots


@kernel
def _is_pattern(column: Floats) -> bool:
    lowest = 0.0
    for entry in column:
        lowest = entry if entry < lowest else lowest
    return lowest == 0


@kernel
def _exchange(own: Lp) -> bool:
    """Let `column` enter the basis."""
    rows, leaving, step = len(own.sizes), -1, np.inf
    fill(own.change, 0)
    for row in range(rows):
        for basic in range(rows * (own.column[row] != 0)):
            own.change[basic] += own.inverse[basic, row] * own.column[row]
    for basic in range(rows):
        if own.change[basic] > 1e-7 and own.amounts[basic] / own.change[basic] < step:
            leaving, step = basic, own.amounts[basic] / own.change[basic]
    if leaving < 0:
        return False
    pivot_row = own.inverse[leaving]
    for row in range(rows):
        pivot_row[row], own.patterns[leaving, row] = (
            pivot_row[row] / own.change[leaving],
            own.column[row],
        )
    for basic in range(rows):
        factor, inverse = own.change[basic], own.inverse[basic]
        if basic != leaving and abs(factor) > 1e-12:
            own.amounts[basic] = max(0.0, own.amounts[basic] - step * factor)
            for row in range(rows):
                inverse[row] -= factor * pivot_row[row]
    own.amounts[leaving] = step
    return True
