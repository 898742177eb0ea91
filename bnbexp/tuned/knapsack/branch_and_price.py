"""This module holds branch-and-price for knapsacks that hold few items each, after Lalonde, Côté
and Gendron (2022).

A node says of some items that they are packed, and of some that they are not. An item that is out
has no profit. One that is in gets a bonus, which is taken off the bound again: that is valid
whatever the bonus. Where the LP packs every item wholly or not at all, a dive fixes one pattern
after another. If that fails, bin completion decides whether those items can be packed at all. A
node that neither settles keeps its bound, and is tried again later.

Where the LP packs more items than can fit, their count is dualised.
"""

import heapq
import itertools
import math
from collections.abc import Generator, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Flags, Floats, Ints
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack import core
from bnbexp.tuned.knapsack.cardinality import relax_with_cardinality
from bnbexp.tuned.knapsack.completion import NOT_FOUND, complete, new_completion
from bnbexp.tuned.knapsack.core import CoreSolver
from bnbexp.tuned.knapsack.lagrangian import surrogate_multiplier
from bnbexp.tuned.shared import pattern_dives, pattern_lp
from bnbexp.tuned.shared.bellman import fill_table
from bnbexp.tuned.shared.pattern_lp import PatternLp
from bnbexp.tuned.tuning import Tuning

_MAX_ROWS = 500
_MAX_CELLS = 2_000_000
_MAX_ITEMS_A_KNAPSACK = 6  # on average, packed or not
_WORK_A_CALL = 2_000_000
_CALLS_A_SOLVE = 500  # after which the bound is taken as it is
_PYTHON_WORK = 40_000  # of one step outside the kernels
_WHOLE = 1e-3  # a share this near to 0 or 1
_SAFETY, _NOISE = 1e-6, 1e-10  # absolute and relative margins, against rounding errors
_SURROGATE_TURNS = 2  # of the surrogate relaxation's dynamic program, at a node
_SHARE = 5  # times that of another routine
_PART_OF_THE_MULTIPLIER = 0.8  # of the count; near either end, the LP's count would slip
_WAIT = 3_000_000  # work that the surrogate relaxation gets first, for its bound
_DIVE_SHARE = 0.3  # of the work
_COMPLETION_WORK, _MAX_COMPLETION_WORK = 5_000_000, 80_000_000  # it doubles with each retry
_MAX_COMPLETION_CELLS = 3_000_000
_FEW_LEFT = 0.8  # the upper bound is aimed at first if that leaves at most this share of the items
_FREE, _IN, _OUT = range(3)


class _Node(NamedTuple):
    priority: tuple[float, int]  # the highest bound first, and then the newest
    bound: float
    fixed: Ints
    multipliers: Floats  # to start from
    budget: int  # for bin completion


class _Count(NamedTuple):
    """This is the most items that can be packed, and its multiplier; see `cardinality.py`."""

    limit: int
    multiplier: float


