"""An auction for a schedule of a given makespan on unrelated machines, after Bertsekas (1988).

No machine ever passes the makespan, so some jobs wait. A waiting job raises its worth and bids for
the machine where it displaces least. That machine solves a knapsack, and the losers wait in turn.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, copy_into, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.bellman import fill_table
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.search.routines import Context

_MAX_ROOM = 4096  # past these, times are divided and rounded up
_MAX_CELLS = 2_000_000
_MAX_JOBS_A_MACHINE = 60  # on average; with more, rounding the LP loses little
_WORK_A_CALL = 2_000_000
_RAISES = (0.3, 0.1, 0.6, 0.2, 0.05)  # of a job's least cost, in one bid; an auction has one
_COST_WEIGHT = 2.0  # of the time that a job takes, beside what it displaces
_OTHER_BIDDERS = 6  # waiting jobs that join a knapsack


class State(Record):
    waiting: int
    seed: int
    raise_by: float


class Auction(NamedTuple):
    state: Rows[State]
    sizes: Ints  # [machine, job]
    prices: Floats  # of a unit of each machine's time
    least: Floats  # each job's least price times size
    worth: Floats
    pool: Ints  # the waiting jobs
    jobs: Ints  # a row a machine,
    held: Ints  # of this length
    kept: Floats  # [machine, room]: the most worth of its jobs that fits
    table: Floats
    items: Ints


def attach(model: Model) -> None:
    if 0 < model.instance.n <= _MAX_JOBS_A_MACHINE * model.instance.m:
        model.routines.append(partial(_routine, model.data))


def _routine(node: Subproblem, context: Context) -> Iterator[None]:
    """Aim in turn just below the incumbent, and at what would end the search."""
    (n, m), failures = node.sizes.shape, 0
    cells = min(_MAX_CELLS, (n + m) * min(_MAX_ROOM, context.incumbent + 1))
    if not context.reserve(32 * cells + 40 * n * m):  # an auction opens before the last is freed
        return
    for turn in itertools.count(1):
        makespan = min(context.incumbent - 1, context.goal if failures % 2 else context.incumbent)
        own = _open(node, context.root_multipliers + 0.001 / m, makespan)
        own.state[0].seed, own.state[0].raise_by = turn, _RAISES[failures // 2 % len(_RAISES)]
        context.count(10 * n * m + 50_000)
        for _ in range((10 + 2 * failures) * bool(np.isfinite(own.least).all())):
            context.count(context.run(_bid, own, _WORK_A_CALL))
            if own.state[0].waiting == 0 or not context.floor <= makespan < context.incumbent:
                break
            yield
        if own.state[0].waiting == 0:
            _offer(node, context, own)
        failures += own.state[0].waiting > 0
        yield


def _open(node: Subproblem, prices: Floats, makespan: int) -> Auction:
    (n, m), state = node.sizes.shape, State.zeros()
    unit = 1 + makespan // min(_MAX_ROOM, _MAX_CELLS // max(n, m))
    sizes, room = np.ascontiguousarray(-(-node.sizes.T // unit)), makespan // unit
    least = np.where(sizes <= room, prices[:, None] * sizes, np.inf).min(axis=0) + 1e-3 / m
    state[0].waiting, jobs, count = n, np.empty((m, n), np.int64), np.zeros(m, np.int64)
    tables = np.zeros((m, room + 1)), np.empty((n + 1, room + 1)), np.empty(n, np.int64)
    return Auction(state, sizes, prices, least, least.copy(), np.arange(n), jobs, count, *tables)


def _offer(node: Subproblem, context: Context, own: Auction) -> None:
    schedule, makespan = np.empty(len(node.sizes), np.int64), 0
    for machine, count in enumerate(own.held):
        schedule[jobs := own.jobs[machine, :count]] = machine
        makespan = max(makespan, node.sizes[jobs, machine].sum())
    context.offer(makespan, schedule)


@kernel
def _bid(own: Auction, budget: int) -> int:
    """Returns its work."""
    state, room, work = own.state[0], own.kept.shape[1] - 1, 0
    while state.waiting and work < budget:
        state.seed, slot = draw(state.seed, state.waiting)
        job, best, lowest, displaced = own.pool[slot], 0, np.inf, 0.0
        for machine in range(len(own.sizes)):
            size = own.sizes[machine, job]
            if size <= room:
                loss = own.kept[machine, room] - own.kept[machine, room - size]
                cost = loss + _COST_WEIGHT * own.prices[machine] * size
                if cost < lowest:
                    best, lowest, displaced = machine, cost, loss
        state.seed, luck = draw(state.seed, 1000)
        own.worth[job] += state.raise_by * own.least[job] * (0.5 + luck / 1000)
        work += 4 * len(own.sizes) + 20
        if own.worth[job] > displaced:
            state.waiting -= 1
            own.pool[slot] = own.pool[state.waiting]
            work += 2 * _admit(own, job, best) * (20 + room // 4) + 3 * state.waiting
    return work


@inlined
def _admit(own: Auction, job: int, machine: int) -> int:
    """Fill the machine around the job. Returns how many jobs competed."""
    state, sizes, jobs = own.state[0], own.sizes[machine], own.jobs[machine]
    count, waiting, top = own.held[machine], 0, own.kept.shape[1] - 1
    copy_into(own.items[:count], jobs[:count])
    for other in own.pool[: state.waiting]:
        suits = own.prices[machine] * sizes[other] < 1.5 * own.least[other]
        if suits and count < own.held[machine] + _OTHER_BIDDERS:
            own.items[count], count = other, count + 1
        else:
            own.pool[waiting], waiting = other, waiting + 1
    room, held, jobs[0] = top - sizes[job], 1, job
    fill_table(own.table, own.items[:count], sizes, own.worth, room)
    for rank, other in enumerate(own.items[:count]):
        if own.table[rank, room] > own.table[rank + 1, room]:
            jobs[held], held, room = other, held + 1, room - sizes[other]
        else:
            own.pool[waiting], waiting = other, waiting + 1
    state.waiting, own.held[machine] = waiting, held
    fill_table(own.table, jobs[:held], sizes, own.worth, top)
    copy_into(own.kept[machine], own.table[0])
    return count + 1
