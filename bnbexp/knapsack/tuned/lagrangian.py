"""Relax "an item goes in once" with a multiplier u_j: every knapsack is then on its own.

For any u >= 0, the optimum is at most the sum of all u_j and of each knapsack's best p - u. One
table serves all knapsacks. It is strong where a knapsack holds few items.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, copy_into, kernel
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.search.bellman import count_taken, fill_table
from bnbexp.search.routines import Context

_MAX_CAPACITY = 8000  # in the table; past it, weights are divided
_MAX_CELLS = 2_000_000
_WORK_A_CALL = 4_000_000
_LEAST_STEP = 2e-3
_PATIENCE = 25
_DEFLECTION = 0.95


class Relaxation(NamedTuple):
    profits: Ints
    sizes: Ints  # the weights, divided
    multipliers: Floats  # the best so far
    trial: Floats
    values: Floats
    direction: Floats
    uses: Floats
    positive: Ints
    table: Floats


class Lagrangian:
    def __init__(self, node: Subproblem) -> None:
        self.node, (n, top) = node, (len(node.profits), int(node.capacities.max()))
        self.unit = 1 + top // min(_MAX_CAPACITY, _MAX_CELLS // n)
        self.items = np.flatnonzero((node.weights <= top) & (node.profits > 0))
        loads = np.cumsum(node.weights[self.items])
        split = self.items[np.searchsorted(loads, node.capacities.sum(), "right") :][:1]
        price = (node.profits[split] / node.weights[split]).sum()  # the LP's, of a unit of weight
        self.multipliers = np.maximum(0, node.profits - price * node.weights)
        self.bound = math.inf
        self._table = np.empty((n + 1, top // self.unit + 1))

    def _relaxation(self, multipliers: Floats) -> Relaxation:
        values, direction, uses = np.zeros((3, len(multipliers)))
        sizes, positive = self.node.weights // self.unit, np.empty(len(values), np.int64)
        arrays = (multipliers, multipliers.copy(), values, direction, uses, positive, self._table)
        return Relaxation(self.node.profits, sizes, *arrays)

    def tighten(self, context: Context) -> Iterator[None]:
        """Follow a deflected subgradient, with Polyak's step, until the step has become tiny."""
        relaxation, rooms = self._relaxation(self.multipliers), self.node.capacities // self.unit
        state, steps = np.array([math.inf, 1.0, 0.0]), 1 + _WORK_A_CALL // self._table.size
        while state[1] > _LEAST_STEP:
            aim = min(-context.incumbent, 0.997 * state[0])
            context.run(_descend, relaxation, self.items, rooms, state, aim, min(steps, 50))
            context.count(min(steps, 50) * self._table.size // 4)
            self.bound = state[0] * (1 + 1e-12)
            context.raise_floor(-math.floor(self.bound))
            yield

    def best_values(self, context: Context) -> Floats:
        """For each capacity in the table, the most profit less multipliers."""
        values, top = self.node.profits - self.multipliers, self._table.shape[1] - 1
        sizes = self.node.weights // self.unit
        context.run(_take, self._table, self.items, sizes, values, top, np.zeros(len(values)))
        return self._table[0].copy()

    def dive(self, context: Context, packing: Ints, steps: int) -> Iterator[None]:
        """Fill the knapsacks one by one, smallest first, adjusting the multipliers in between."""
        node, relaxation = self.node, self._relaxation(self.multipliers.copy())
        order, items, packed = np.argsort(node.capacities, kind="stable"), self.items, 0
        packing[:] = OUT
        for rank, knapsack in enumerate(order):
            rooms, state = node.capacities[order[rank:]] // self.unit, np.array([math.inf, 0.01, 0])
            aim = float(-context.incumbent - packed)
            context.run(_descend, relaxation, items, rooms, state, aim, steps * (rank > 0))
            values = node.profits - 0.999 * relaxation.multipliers * (len(rooms) > 1)
            sizes, uses = -(-node.weights // self.unit), np.zeros(len(values))
            context.run(_take, self._table, items, sizes, values, int(rooms[0]), uses)
            packing[uses > 0], items = knapsack, items[uses[items] == 0]
            packed += int(node.profits[uses > 0].sum())
            context.count(50_000 + (steps + 1) * len(items) * int(rooms[-1]) // 4)
            yield
        context.offer(-packed, packing)


@kernel
def _take(
    table: Floats, items: Ints, sizes: Ints, values: Floats, room: int, uses: Floats
) -> float:
    fill_table(table, items, sizes, values, room)
    return count_taken(table, items, sizes, room, uses)


@kernel
def _descend(
    own: Relaxation, items: Ints, rooms: Ints, state: Floats, aim: float, steps: int
) -> None:
    """`state` holds the best bound, the step's factor, and the steps since that bound."""
    top = 0
    for room in rooms:
        top = max(top, room)
    for _ in range(steps):
        bound, count, norm = 0.0, 0, 0.0
        for item in items:
            own.values[item], own.uses[item] = own.profits[item] - own.trial[item], -1
            own.positive[count] = item
            bound, count = bound + own.trial[item], count + (own.values[item] > 0)
        fill_table(own.table, own.positive[:count], own.sizes, own.values, top)
        for room in rooms:
            bound += count_taken(own.table, own.positive[:count], own.sizes, room, own.uses)
        state[2] += 1
        if bound < state[0]:
            state[0], state[2] = bound, 0
            copy_into(own.multipliers, own.trial)
        elif state[2] > _PATIENCE:
            state[1], state[2] = state[1] * 0.7, 0
        for item in items:
            own.direction[item] += (1 - _DEFLECTION) * (own.uses[item] - own.direction[item])
            if own.trial[item] > 0 or own.direction[item] > 0:
                norm += own.direction[item] ** 2
        length = 0.3 * state[1] * max(state[0] - aim, 1.0) / max(norm, 1e-2)
        for item in items:
            own.trial[item] = min(
                max(0.0, own.trial[item] + length * own.direction[item]), own.profits[item]
            )