def takes_on(model: Model) -> bool:
    n, m = model.instance.n, model.instance.m
    if model.variant["branch_and_price"] == "off" or m == 1:
        return False
    cells = int(model.data.capacities.max()) + 1
    return 0 < n <= min(_MAX_ITEMS_A_KNAPSACK * m, _MAX_ROWS - m, _MAX_CELLS // cells)


def attach(model: Model, tuning: Tuning) -> None:
    if takes_on(model):
        tuning.routines["branch_and_price"] = partial(_routine, model.data)
        tuning.kernels.append((pattern_lp.solve, fill_table, complete, *core.KERNELS))


def _routine(problem: Subproblem, context: Context) -> Iterator[None]:
    context.count(_WAIT)
    yield
    context.share = _SHARE
    fits = np.flatnonzero(problem.weights <= problem.capacities.max())
    surrogate = problem.profits[fits], problem.weights[fits], int(problem.capacities.sum())
    relaxation = yield from relax_with_cardinality(context, *surrogate, -context.incumbent)
    count = _Count(0, 0.0)
    if relaxation and relaxation.multiplier > 0:
        count = _Count(relaxation.limit, _PART_OF_THE_MULTIPLIER * relaxation.multiplier)
    if len(_candidates(problem, -context.dual_bound)[0]) <= _FEW_LEFT * len(problem.weights):
        yield from _Tree(problem, context, count, aim=-context.dual_bound).search()
    yield from _Tree(problem, context, count, aim=1 - context.incumbent).search()


def _candidates(problem: Subproblem, aim: int) -> tuple[Ints, Floats]:
    """Return the items that a packing worth `aim` may hold, by the surrogate LP; and their
    multipliers.
    """
    profits, weights, room = problem.profits, problem.weights, problem.capacities.sum()
    fits = np.flatnonzero(weights <= problem.capacities.max())
    ratio = surrogate_multiplier(problem, fits)
    reduced = profits[fits] - ratio * weights[fits]
    bound = (ratio * room + np.maximum(0, reduced).sum()) * (1 + _NOISE)
    stays = bound + np.minimum(0, reduced) + _SAFETY >= aim
    return fits[stays], np.maximum(0, reduced[stays])


class _Tree:
    """This is the search for a packing that is worth at least `aim`, and beats the incumbent."""

    def __init__(self, problem: Subproblem, context: Context, count: _Count, aim: int) -> None:
        self._problem, self._context, self._count, self._aim = problem, context, count, aim
        self._items, multipliers = _candidates(problem, aim)
        self._profits = problem.profits[self._items]
        self._on_count = 0.0  # until the LP breaks the limit
        self._bonus, self._random = float(problem.profits.max()), np.random.RandomState(0)
        weights, capacities = problem.weights[self._items], problem.capacities
        self._lp = pattern_lp.new_lp(
            weights, np.ones_like(weights), capacities, np.ones_like(capacities)
        )
        self._open: list[_Node] = []
        self._waiting: list[_Node] = []  # whose LP packs whole items, and whose dive has failed
        self._order = itertools.count()
        self._work = self._dive_work = 0
        fixed = np.full(len(self._items), _FREE)
        self._push(self._open, float(self._profits.sum()), fixed, multipliers.copy())

    @property
    def _need(self) -> int:
        return max(self._aim, 1 - self._context.incumbent)

    @property
    def _may_dive(self) -> bool:
        return self._dive_work <= _DIVE_SHARE * self._work

    def search(self) -> Iterator[None]:
        context = self._context
        tables = 2 * pattern_lp.size_of(self._lp) + 10 * _MAX_COMPLETION_CELLS
        while -context.dual_bound >= self._aim:
            for heap in (self._open, self._waiting):
                while heap and heap[0].bound < self._need:
                    heapq.heappop(heap)
            bounds = [math.floor(heap[0].bound) for heap in (self._open, self._waiting) if heap]
            context.raise_bound(-max(bounds, default=self._need - 1))
            nodes = len(self._open) + len(self._waiting)
            if not nodes or not context.reserve(tables + nodes * (400 + 16 * len(self._items))):
                return
            is_retry = bool(self._waiting) and (self._may_dive or not self._open)
            yield from self._expand(heapq.heappop(self._waiting if is_retry else self._open))

    def _push(
        self,
        heap: list[_Node],
        bound: float,
        fixed: Ints,
        multipliers: Floats,
        budget: int = _COMPLETION_WORK,
    ) -> None:
        priority = (-math.floor(bound), -next(self._order))
        heapq.heappush(heap, _Node(priority, bound, fixed, multipliers, budget))

    def _expand(self, node: _Node) -> Iterator[None]:
        lp, fixed = self._lp, node.fixed.copy()
        if (ceiling := min(node.bound, self._surrogate_bound(fixed))) < self._need:
            return
        bonuses = self._bonus * (fixed == _IN)
        profits = np.maximum(0, self._profits + bonuses - self._on_count)
        lp.profits[:] = np.where(fixed == _OUT, 0, profits)
        lp.multipliers[:] = node.multipliers + bonuses
        offset = self._on_count * self._count.limit - bonuses.sum()
        offset += _NOISE * abs(offset)
        bound = offset + (yield from self._solve(lp, self._need - offset))
        if bound < self._need:
            return
        self._fix_by_losses(fixed, bound - self._need)
        bound, multipliers = min(bound, ceiling), lp.multipliers - bonuses
        shares = pattern_lp.packed_shares(lp)
        if self._on_count < self._count.multiplier and shares.sum() > self._count.limit + _WHOLE:
            self._on_count = self._count.multiplier
            self._push(self._open, bound, fixed, np.maximum(0, multipliers - self._on_count))
            return
        doubts = np.where(fixed == _FREE, np.minimum(shares, 1 - shares), -1)
        is_whole = doubts.max(initial=0) < _WHOLE
        before = self._work
        if is_whole or self._may_dive:
            yield from self._dive()
        chosen = (fixed == _IN) | ((fixed == _FREE) & (shares > 0.5))
        if not is_whole:
            item = np.where(fixed == _FREE, doubts * (1 + lp.weights), -1).argmax()
            for choice in (_OUT, _IN) if shares[item] > 0.5 else (_IN, _OUT):
                fixed[item] = choice
                self._push(self._open, bound, fixed.copy(), multipliers)
        elif self._profits[chosen].sum() < self._need:
            self._branch_on_more(fixed, chosen, bound, multipliers)
        elif self._cannot_be_packed(np.flatnonzero(chosen), node.budget):
            for item in np.flatnonzero(chosen & (fixed == _FREE)):  # the first that is left out
                fixed[item] = _OUT
                self._push(self._open, bound, fixed.copy(), multipliers)
                fixed[item] = _IN
        else:
            budget = min(2 * node.budget, _MAX_COMPLETION_WORK)
            self._push(self._waiting, bound, fixed, multipliers, budget)
        self._dive_work += self._work - before

    def _surrogate_bound(self, fixed: Ints) -> float:
        """Return the bound of one knapsack with all the room. Unlike the LP, it
        packs whole items.
        """
        weights, is_in, is_free = self._lp.weights, fixed == _IN, fixed == _FREE
        room = int(self._lp.capacities.sum() - weights[is_in].sum())
        if room < 0:
            return -math.inf
        profit, context = int(self._profits[is_in].sum()), self._context
        core = CoreSolver(self._profits[is_free], weights[is_free], room, self._need - 1 - profit)
        for _ in itertools.islice(core.solve(context, context.reserved), _SURROGATE_TURNS):
            self._work += _PYTHON_WORK
        context.count(2 * _PYTHON_WORK)
        return profit + core.bound

    def _branch_on_more(
        self, fixed: Ints, chosen: Flags, bound: float, multipliers: Floats
    ) -> None:
        """The chosen items are worth too little, so a better packing holds one of the others."""
        for item in np.flatnonzero(~chosen & (fixed == _FREE)):
            fixed[item] = _IN
            self._push(self._open, bound, fixed.copy(), multipliers)
            fixed[item] = _OUT

    def _cannot_be_packed(self, chosen: Ints, budget: int) -> bool:
        """True is a proof. A packing that is found is offered."""
        weights, capacities = self._lp.weights, self._lp.capacities
        m, top = len(capacities), int(capacities.max())
        order = np.argsort(capacities, kind="stable")
        if m * (len(chosen) + 1) * (top + 1) > _MAX_COMPLETION_CELLS:
            return False
        # An item is worth its weight, so that the bound is the room that can be filled.
        completion = new_completion(
            weights, weights, np.zeros(len(weights)), 1, top, m, len(chosen)
        )
        completion.items[0] = chosen[np.argsort(-weights[chosen], kind="stable")]
        completion.levels[0].count = len(chosen)
        need = int(weights[chosen].sum())
        found, work = self._context.run(complete, completion, capacities[order], need, budget)
        self._context.count(work + _PYTHON_WORK)
        self._work += work + _PYTHON_WORK
        if found != NOT_FOUND:
            packing = np.full(len(self._problem.weights), OUT, np.int64)
            packing[self._items[chosen]] = order[completion.best[chosen]]
            self._context.offer(-self._profits[chosen].sum(), packing)
        return found == NOT_FOUND and work <= budget

    def _solve(self, lp: PatternLp, need: float) -> Generator[None, None, float]:
        state = lp.state[0]
        state.bound = math.inf
        for _ in range(_CALLS_A_SOLVE):
            is_done = self._context.run(pattern_lp.solve, lp, float(need), math.inf, _WORK_A_CALL)
            self._context.count(int(state.work) + _PYTHON_WORK)
            self._work += int(state.work) + _PYTHON_WORK
            yield
            if is_done:
                break
        return float(state.bound)

    def _fix_by_losses(self, fixed: Ints, slack: float) -> None:
        """Fix each item for which the other choice would lower the Lagrangian bound too far."""
        lp = self._lp
        values = lp.profits - lp.multipliers
        self._context.run(
            fill_table,
            lp.table,
            np.flatnonzero(values > 0),
            lp.weights,
            values,
            lp.table.shape[1] - 1,
        )
        best, rooms = lp.table[0], lp.capacities[:, None] - lp.weights
        with_it = np.where(rooms >= 0, best[np.maximum(rooms, 0)] + values, -math.inf)
        loss_if_in = (best[lp.capacities, None] - with_it).min(axis=0)
        is_free = fixed == _FREE
        fixed[is_free & (lp.multipliers > slack + _SAFETY)] = _IN
        fixed[is_free & (loss_if_in > slack + _SAFETY)] = _OUT
        self._context.count(lp.table.size // 6 + 10 * rooms.size + 2 * _PYTHON_WORK)

    def _dive(self) -> Iterator[None]:
        """Close some knapsacks with the LP's patterns, solve for the rest again, and so on."""
        lp, packing = pattern_dives.copy_of(self._lp), np.full(len(self._problem.weights), OUT)
        while patterns := pattern_dives.use_patterns(lp, self._random):
            for items, knapsack in patterns:
                packing[self._items[items]] = knapsack
            yield from self._solve(lp, -math.inf)
        self._context.offer(-self._problem.profits[packing != OUT].sum(), packing)
