"""Solve the surrogate relaxation, a knapsack of all the room; split its items (Pisinger 1999).

With one knapsack that is the whole problem.
"""

import itertools
from collections import deque
from collections.abc import Iterator
from functools import partial

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context, Routine
from bnbexp.tuned.knapsack import core, dominance
from bnbexp.tuned.knapsack.dominance import needed
from bnbexp.tuned.knapsack.single import SingleKnapsack
from bnbexp.tuned.shared import pair_repacking
from bnbexp.tuned.shared.pair_repacking import new_schedule, repack, start_from
from bnbexp.tuned.tuning import Kernels, Tuning

_MAX_BITS = 400_000_000  # items times capacity, in one subset sum
_HEAVY = 20  # items are tested for dominance if this many of the heaviest would not fit
_WORK_BEFORE_THE_ROOT = 3_000_000
_QUIET_TURNS = 3  # these are short, so a packing is offered only if it ends the search
_SPLITS = 12
_FEW_ITEMS = 2.2  # a knapsack; with no more, two knapsacks have too little to exchange
_EXCHANGE_CALLS, _WORK_A_CALL = 40, 1_000_000
_TURNS_OF_MANY = 150  # with several knapsacks, a relaxation that takes longer is given up


def attach(model: Model, tuning: Tuning) -> None:
    routine: Routine = partial(_solve_the_one, model.data)
    kernels: Kernels = (*core.KERNELS, *dominance.KERNELS)
    if model.instance.m > 1:
        exchanges = model.variant["exact_split"] == "on"
        routine = partial(_relax_and_split, model.data, exchanges)
        kernels += pair_repacking.KERNELS if exchanges else ()
    elif model.variant["core_first"] == "on":
        begun: list[Iterator[None]] = []
        tuning.before_the_root["core_first"] = partial(_begin, routine, begun)
        tuning.first_kernels += kernels
        routine = partial(_go_on, begun)
    tuning.routines["core_dp"] = routine
    tuning.kernels.append(kernels)


def _begin(routine: Routine, begun: list[Iterator[None]], context: Context) -> Iterator[None]:
    """Most single knapsacks are solved sooner than their root is."""
    begun.append(routine(context))
    for _ in begun[0]:
        yield
        if context.clock[0].work > _WORK_BEFORE_THE_ROOT:
            return


def _go_on(begun: list[Iterator[None]], context: Context) -> Iterator[None]:
    yield from begun[0]


def _solver(node: Subproblem, context: Context, rooms: list[int]) -> tuple[SingleKnapsack, Ints]:
    """Return a solver for the surrogate relaxation, and the items that it is given."""
    profits, weights, capacity = node.profits, node.weights, sum(rooms)
    items, heaviest = np.arange(len(profits)), weights.max(initial=0)
    if heaviest > max(rooms) or not profits.all():
        items = np.flatnonzero((weights <= max(rooms)) & (profits > 0))
        profits, weights = profits[items], weights[items]
    if heaviest > capacity // _HEAVY:
        stay = needed(context, profits, weights, capacity)
        items, profits, weights = items[stay], profits[stay], weights[stay]
    return SingleKnapsack(profits, weights, capacity, max(-1, -context.incumbent)), items


def _solve_the_one(node: Subproblem, context: Context) -> Iterator[None]:
    solver, items = _solver(node, context, node.capacities.tolist())

    def report(is_due: bool) -> None:
        context.raise_bound(-solver.bound)
        if solver.best > -context.incumbent and (is_due or -solver.best <= context.stopping_value):
            _offer(context, node, [items[solver.packing()]])

    for turn, _ in enumerate(solver.solve(context)):
        report(is_due=turn >= _QUIET_TURNS)
        yield
    report(is_due=True)


def _relax_and_split(node: Subproblem, exchanges: bool, context: Context) -> Iterator[None]:
    rooms = node.capacities.tolist()
    if max(rooms) * len(node.weights) < _MAX_BITS:
        weights = node.weights[node.profits > 0].tolist()
        (sums,) = deque(_subset_sums(weights, max(rooms)), maxlen=1)
        rooms = [(sums & ((2 << room) - 1)).bit_length() - 1 for room in rooms]
    solver, items = _solver(node, context, rooms)
    for _ in itertools.islice(solver.solve(context), _TURNS_OF_MANY):
        context.raise_bound(-solver.bound)
        yield
    context.raise_bound(-solver.bound)
    if (packed := solver.packing()) is None:
        return
    del solver
    items, bits = items[packed], max(rooms) * len(packed)
    if bits >= _MAX_BITS or not context.reserve(bits // 7):
        return
    random = np.random.RandomState(0)
    for attempt in range(_SPLITS):
        yield from _split(context, node, items, rooms, random, attempt)
    if exchanges and len(items) > _FEW_ITEMS * len(rooms):
        yield from _split_by_exchanges(context, node, items, np.array(rooms))


def _split_by_exchanges(
    context: Context, node: Subproblem, items: Ints, rooms: Ints
) -> Iterator[None]:
    """Put all the items in, and repack pairs of knapsacks until none is overfull."""
    items = items[np.argsort(-node.weights[items], kind="stable")]
    schedule, seed = new_schedule(node.weights[items], len(rooms)), 1
    speeds, largest_first = np.maximum(rooms, 1), np.argsort(-rooms, kind="stable")
    start_from(context, schedule, np.full(len(items), -1), speeds, largest_first)
    schedule.rooms[:] = rooms
    for _ in range(_EXCHANGE_CALLS):
        if node.profits[items].sum() > -context.dual_bound:  # they cannot be packed
            return
        seed, work = context.run(repack, schedule, seed, _WORK_A_CALL)
        context.count(work + 20_000)
        if (schedule.loads <= rooms).all():
            _offer(context, node, [items[schedule.machine == k] for k in range(len(rooms))])
            return
        yield


def _split(
    context: Context,
    node: Subproblem,
    items: Ints,
    rooms: list[int],
    random: np.random.RandomState,
    attempt: int,
) -> Iterator[None]:
    """Fill the smallest knapsack first, with heavy items where there is a choice."""
    keys = node.weights[items] * random.uniform(1, 1 + 0.3 * attempt, len(items))
    left, contents = items[np.argsort(-keys)].tolist(), [items[:0]] * len(rooms)
    for knapsack in sorted(range(len(rooms)), key=rooms.__getitem__):
        weights = node.weights[left].tolist()
        sums = []
        for reached in _subset_sums(weights, rooms[knapsack]):
            sums.append(reached)
            if reached >> rooms[knapsack]:
                break
        total, taken = sums[-1].bit_length() - 1, []
        for rank in range(len(sums) - 2, -1, -1):
            if not (sums[rank] >> total) & 1:
                taken.append(left.pop(rank))
                total -= weights[rank]
        contents[knapsack] = np.array(taken, np.int64)
        context.count(len(sums) * (600 + rooms[knapsack] // 10))
        yield
    _offer(context, node, contents)


def _subset_sums(weights: list[int], capacity: int) -> Iterator[int]:
    """Bit s of the k-th number says that some of the first k weights add up to s."""
    sums, mask = 1, (2 << capacity) - 1
    yield sums
    for weight in weights:
        sums |= (sums << min(weight, capacity + 1)) & mask
        yield sums


def _offer(context: Context, node: Subproblem, contents: list[Ints]) -> None:
    packing = np.full(len(node.profits), OUT, np.int64)
    for knapsack, items in enumerate(contents):
        packing[items] = knapsack
    context.offer(-sum(node.profits[items].sum() for items in contents), packing)
