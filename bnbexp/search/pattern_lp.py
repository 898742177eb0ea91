"""The LP in which each knapsack takes a mix of patterns, solved by column generation.

A pattern is a set of items that fits in one knapsack. There is a row for each item and for each
knapsack. Between two solves only the profits change, so the basis always stays feasible. The LP's
value is never trusted: the bound is the Lagrangian one of `lagrangian.py`, at its multipliers.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Flags, Floats, Ints, copy_into, fill, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.search.bellman import fill_table
from bnbexp.search.revised_simplex import UNBOUNDED, add_multiple, pivot, write_duals

_POOL_A_ROW = 3  # patterns that are kept for pricing
_CANDIDATES = 8  # columns whose edges are compared, for one pivot
_SMOOTHING = 0.8  # the share of the best multipliers in those that are priced (Wentges 1997)
_LEAST_GAIN = 1e-6
_CLOSE_ENOUGH = 0.05  # between the LP's value and the bound
_NOISE = 1e-10  # relative; added to the bound, against rounding errors
_NO_COLUMN = -1


class State(Record):
    bound: float
    next_in_pool: int
    next_to_price: int
    work: int


class Columns(NamedTuple):
    """A pattern's rows are its items, and then n + its knapsack. A slack has one row."""

    rows: Ints  # [column, entry]
    lengths: Ints
    profits: Floats


class PatternLp(NamedTuple):
    state: Rows[State]
    weights: Ints
    capacities: Ints
    profits: Floats
    is_open: Flags  # of each knapsack; a closed one's patterns are worth nothing
    pool: Columns  # first the slacks, and then a ring of patterns
    basis: Columns
    inverse: Floats
    amounts: Floats
    duals: Floats
    change: Floats
    multipliers: Floats  # of the items, at the bound
    trial: Floats
    values: Floats  # profit less the trial multiplier
    positive: Ints  # the items of positive value
    table: Floats


def new_lp(weights: Ints, capacities: Ints, multipliers: Floats) -> PatternLp:
    n, m, top = len(weights), len(capacities), int(capacities.max())
    rows, most = n + m, int(np.searchsorted(np.cumsum(np.sort(weights)), top, "right"))

    def slacks(count: int) -> Columns:
        columns = Columns(
            np.zeros((count, most + 1), np.int64), np.ones(count, np.int64), np.zeros(count)
        )
        columns.rows[:rows, 0] = np.arange(rows)
        return columns

    return PatternLp(
        State.zeros(),
        weights,
        capacities,
        profits=np.zeros(n),
        is_open=np.ones(m, np.bool_),
        pool=slacks(rows * (1 + _POOL_A_ROW)),
        basis=slacks(rows),
        inverse=np.eye(rows),
        amounts=1 + 1e-6 * (1 + np.arange(rows) * 0.618 % 1),  # perturbed, against cycling
        duals=np.zeros(rows),
        change=np.zeros(rows),
        multipliers=multipliers,
        trial=np.zeros(n),
        values=np.zeros(n),
        positive=np.zeros(n, np.int64),
        table=np.empty((n + 1, top + 1)),
    )


@kernel
def solve(lp: PatternLp, need: float, budget: int) -> bool:
    """Lower `state.bound`. True once it is below `need`, or as low as it gets."""
    state, smoothing = lp.state[0], _SMOOTHING
    _value_columns(lp, lp.pool)
    _value_columns(lp, lp.basis)
    write_duals(lp.inverse, lp.basis.profits, lp.duals)
    state.work = len(lp.duals) ** 2 + 10 * len(lp.pool.lengths)
    if state.bound == math.inf:
        _price(lp, 1.0)
    while state.bound >= need:
        while _pivot_from_pool(lp):
            if state.work > budget:
                return False
        value = 0.0
        for basic in range(len(lp.amounts)):
            value += lp.amounts[basic] * lp.basis.profits[basic]
        if state.bound - value < _CLOSE_ENOUGH:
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


@kernel
def write_packed_shares(lp: PatternLp, shares: Floats) -> None:
    fill(shares, 0)
    for basic in range(len(lp.amounts)):
        for item in lp.basis.rows[basic, : lp.basis.lengths[basic] - 1]:
            shares[item] += lp.amounts[basic]


