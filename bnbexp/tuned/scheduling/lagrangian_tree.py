"""Is there a schedule within a given makespan? A Lagrangian branch-and-bound decides.

Åblad, Strömberg and Spensieri (2021) have a search of this kind. Here a node holds the pairs of a
job and a machine that are still allowed. Its bound is the test of `machine_knapsacks.py`. A pair
whose use would fail that test is dropped. The search is depth-first, and its dives find the
schedules.
"""

from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.core.instance import Instance
from bnbexp.jit.kernels import Flags, Floats, Ints
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.scheduling import job_multipliers
from bnbexp.tuned.scheduling.core_tables import TABLE_BYTES, new_tables
from bnbexp.tuned.scheduling.count_multipliers import count_lp_multipliers
from bnbexp.tuned.scheduling.job_multipliers import COVERED, OPEN, REFUTED, Node, Scratch
from bnbexp.tuned.scheduling.lagrangian_nodes import child_node, root_node, using
from bnbexp.tuned.tuning import Tuning

_MAX_PAIRS = 200_000
# Where the median of the jobs' least times is past the first, all are divided to make it the
# second. Rounding them down only relaxes the test, but a schedule may then come out too long.
_MAX_TIME, _COARSE_TIME = 2000, 300
_WORK_A_CALL = 2_000_000
_PYTHON_WORK, _WORK_A_PAIR = 200_000, 60  # of making a node, and of choosing its children
_SHARE = 4  # times that of another routine
_STRIDES = 8  # a makespan that is tried lies this part of the gap above the bound
_FEW_PLACES = 1.03  # times n; with fewer, the LP's multipliers must know of them
_MAX_COUNT_WORK = 3_000_000  # n m^2
_LEAST_LOAD_MULTIPLIER = 1e-5  # of all machines together
_ROOT_STEPS, _NODE_STEPS = 40, 20  # of the subgradient; half as many when a node is bounded again
_MANY_DROPPED = 0.2  # of its pairs; the node is then bounded again, as is a root
_PROGRESS = 0.05  # whose surplus has fallen by this share
_CALM = 3  # nodes without a refutation, after which a dive also uses the clear pairs:
_CLEAR_SHARE = 0.85  # those of this share,
_CLEAR_LOSS = 1.5  # whose job would elsewhere lose this much of one machine's part of the surplus
_NO_PAIRS = np.empty(0, np.int64)


class _Branching(NamedTuple):
    """Its children use all of these pairs, or those before one and not that one."""

    node: Node
    chosen: Ints
    stays: Flags  # the pairs that were not dropped


def attach(model: Model, tuning: Tuning) -> None:
    n, m = model.instance.n, model.instance.m
    if m > 1 and 0 < n * m <= _MAX_PAIRS:
        tuning.routines["lagrangian_tree"] = partial(_routine, model.instance, model.data)
        tuning.kernels.append((job_multipliers.descend,))


def _routine(instance: Instance, problem: Subproblem, context: Context) -> Iterator[None]:
    """Decide one makespan after another, from below. Where the gap is wide, take strides."""
    (n, m), solved_for = problem.sizes.shape, _NO_PAIRS
    context.share = _SHARE
    if not context.reserve(TABLE_BYTES + 150 * n * m):
        return
    pairs, tables = np.empty((2, n * m)), new_tables(n * m)
    scratch = Scratch(tables, np.zeros(1, np.int64), *np.zeros((3, n)), *pairs)
    load_multipliers = context.root_multipliers + _LEAST_LOAD_MULTIPLIER / m
    count_multipliers = np.zeros(m)
    usual_time = int(np.median(problem.shortest))
    unit = usual_time // _COARSE_TIME if usual_time > _MAX_TIME else 1
    sizes, is_possible = problem.sizes // unit, problem.sizes < problem.state[0].forbidden
    while True:
        aim = context.stopping_value + (context.incumbent - context.stopping_value) // _STRIDES
        room = min(aim, context.incumbent - 1) // unit
        is_allowed = is_possible & (sizes <= room)
        times = np.where(is_allowed, sizes, room + 1)
        places = (np.sort(times, axis=0).cumsum(axis=0) <= room).sum(axis=0)
        context.count(30 * n * m + _PYTHON_WORK)
        if n <= places.sum() < _FEW_PLACES * n and n * m * m <= _MAX_COUNT_WORK:
            if not np.array_equal(places, solved_for):
                load_multipliers, count_multipliers = yield from count_lp_multipliers(
                    context, times, places
                )
                solved_for = places
        root = None
        if places.sum() >= n and is_allowed.any(axis=1).all():
            root = root_node(times, is_allowed, room, places, load_multipliers, count_multipliers)
        makespan = min((room + 1) * unit, context.incumbent) - 1
        if not (yield from _Tree(instance, context, scratch, makespan).search(root)):
            return
        yield


