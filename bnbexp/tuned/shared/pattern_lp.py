"""This module holds the LP in which each bin takes a mix of patterns, solved by column generation.

A bin is a knapsack, or a machine at some makespan. A pattern is a set of items that fits in one.
There is a row for each kind of item and for each kind of bin. Between two solves the profits may
change and the capacities may grow; the basis stays feasible. It is kept as its whole inverse.

The LP's value is never trusted. For any multipliers u >= 0, no packing is worth more than the u of
all items, plus each bin's best pattern under the profits less u. That is the bound.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, IntTable, copy_into, fill, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.tuned.shared.bellman import fill_table

_POOL_A_ROW = 3  # patterns that are kept for pricing
_CANDIDATES = 8  # columns whose edges are compared, for one pivot
_SMOOTHING = 0.8  # the share of the best multipliers in those that are priced (Wentges 1997)
_LEAST_GAIN = 1e-6
_CLOSE_ENOUGH = 0.05  # between the LP's value and the bound
_NOISE = 1e-10  # relative; added to the bound, against rounding errors
_LEAST_PIVOT, _LEAST_ENTRY = 1e-7, 1e-12
_NONE = -1


class State(Record):
    bound: float = math.inf
    next_in_pool: int
    next_to_price: int
    next_leader: int
    work: int


class Columns(NamedTuple):
    """A pattern's rows are its items, and then n + its bin.

    A slack has one row, and a debt none; see `pattern_dives.py`.
    """

    rows: IntTable  # [column, entry]
    lengths: Ints
    profits: Floats


class PatternLp(NamedTuple):
    state: Rows[State]
    weights: Ints
    demands: Ints  # the items of each kind
    capacities: Ints
    bins: Ints  # of each kind; where there are none, the patterns are worth nothing
    profits: Floats
    pool: Columns  # first the slacks, and then a ring of patterns
    basis: Columns
    inverse: FloatTable  # [row, place in the basis]
    amounts: Floats
    duals: Floats
    change: Floats  # of the amounts, for a unit of the column in hand
    multipliers: Floats  # of the items, at the bound
    trial: Floats
    values: Floats  # profit less the trial multiplier
    positive: Ints  # the items of positive value, each as often as a bin can hold it
    table: FloatTable


def choices_of(weights: Ints, demands: Ints, capacity: int) -> Ints:
    """Return each kind of item, as often as a bin can hold it."""
    copies = np.where(weights > 0, capacity // np.maximum(weights, 1), demands)
    return np.repeat(np.arange(len(weights)), np.minimum(demands, copies))


def size_of(lp: PatternLp) -> int:
    return lp.table.nbytes + lp.inverse.nbytes + 2 * lp.pool.rows.nbytes


def new_lp(weights: Ints, demands: Ints, capacities: Ints, bins: Ints) -> PatternLp:
    """Its profits and multipliers are 0."""
    n, rows, top = len(weights), len(weights) + len(bins), int(capacities.max())
    choices = weights[choices_of(weights, demands, top)]
    most = int(np.searchsorted(np.cumsum(np.sort(choices)), top, "right"))

    def slacks(count: int) -> Columns:
        columns = Columns(
            np.zeros((count, most + 1), np.int64), np.ones(count, np.int64), np.zeros(count)
        )
        columns.rows[:rows, 0] = np.arange(rows)
        return columns

    return PatternLp(
        State.new(),
        weights,
        demands.copy(),
        capacities.copy(),
        bins.copy(),
        profits=np.zeros(n),
        pool=slacks(rows * (1 + _POOL_A_ROW)),
        basis=slacks(rows),
        inverse=np.eye(rows),
        # They are perturbed, against cycling.
        amounts=np.concatenate([demands, bins]) + 2e-7 * (1 + np.arange(rows) * 0.618 % 1),
        duals=np.zeros(rows),
        change=np.zeros(rows),
        multipliers=np.zeros(n),
        trial=np.zeros(n),
        values=np.zeros(n),
        positive=np.zeros(len(choices), np.int64),
        table=np.empty((len(choices) + 1, top + 1)),
    )


@kernel
def solve(lp: PatternLp, need: float, enough: float, budget: int) -> bool:
    """Lower `state.bound`, which is infinite at first.

    True once it is below `need` or as low as it gets, or once the LP's value is `enough`.
    """
    state, smoothing = lp.state[0], _SMOOTHING
    _value_columns(lp, lp.pool)
    _value_columns(lp, lp.basis)
    for row in range(len(lp.duals)):
        lp.duals[row] = _product(lp.inverse[row], lp.basis.profits)
    state.work = len(lp.duals) ** 2 + 10 * len(lp.pool.lengths)
    if state.bound == math.inf:
        _price(lp, 1.0)
    while state.bound >= need:
        while _pivot_from_pool(lp):
            if state.work > budget:
                return False
        if min(state.bound, enough) - _product(lp.amounts, lp.basis.profits) < _CLOSE_ENOUGH:
            break
        if state.work > budget:
            return False
        if _price(lp, smoothing):
            smoothing = _SMOOTHING
        elif smoothing == 0:
            break
        else:
            smoothing = max(0.0, 2 * smoothing - 1)
    return True


def packed_shares(lp: PatternLp) -> Floats:
    """Return how much the LP packs of each kind of item."""
    is_slack = (lp.basis.lengths == 1) & (lp.basis.rows[:, 0] < len(lp.weights))
    shares = lp.demands.astype(float)
    shares[lp.basis.rows[is_slack, 0]] -= lp.amounts[is_slack]
    return shares


@inlined
def _product(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@inlined
def _add_multiple(target: Floats, source: Floats, factor: float) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@inlined
def _value_columns(lp: PatternLp, columns: Columns) -> None:
    n = len(lp.weights)
    for column, length in enumerate(columns.lengths):
        if length > 0:  # a debt keeps its profit
            columns.profits[column] = 0
        if length > 1 and lp.bins[columns.rows[column, length - 1] - n]:
            for item in columns.rows[column, : length - 1]:
                columns.profits[column] += lp.profits[item]


@inlined
def _gain(lp: PatternLp, column: int) -> float:
    gain = lp.pool.profits[column]
    for entry in range(lp.pool.lengths[column]):
        gain -= lp.duals[lp.pool.rows[column, entry]]
    return gain


@kernel
def _pivot_from_pool(lp: PatternLp) -> bool:
    """Of the next columns of the pool that have a gain, let that of the steepest edge enter."""
    state, rows, size = lp.state[0], len(lp.duals), len(lp.pool.lengths)
    entering, steepest, candidates = _NONE, 0.0, 0
    for _ in range(size):
        state.next_to_price = state.next_to_price + 1 if state.next_to_price + 1 < size else 0
        gain = _gain(lp, state.next_to_price)
        state.work += 6
        if gain > _LEAST_GAIN and gain**2 > steepest:
            _transform(lp, state.next_to_price)
            length = 1 + _product(lp.change, lp.change)  # squared
            if gain**2 / length > steepest:
                entering, steepest = state.next_to_price, gain**2 / length
            state.work, candidates = state.work + 3 * rows, candidates + 1
            if candidates == _CANDIDATES:
                break
    if entering == _NONE:
        return False
    _transform(lp, entering)
    leaving = _pivot(lp, _gain(lp, entering))
    if leaving == _NONE:  # only by rounding errors
        return False
    column = lp.pool.rows[entering, : lp.pool.lengths[entering]]
    copy_into(lp.basis.rows[leaving, : len(column)], column)
    lp.basis.lengths[leaving], lp.basis.profits[leaving] = len(column), lp.pool.profits[entering]
    return True


@inlined
def _pivot(lp: PatternLp, gain: float) -> int:
    """Let the column in hand enter. Returns its place."""
    amounts, change, rows, leaving, step = lp.amounts, lp.change, len(lp.duals), _NONE, math.inf
    for basic in range(rows):
        if change[basic] > _LEAST_PIVOT and amounts[basic] < step * change[basic]:
            leaving, step = basic, amounts[basic] / change[basic]
    if leaving == _NONE:
        return leaving
    for row in range(rows):
        entry = lp.inverse[row, leaving] / change[leaving]
        if abs(entry) > _LEAST_ENTRY:
            _add_multiple(lp.inverse[row], change, -entry)
            lp.duals[row] += gain * entry
            lp.state[0].work += rows // 4
        lp.inverse[row, leaving] = entry if abs(entry) > _LEAST_ENTRY else 0.0
    for basic in range(rows):
        amounts[basic] = max(0.0, amounts[basic] - step * change[basic])
    amounts[leaving] = step
    lp.state[0].work += 10 * rows
    return leaving


@inlined
def _transform(lp: PatternLp, column: int) -> None:
    fill(lp.change, 0)
    for row in lp.pool.rows[column, : lp.pool.lengths[column]]:
        _add_multiple(lp.change, lp.inverse[row], 1.0)


@kernel
def _price(lp: PatternLp, smoothing: float) -> bool:
    """Take the bound, and put the bins' best patterns in the pool. True if one has a gain."""
    state, bound, count, top = lp.state[0], 0.0, 0, 0
    for kind, capacity in enumerate(lp.capacities):
        if lp.bins[kind]:
            top = max(top, capacity)
    for item, weight in enumerate(lp.weights):
        trial = smoothing * lp.multipliers[item] + (1 - smoothing) * lp.duals[item]
        lp.trial[item] = min(max(0.0, trial), lp.profits[item])
        lp.values[item] = lp.profits[item] - lp.trial[item]
        bound += lp.trial[item] * lp.demands[item]
        if lp.values[item] > 0:
            for _ in range(min(lp.demands[item], top // weight) if weight else lp.demands[item]):
                lp.positive[count] = item
                count += 1
    items, has_gain = lp.positive[:count], False
    fill_table(lp.table, items, lp.weights, lp.values, top)
    for kind, capacity in enumerate(lp.capacities):
        bound += lp.bins[kind] * lp.table[0, min(capacity, top)]
        # Equal bins need different patterns, so all but one begin with a given item.
        for pattern in range(min(lp.bins[kind], max(1, count))):
            state.next_leader += 1
            leader = state.next_leader % count if pattern else _NONE
            has_gain = _add_pattern(lp, items, kind, leader) or has_gain
            state.work += 2 * count
    if bound * (1 + _NOISE) < state.bound:
        state.bound = bound * (1 + _NOISE)
        copy_into(lp.multipliers, lp.trial)
    state.work += count * top // 4 + 100
    return has_gain


@inlined
def _add_pattern(lp: PatternLp, items: Ints, kind: int, leader: int) -> bool:
    """Add the best pattern, or the best whose first item has the rank `leader`.

    It is written to the pool's next place, which it keeps if it has a gain.
    """
    state, slacks, room = lp.state[0], len(lp.duals), lp.capacities[kind]
    column, length, profit = slacks + state.next_in_pool, 0, 0.0
    for rank in range(max(0, leader), len(items)):
        item = items[rank]
        leads = rank == leader and lp.weights[item] <= room
        if leads or lp.table[rank, room] > lp.table[rank + 1, room]:
            lp.pool.rows[column, length] = item
            length, room, profit = length + 1, room - lp.weights[item], profit + lp.profits[item]
    lp.pool.rows[column, length] = len(lp.weights) + kind
    lp.pool.lengths[column], lp.pool.profits[column] = length + 1, profit
    if _gain(lp, column) <= _LEAST_GAIN:
        return False
    state.next_in_pool = (state.next_in_pool + 1) % (len(lp.pool.lengths) - slacks)
    return True