@inlined
def _value_columns(lp: PatternLp, columns: Columns) -> None:
    n = len(lp.weights)
    for column, length in enumerate(columns.lengths):
        columns.profits[column] = 0
        if length > 1 and lp.is_open[columns.rows[column, length - 1] - n]:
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
    entering, steepest, candidates = _NO_COLUMN, 0.0, 0
    for _ in range(size):
        state.next_to_price = state.next_to_price + 1 if state.next_to_price + 1 < size else 0
        gain = _gain(lp, state.next_to_price)
        state.work += 6
        if gain > _LEAST_GAIN and gain**2 > steepest:
            _transform(lp, state.next_to_price)
            length = 1.0  # squared
            for entry in lp.change:
                length += entry**2
            if gain**2 / length > steepest:
                entering, steepest = state.next_to_price, gain**2 / length
            state.work, candidates = state.work + 3 * rows, candidates + 1
            if candidates == _CANDIDATES:
                break
    if entering == _NO_COLUMN:
        return False
    _transform(lp, entering)
    leaving, work = pivot(lp.inverse, lp.amounts, lp.duals, lp.change, _gain(lp, entering))
    if leaving == UNBOUNDED:  # only by rounding errors
        return False
    column = lp.pool.rows[entering, : lp.pool.lengths[entering]]
    copy_into(lp.basis.rows[leaving, : len(column)], column)
    lp.basis.lengths[leaving], lp.basis.profits[leaving] = len(column), lp.pool.profits[entering]
    state.work += work
    return True


@inlined
def _transform(lp: PatternLp, column: int) -> None:
    fill(lp.change, 0)
    for row in lp.pool.rows[column, : lp.pool.lengths[column]]:
        add_multiple(lp.change, lp.inverse[row], 1.0)


@kernel
def _price(lp: PatternLp, smoothing: float) -> bool:
    """Take the Lagrangian bound, and each knapsack's best pattern. True if one has a gain."""
    state, bound, count, top = lp.state[0], 0.0, 0, 0
    for item in range(len(lp.weights)):
        trial = smoothing * lp.multipliers[item] + (1 - smoothing) * lp.duals[item]
        lp.trial[item] = min(max(0.0, trial), lp.profits[item])
        lp.values[item] = lp.profits[item] - lp.trial[item]
        bound += lp.trial[item]
        if lp.values[item] > 0:
            lp.positive[count] = item
            count += 1
    for knapsack, capacity in enumerate(lp.capacities):
        if lp.is_open[knapsack]:
            top = max(top, capacity)
    fill_table(lp.table, lp.positive[:count], lp.weights, lp.values, top)
    has_gain = False
    for knapsack, capacity in enumerate(lp.capacities):
        if lp.is_open[knapsack]:
            bound += lp.table[0, capacity]
            has_gain = _add_pattern(lp, lp.positive[:count], knapsack) or has_gain
    if bound * (1 + _NOISE) < state.bound:
        state.bound = bound * (1 + _NOISE)
        copy_into(lp.multipliers, lp.trial)
    state.work += count * (top // 4 + 2 * len(lp.capacities)) + 100
    return has_gain


@inlined
def _add_pattern(lp: PatternLp, items: Ints, knapsack: int) -> bool:
    """It is written to the pool's next place, which it keeps if it has a gain."""
    state, slacks, room = lp.state[0], len(lp.duals), lp.capacities[knapsack]
    column, length, profit = slacks + state.next_in_pool, 0, 0.0
    for rank, item in enumerate(items):
        if lp.table[rank, room] > lp.table[rank + 1, room]:
            lp.pool.rows[column, length] = item
            length, room, profit = length + 1, room - lp.weights[item], profit + lp.profits[item]
    lp.pool.rows[column, length] = len(lp.weights) + knapsack
    lp.pool.lengths[column], lp.pool.profits[column] = length + 1, profit
    if _gain(lp, column) <= _LEAST_GAIN:
        return False
    state.next_in_pool = (state.next_in_pool + 1) % (len(lp.pool.lengths) - slacks)
    return True
