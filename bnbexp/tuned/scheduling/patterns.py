"""This module asks Gilmore and Gomory's pattern LP whether the machines can hold the jobs.

For uniform and identical machines. A job's profit is its length, so a makespan is refuted if the
LP's bound is below all the work. An LP that is not refuted is rounded to schedules.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Generator, Iterator
from functools import partial
from typing import cast

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.scheduling.uniform.bounding import GreedyLp
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.scheduling.common_divisor import divisor_of
from bnbexp.tuned.scheduling.repacking import Repacker
from bnbexp.tuned.shared import pair_repacking, pattern_dives, pattern_lp
from bnbexp.tuned.shared.bellman import fill_table
from bnbexp.tuned.shared.pattern_lp import PatternLp
from bnbexp.tuned.tuning import Tuning

_MAX_LENGTHS = 550  # the shortest jobs beyond them are left out, which only relaxes the test
_MAX_SPEEDS = 50
_MAX_CELLS = 1_500_000  # past them, lengths and rooms are divided and rounded down
_MAX_JOBS_A_MACHINE = 12  # on average; with more, the mean load is hard to beat,
_FEW_LENGTHS = 64  # unless they are of few lengths
_MAX_CHOICES = 3000  # jobs that one machine chooses from
_WORK_A_CALL, _CALLS_A_SOLVE = 2_000_000, 1000
_PYTHON_WORK = 60_000  # of one step outside the kernels
_SHARE = 2  # times that of another routine
_SAFETY = 1e-9  # relative; by which a refutation must hold, against rounding errors
_BYTES = 30 * 2**20  # until the LP's size is known
_REPACKINGS = 4  # calls, after a dive


def attach(model: Model, tuning: Tuning) -> None:
    if model.instance.m < model.instance.n:
        lp = cast(GreedyLp, model.steps["bounding"].data)
        tuning.routines["pattern_lp"] = partial(_routine, lp, divisor_of(model))
        tuning.kernels.append((pattern_lp.solve, fill_table, *pair_repacking.KERNELS))


def _routine(greedy: GreedyLp, divisor: int, context: Context) -> Iterator[None]:
    sizes, speeds = greedy.node.sizes[:, 0], greedy.node.speeds
    lengths, demands = (each[::-1] for each in np.unique(sizes[sizes > 0], return_counts=True))
    are_few = len(sizes) <= _MAX_JOBS_A_MACHINE * len(speeds) or len(lengths) <= _FEW_LENGTHS
    if not are_few or not len(lengths) or len(np.unique(speeds)) > _MAX_SPEEDS:
        return
    lengths, demands = lengths[:_MAX_LENGTHS], demands[:_MAX_LENGTHS]
    top = min(context.incumbent * int(speeds.max()), int(sizes.sum()))  # no room need be larger
    choices = int(np.minimum(demands, top // lengths).sum())
    unit = divisor * (1 + top // divisor // max(1, _MAX_CELLS // (1 + choices)))
    count = np.count_nonzero(lengths >= unit)
    if choices > _MAX_CHOICES or count == 0 or not context.reserve(_BYTES):
        return
    packer = _Packer(context, speeds, lengths[:count], demands[:count], unit, top)
    if not context.reserve(2 * pattern_lp.size_of(packer.lp)):
        return
    context.share = _SHARE
    yield from packer.raise_bound()
    repacker = Repacker(greedy, divisor, context)
    for attempt in itertools.count():
        makespan = min(
            context.incumbent - 1,
            max(context.dual_bound, context.stopping_value) + attempt // 2 % 3,
        )
        repacker.take((yield from packer.dive(makespan, len(sizes))))
        yield from repacker.aim_at(makespan, _REPACKINGS)
        yield


class _Packer:
    def __init__(
        self, context: Context, speeds: Ints, lengths: Ints, demands: Ints, unit: int, top: int
    ) -> None:
        self._context, self._unit, self._top = context, unit, top
        self._speeds, bins = np.unique(speeds, return_counts=True)
        self._by_speed = np.argsort(speeds, kind="stable")
        self._first_machine = bins.cumsum() - bins  # of each speed, in that order
        self._first_job = demands.cumsum() - demands  # of each length; they come longest first
        self.lp = pattern_lp.new_lp(lengths // unit, demands, np.full(len(bins), top // unit), bins)
        self.lp.profits[:] = self.lp.weights
        self._random, self._lowest = np.random.RandomState(0), 0

    def _rooms(self, makespan: int) -> list[int]:
        return [min(makespan * speed, self._top) // self._unit for speed in self._speeds.tolist()]

    def raise_bound(self) -> Iterator[None]:
        """Raise it to the least makespan that the LP does not refute."""
        context, lp = self._context, self.lp
        while True:
            self._lowest = context.dual_bound
            lp.capacities[:] = self._rooms(self._lowest)
            if (yield from self._may_fit(lp, to_the_end=True)):
                return
            context.raise_bound(self._least_unrefuted())
            yield

    def _least_unrefuted(self) -> int:
        """The multipliers that refute one makespan mostly refute the next few too."""
        lp, top = self.lp, self.lp.table.shape[1] - 1
        items = pattern_lp.choices_of(lp.weights, lp.demands, top)
        values = lp.profits - lp.multipliers
        self._context.run(fill_table, lp.table, items, lp.weights, values, top)
        self._context.count(lp.table.size // 4 + _PYTHON_WORK)
        wanted = (values * lp.demands).sum() - _SAFETY * (lp.profits * lp.demands).sum()

        def may_fit(makespan: int) -> bool:
            return bool((lp.table[0, self._rooms(makespan)] * lp.bins).sum() >= wanted)

        first = self._lowest + 1
        return first + bisect_left(range(first, self._context.incumbent), True, key=may_fit)

    def _may_fit(self, lp: PatternLp, to_the_end: bool) -> Generator[None, None, bool]:
        """False is a proof."""
        state, total = lp.state[0], float((lp.profits * lp.demands).sum())
        state.bound, need = math.inf, total * (1 - _SAFETY)
        for _ in range(_CALLS_A_SOLVE):
            stop_below = -math.inf if to_the_end else need
            is_done = self._context.run(pattern_lp.solve, lp, stop_below, total, _WORK_A_CALL)
            self._context.count(int(state.work) + _PYTHON_WORK)
            yield
            if is_done:
                break
        return state.bound >= need

    def dive(self, makespan: int, n: int) -> Generator[None, None, Ints]:
        """Return each job's machine, or -1. Machines get the LP's patterns while the
        rest may fit.
        """
        lp, machines = pattern_dives.copy_of(self.lp), np.full(n, -1)
        lp.capacities[:] = self._rooms(max(makespan, self._lowest))
        next_job, next_machine = self._first_job.copy(), self._first_machine.copy()
        while lp.demands.any() and (yield from self._may_fit(lp, to_the_end=False)):
            if not (patterns := pattern_dives.use_patterns(lp, self._random)):
                break
            for items, kind in patterns:
                for item in items:
                    machines[next_job[item]] = self._by_speed[next_machine[kind]]
                    next_job[item] += 1
                next_machine[kind] += 1
            self._context.count(_PYTHON_WORK * (1 + len(patterns) // 3))
        return machines