class _Tree:
    def __init__(
        self, instance: Instance, context: Context, scratch: Scratch, makespan: int
    ) -> None:
        self._instance, self._context, self._scratch = instance, context, scratch
        self._makespan, self._calm = makespan, _CALM + 1
        self._path: list[_Branching] = []

    def search(self, node: Node | None) -> Generator[None, None, bool]:
        """Until the makespan is decided, here or elsewhere.

        False if it cannot be: the memory does not last, or the times are too coarse.
        """
        context, steps, surplus = self._context, _ROOT_STEPS, np.inf
        reserved = context.reserved
        while context.dual_bound <= self._makespan < context.incumbent:
            outcome = (yield from self._bound(node, steps)) if node else REFUTED
            if node and outcome == COVERED:
                self._offer(node)
                return context.incumbent <= self._makespan and context.reserve(reserved)
            if node and outcome == OPEN:
                losses, before, surplus = self._losses(node), surplus, node.descent[0].best
                stays = losses <= surplus
                is_improving = steps == _ROOT_STEPS and surplus < (1 - _PROGRESS) * before
                if is_improving or np.count_nonzero(stays) < (1 - _MANY_DROPPED) * len(stays):
                    steps = steps if steps == _ROOT_STEPS else _NODE_STEPS // 2
                    node = child_node(node, stays)
                else:
                    node, steps = self._branch(node, losses, stays), _NODE_STEPS
                held = sum(
                    len(each.node.pairs.job) + len(each.node.multipliers) for each in self._path
                )
                if not context.reserve(reserved + 40 * held):
                    return False
            elif self._path:
                node, steps = self._backtrack(), _NODE_STEPS
            else:
                context.raise_bound(self._makespan + 1)
        return context.reserve(reserved)

    def _bound(self, node: Node, steps: int) -> Generator[None, None, int]:
        job_multipliers.begin_descent(node, self._scratch, steps)
        self._context.count(_PYTHON_WORK + _WORK_A_PAIR * len(node.pairs.job))
        outcome = OPEN
        while outcome == OPEN and self._scratch.steps_left[0] >= 0:
            outcome = self._context.run(job_multipliers.descend, node, self._scratch, _WORK_A_CALL)
            self._context.count(int(self._scratch.tables.core[0].work))
            yield
        return outcome

    def _losses(self, node: Node) -> Floats:
        """If a pair is used, its machine must take the job, and all others must leave it."""
        job = node.pairs.job
        if_in, if_out = self._scratch.if_in[: len(job)], self._scratch.if_out[: len(job)]
        return if_in + np.bincount(job, if_out)[job] - if_out

    def _branch(self, node: Node, losses: Floats, stays: Flags) -> Node | None:
        """Branch on the pair whose share is most in doubt, weighted by the job's multiplier."""
        job, share = node.pairs.job, node.pairs.share
        doubtful = np.where(stays, share * (1 - share) * node.multipliers[job] ** 2, -1).argmax()
        chosen, self._calm = _NO_PAIRS, self._calm + 1
        if self._calm > _CALM:
            is_near = stays & (losses <= _CLEAR_LOSS * node.descent[0].best / len(node.machines))
            is_alone = np.bincount(job, is_near)[job] == 1
            has_choice = np.bincount(job, stays)[job] > 1
            is_clear = is_near & is_alone & has_choice & (share > _CLEAR_SHARE)
            chosen = np.flatnonzero(is_clear & (job != job[doubtful]))
        chosen = np.append(chosen, doubtful)
        self._path.append(_Branching(node, chosen, stays))
        return child_node(node, stays & using(node, chosen))

    def _backtrack(self) -> Node | None:
        node, chosen, stays = self._path.pop()
        if len(chosen) > 1:
            self._path.append(_Branching(node, chosen[:-1], stays))
        stays = stays & using(node, chosen[:-1])
        stays[chosen[-1]], self._calm = False, 0
        return child_node(node, stays)

    def _offer(self, node: Node) -> None:
        """A job that several machines take goes to the last of them."""
        schedule, taken = node.schedule.copy(), node.pairs.is_taken
        schedule[node.pairs.job[taken]] = node.pairs.machine[taken]
        self._context.offer(self._instance.objective_of(schedule), schedule)
