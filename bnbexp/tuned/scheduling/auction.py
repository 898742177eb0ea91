"""An auction for a schedule of a given makespan on unrelated machines, after Bertsekas (1988).

No machine ever passes the makespan, so some jobs wait. A waiting job raises its bid, and goes to
the machine where it displaces least. That machine solves a knapsack, and the losers wait in turn.
"""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, IntTable, copy_into, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.tuned.context import Context
from bnbexp.tuned.shared.bellman import fill_table
from bnbexp.tuned.tuning import Tuning

_MAX_ROOM = 4096  # past these, times are divided and rounded up
_MAX_CELLS = 2_000_000
_MAX_JOBS_A_MACHINE = 60  # on average; with more, rounding the LP loses little
_WORK_A_CALL = 2_000_000
_RAISES = (0.3, 0.1, 0.6, 0.2, 0.05)  # of a job's least cost, in one bid; an auction has one
_COST_WEIGHT = 2.0  # of the time that a job takes, beside what it displaces
_LEAST_MULTIPLIER = 0.001  # of all machines together, so that no machine's time is free
_SUITING_COST = 1.5  # times its least: a waiting job joins a knapsack only where it costs less
_OTHER_BIDDERS = 6  # waiting jobs that join a knapsack


class State(Record):
    waiting: int
    seed: int
    raise_by: float


class Auction(NamedTuple):
    state: Rows[State]
    sizes: IntTable  # [machine, job]
    multipliers: Floats  # of a unit of each machine's time
    least: Floats  # each job's least size, weighted by the multipliers
    bids: Floats
    pool: Ints  # the waiting jobs
    jobs: IntTable  # a row a machine,
    held: Ints  # of this length
    kept: FloatTable  # [machine, room]: the largest sum of its jobs' bids that fits
    table: FloatTable
    items: Ints


def attach(model: Model, tuning: Tuning) -> None:
    if 0 < model.instance.n <= _MAX_JOBS_A_MACHINE * model.instance.m:
        tuning.routines["auction"] = partial(_routine, model.data)
        tuning.kernels.append((_bid,))


def _routine(node: Subproblem, context: Context) -> Iterator[None]:
    """Aim in turn just below the incumbent, and at what would end the search."""
    (n, m), failures = node.sizes.shape, 0
    cells = min(_MAX_CELLS, (n + m) * min(_MAX_ROOM, context.incumbent + 1))
    if not context.reserve(32 * cells + 40 * n * m):  # an auction opens before the last is freed
        return
    for turn in itertools.count(1):
        makespan = min(
            context.incumbent - 1, context.stopping_value if failures % 2 else context.incumbent
        )
        auction = _open(node, context.root_multipliers + _LEAST_MULTIPLIER / m, makespan)
        auction.state[0].seed, auction.state[0].raise_by = (
            turn,
            _RAISES[failures // 2 % len(_RAISES)],
        )
        context.count(10 * n * m + 50_000)
        every_job_fits = np.isfinite(auction.least).all()
        for _ in range(10 + 2 * failures if every_job_fits else 0):
            context.count(context.run(_bid, auction, _WORK_A_CALL))
            if (
                auction.state[0].waiting == 0
                or not context.dual_bound <= makespan < context.incumbent
            ):
                break
            yield
        if auction.state[0].waiting == 0:
            _offer(node, context, auction)
        else:
            failures += 1
        yield


def _open(node: Subproblem, multipliers: Floats, makespan: int) -> Auction:
    (n, m), state = node.sizes.shape, State.new()
    unit = 1 + makespan // min(_MAX_ROOM, _MAX_CELLS // max(n, m))
    sizes, room = np.ascontiguousarray(-(-node.sizes.T // unit)), makespan // unit
    least = (
        np.where(sizes <= room, multipliers[:, None] * sizes, np.inf).min(axis=0)
        + _LEAST_MULTIPLIER / m
    )
    state[0].waiting, jobs, count = n, np.empty((m, n), np.int64), np.zeros(m, np.int64)
    tables = np.zeros((m, room + 1)), np.empty((n + 1, room + 1)), np.empty(n, np.int64)
    return Auction(
        state, sizes, multipliers, least, least.copy(), np.arange(n), jobs, count, *tables
    )


def _offer(node: Subproblem, context: Context, auction: Auction) -> None:
    schedule, makespan = np.empty(len(node.sizes), np.int64), 0
    for machine, count in enumerate(auction.held):
        schedule[jobs := auction.jobs[machine, :count]] = machine
        makespan = max(makespan, node.sizes[jobs, machine].sum())
    context.offer(makespan, schedule)


@kernel
def _bid(auction: Auction, budget: int) -> int:
    """Returns its work."""
    state, room, work = auction.state[0], auction.kept.shape[1] - 1, 0
    while state.waiting and work < budget:
        state.seed, slot = draw(state.seed, state.waiting)
        job, best, lowest, displaced = auction.pool[slot], 0, np.inf, 0.0
        for machine in range(len(auction.sizes)):
            size = auction.sizes[machine, job]
            if size <= room:
                loss = auction.kept[machine, room] - auction.kept[machine, room - size]
                cost = loss + _COST_WEIGHT * auction.multipliers[machine] * size
                if cost < lowest:
                    best, lowest, displaced = machine, cost, loss
        state.seed, luck = draw(state.seed, 1000)
        auction.bids[job] += state.raise_by * auction.least[job] * (0.5 + luck / 1000)
        work += 4 * len(auction.sizes) + 20
        if auction.bids[job] > displaced:
            state.waiting -= 1
            auction.pool[slot] = auction.pool[state.waiting]
            work += 2 * _admit(auction, job, best) * (20 + room // 4) + 3 * state.waiting
    return work


@inlined
def _admit(auction: Auction, job: int, machine: int) -> int:
    """Fill the machine around the job. Returns how many jobs competed."""
    state, sizes, jobs = auction.state[0], auction.sizes[machine], auction.jobs[machine]
    count, waiting, top = auction.held[machine], 0, auction.kept.shape[1] - 1
    copy_into(auction.items[:count], jobs[:count])
    for other in auction.pool[: state.waiting]:
        suits = auction.multipliers[machine] * sizes[other] < _SUITING_COST * auction.least[other]
        if suits and count < auction.held[machine] + _OTHER_BIDDERS:
            auction.items[count], count = other, count + 1
        else:
            auction.pool[waiting], waiting = other, waiting + 1
    room, held, jobs[0] = top - sizes[job], 1, job
    fill_table(auction.table, auction.items[:count], sizes, auction.bids, room)
    for rank, other in enumerate(auction.items[:count]):
        if auction.table[rank, room] > auction.table[rank + 1, room]:
            jobs[held], held, room = other, held + 1, room - sizes[other]
        else:
            auction.pool[waiting], waiting = other, waiting + 1
    state.waiting, auction.held[machine] = waiting, held
    fill_table(auction.table, jobs[:held], sizes, auction.bids, top)
    copy_into(auction.kept[machine], auction.table[0])
    return count + 1
