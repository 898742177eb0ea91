"""This module holds schedules for uniform and identical machines, by repacking
pairs of machines.
"""

from collections.abc import Iterator
from functools import partial
from typing import cast

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.scheduling.uniform.bounding import GreedyLp
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.scheduling.common_divisor import divisor_of
from bnbexp.tuned.shared.pair_repacking import KERNELS, new_schedule, repack, start_from
from bnbexp.tuned.tuning import Tuning

_WORK_A_CALL = 1_000_000
_WORK_A_PAIR_OF_JOBS = 200  # a small instance is done with sooner
_FIRST_CALLS = 3  # before the root


class Repacker:
    def __init__(self, lp: GreedyLp, divisor: int, context: Context) -> None:
        self._lp, self._divisor, self._context, self._seed = lp, divisor, context, 1
        self.schedule = new_schedule(lp.node.sizes.reshape(-1), len(lp.by_speed))

    def take(self, machines: Ints) -> None:
        """Start from a schedule. Jobs that have no machine are added, longest first."""
        start_from(self._context, self.schedule, machines, self._lp.node.speeds, self._lp.by_speed)
        self._offer()

    def aim_at(self, makespan: int, calls: int) -> Iterator[None]:
        """Until no machine is overloaded."""
        context, schedule = self._context, self.schedule
        schedule.rooms[:] = np.minimum(makespan, self._lp.ample) * self._lp.node.speeds
        schedule.rooms[:] -= schedule.rooms % self._divisor
        n = len(schedule.sizes)
        work = max(min(_WORK_A_CALL, _WORK_A_PAIR_OF_JOBS * n * n), 20 * n)
        for _ in range(calls):
            self._seed, spent = context.run(repack, schedule, self._seed, work)
            context.count(spent + 20_000)
            if self._offer() <= makespan:
                return
            yield

    def _offer(self) -> int:
        makespan = -int((-self.schedule.loads // self._lp.node.speeds).min())
        self._context.offer(makespan, self.schedule.machine)
        return makespan


def attach(model: Model, tuning: Tuning) -> None:
    if model.instance.n:
        lp = cast(GreedyLp, model.steps["bounding"].data)
        tuning.before_the_root["repacking"] = partial(_start, lp, divisor_of(model))
        tuning.routines["repacking"] = partial(_routine, lp, divisor_of(model))
        tuning.first_kernels += KERNELS


def _start(lp: GreedyLp, divisor: int, context: Context) -> Iterator[None]:
    context.raise_bound(lp.least[0])
    repacker, sizes, m = Repacker(lp, divisor, context), lp.node.sizes[:, 0], len(lp.by_speed)
    if len(sizes) > m:  # two of the m + 1 longest jobs share a machine
        context.raise_bound(-(-(sizes[m - 1] + sizes[m]) // lp.node.speeds.max()))
    repacker.take(np.full(len(sizes), -1))
    yield
    yield from repacker.aim_at(context.stopping_value, _FIRST_CALLS)


def _routine(lp: GreedyLp, divisor: int, context: Context) -> Iterator[None]:
    """Aim in turn just below the incumbent, at what would end the search, and in between."""
    repacker, turn = Repacker(lp, divisor, context), 0
    repacker.take(context.best)
    while True:
        easy = context.incumbent - 1
        aims = (
            easy,
            min(easy, context.stopping_value),
            easy,
            (easy + min(easy, context.stopping_value)) // 2,
        )
        yield from repacker.aim_at(aims[turn % 4], 2 + turn // 4)
        turn += 1
        yield
