"""This module solves a single knapsack whose profits are close to its weights (Jooken et al.).

A dynamic program takes the items by falling weight, and drops the states that the bound of
`buckets.py` rules out. It runs as a beam: past a width, the states of the lowest bounds are
dropped too. Each pass is wider and has finer buckets, until one drops nothing that matters.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from bnbexp.jit.kernels import Ints, IntTable, kernel
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.search.model import Model
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack import dominance
from bnbexp.tuned.knapsack.buckets import KERNELS, heaviest_fitting, most_profit, suffix_bounds
from bnbexp.tuned.knapsack.trails import BLOCK, chosen_steps, end_block
from bnbexp.tuned.tuning import Tuning

_MAX_ITEMS = 5000
_CLOSE = 0.02  # the differences of profit and weight may add up to this share of the weights
_WAIT = 10_000_000  # work that the core gets first, since it ends most searches at once
# For each pass: the most buckets, and the beam's width.
_PASSES = ((2**12, 2**8), (2**15, 2**10), (2**15, 2**13), (2**17, 2**15), (2**17, 2**18))
_MAX_BUCKET_BYTES = 64 * 2**20
_SHARE = 8  # times that of another routine
_WORK_A_TURN = 1_000_000
_WEIGHT, _PROFIT, _TRAIL, _BOUND = range(4)  # the columns of an array of states


def attach(model: Model, tuning: Tuning) -> None:
    if model.instance.m == 1 and model.instance.n <= _MAX_ITEMS:
        tuning.routines["bucket_dp"] = partial(_routine, model.data)
        tuning.kernels.append((*dominance.KERNELS, *KERNELS, _decide, end_block))


def _routine(node: Subproblem, context: Context) -> Iterator[None]:
    capacity = int(node.capacities[0])
    items = np.flatnonzero((node.weights <= capacity) & (node.profits > 0))
    if np.abs(node.profits - node.weights)[items].sum() >= _CLOSE * node.weights[items].sum():
        return
    context.count(_WAIT)
    yield
    context.share = _SHARE
    items = items[dominance.needed(context, node.profits[items], node.weights[items], capacity)]
    items = items[np.argsort(-node.weights[items], kind="stable")]
    profits, weights = node.profits[items], node.weights[items]
    memory, fineness = int(min(_MAX_BUCKET_BYTES, context.memory / 4)), 0
    bounds: list[Ints] = []
    for buckets, width in _PASSES:
        trails = 16 * width * (len(items) // BLOCK)
        if not context.reserve(memory + 150 * buckets + 400 * width + trails):
            return
        if buckets != fineness:
            bounds, fineness = [], buckets  # the old ones are freed first
            bounds = yield from suffix_bounds(context, profits, weights, capacity, buckets, memory)
        yield from _beam(context, node, items, bounds, width)


def _beam(
    context: Context, node: Subproblem, items: Ints, bounds: list[Ints], width: int
) -> Iterator[None]:
    """Give the best packing that the beam meets, and the bound that is left."""
    capacity, best, work = int(node.capacities[0]), -context.incumbent, 0
    states, spare = np.zeros((1, 4), np.int64), np.empty((2, 4 * width, 4), np.int64)
    archive, archived = np.empty(2 * width * (len(items) // BLOCK), np.int64), 0
    highest_dropped, best_trail, best_rank = best, 0, -1
    for rank, item in enumerate(items):
        change = (int(node.weights[item]), int(node.profits[item]), 1 << (rank % BLOCK))
        new, work = spare[rank % 2], work + 2 * len(states) + 2000
        count, profit, trail = context.run(
            _decide, states, new, change, capacity, bounds[rank + 1], best
        )
        if profit > best:
            best, best_trail, best_rank = profit, trail, rank
        states = new[:count]
        if count > 2 * width:
            by_bound = np.argpartition(-states[:, _BOUND], width)
            highest_dropped = max(highest_dropped, int(states[by_bound[width], _BOUND]))
            states, work = states[np.sort(by_bound[:width])], work + 2 * count
        if count == 0:
            break
        if (rank + 1) % BLOCK == 0:
            trails = states[:, _TRAIL].copy()
            archived = context.run(end_block, trails, archive, archived)
            states[:, _TRAIL] = trails
        if work > _WORK_A_TURN:
            context.count(work)
            work = 0
            yield
    if best_rank >= 0:
        packing = np.full(len(node.profits), OUT, np.int64)
        packing[items[chosen_steps(best_trail, best_rank + 1, archive)]] = 0
        context.offer(-best, packing)
    context.raise_bound(-max(best, highest_dropped))
    context.count(work)
    yield


@kernel
def _decide(
    old: IntTable,
    new: IntTable,
    change: tuple[int, int, int],
    capacity: int,
    buckets: IntTable,
    best: int,
) -> tuple[int, int, int]:
    """Write the states without the item and with it that may beat `best`, by rising weight.

    Returns how many they are, and the highest profit that was met, with its trail.
    """
    weight, profit, bit = change
    without, with_it, count, fitting = 0, 0, 0, len(old)
    top, top_trail, heaviest = -1, 0, len(buckets) - 1
    while fitting > 0 and old[fitting - 1, _WEIGHT] + weight > capacity:
        fitting -= 1
    while without < len(old) or with_it < fitting:
        if with_it == fitting or (
            without < len(old) and old[without, _WEIGHT] <= old[with_it, _WEIGHT] + weight
        ):
            load, value, trail = old[without, _WEIGHT], old[without, _PROFIT], old[without, _TRAIL]
            without += 1
        else:
            load, value = old[with_it, _WEIGHT] + weight, old[with_it, _PROFIT] + profit
            trail = old[with_it, _TRAIL] | bit
            with_it += 1
        if value > top:  # no lighter state dominates it
            top, top_trail = value, trail
            heaviest = heaviest_fitting(buckets, capacity - load, heaviest)
            bound = value + most_profit(buckets, capacity - load, heaviest)
            if bound > best:
                if count > 0 and new[count - 1, _WEIGHT] == load:
                    count -= 1
                new[count, _WEIGHT], new[count, _PROFIT] = load, value
                new[count, _TRAIL], new[count, _BOUND] = trail, bound
                count += 1
    return count, top, top_trail
