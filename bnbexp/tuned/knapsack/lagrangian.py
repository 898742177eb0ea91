"""Relax "an item goes in once" with a multiplier u_j: every knapsack is then on its own.

For any u >= 0, the optimum is at most the sum of all u_j and of each knapsack's best p - u. One
table serves all knapsacks. It is strong where a knapsack holds few items.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, copy_into, kernel
from bnbexp.jit.records import Rows
from bnbexp.knapsack.subproblem import OUT, Subproblem
from bnbexp.tuned.context import Context
from bnbexp.tuned.shared import subgradient
from bnbexp.tuned.shared.bellman import count_taken, fill_table
from bnbexp.tuned.shared.subgradient import Descent

_MAX_CAPACITY = 8000  # in the table; past it, weights are divided
_MAX_CELLS = 2_000_000
_WORK_A_CALL = 4_000_000
_MAX_STEPS_A_CALL = 50
_LEAST_STEP = 2e-3
_DIVE_STEP = 0.01
_PATIENCE = 25  # steps without a better bound, after which the step shrinks
_LEAST_NORM = 4.0
_DEFLECTION = 0.95  # the share of the last direction in the next
_POLYAK_FACTOR = 6.0  # the direction is about as long as 20 subgradients
_HIGHEST_AIM = 0.997  # a step aims at the incumbent, but at most at this share of the bound
_DIVE_DISCOUNT = 0.999  # on the multipliers, so that ties go to the more profitable item
_NOISE = 1e-12  # relative; added to the bound, against rounding errors


class Relaxation(NamedTuple):
    profits: Ints
    sizes: Ints  # the weights, divided
    multipliers: Floats  # the best so far
    trial: Floats
    values: Floats  # profit less the trial multiplier
    direction: Floats
    uses: Floats  # how many knapsacks take the item, less one; negated, it is the subgradient
    positive: Ints  # the items of positive value
    table: FloatTable


def surrogate_multiplier(node: Subproblem, items: Ints) -> float:
    """Return the capacity's multiplier in the LP of these items and all the room, or 0
    if all fit.
    """
    split = np.searchsorted(np.cumsum(node.weights[items]), node.capacities.sum(), "right")
    return node.profits[items[split]] / node.weights[items[split]] if split < len(items) else 0.0


class Lagrangian:
    def __init__(self, node: Subproblem) -> None:
        self.node, (n, top) = node, (len(node.profits), int(node.capacities.max()))
        self.unit = 1 + top // min(_MAX_CAPACITY, _MAX_CELLS // n)
        self.items = np.flatnonzero((node.weights <= top) & (node.profits > 0))
        ratio = surrogate_multiplier(node, self.items)
        self.multipliers = np.maximum(0, node.profits - ratio * node.weights)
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
        descent = Descent.new()
        steps = min(1 + _WORK_A_CALL // self._table.size, _MAX_STEPS_A_CALL)
        while descent[0].factor > _LEAST_STEP:
            aim = min(-context.incumbent, _HIGHEST_AIM * descent[0].best)
            context.run(_descend, relaxation, self.items, rooms, descent, aim, steps)
            context.count(steps * self._table.size // 4)
            self.bound = descent[0].best * (1 + _NOISE)
            context.raise_bound(-math.floor(self.bound))
            yield

    def best_values(self, context: Context) -> Floats:
        """Find, for each capacity in the table, the most profit less multipliers."""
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
            rooms = node.capacities[order[rank:]] // self.unit
            if rank > 0:
                aim, descent = float(-context.incumbent - packed), Descent.new()
                descent[0].factor = _DIVE_STEP
                context.run(_descend, relaxation, items, rooms, descent, aim, steps)
            values = node.profits.astype(float)
            if len(rooms) > 1:
                values -= _DIVE_DISCOUNT * relaxation.multipliers
            sizes, uses = -(-node.weights // self.unit), np.zeros(len(values))
            context.run(_take, self._table, items, sizes, values, int(rooms[0]), uses)
            packing[uses > 0], items = knapsack, items[uses[items] == 0]
            packed += int(node.profits[uses > 0].sum())
            context.count(50_000 + (steps + 1) * len(items) * int(rooms[-1]) // 4)
            yield
        context.offer(-packed, packing)


@kernel
def _take(
    table: FloatTable, items: Ints, sizes: Ints, values: Floats, room: int, uses: Floats
) -> float:
    fill_table(table, items, sizes, values, room)
    return count_taken(table, items, sizes, room, uses)


@kernel
def _descend(
    relaxation: Relaxation, items: Ints, rooms: Ints, rows: Rows[Descent], aim: float, steps: int
) -> None:
    descent, trial, direction, top = rows[0], relaxation.trial, relaxation.direction, 0
    for room in rooms:
        top = max(top, room)
    for _ in range(steps):
        bound, count = 0.0, 0
        for item in items:
            relaxation.values[item] = relaxation.profits[item] - trial[item]
            relaxation.uses[item] = -1
            bound += trial[item]
            if relaxation.values[item] > 0:
                relaxation.positive[count] = item
                count += 1
        table, positive = relaxation.table, relaxation.positive[:count]
        fill_table(table, positive, relaxation.sizes, relaxation.values, top)
        for room in rooms:
            bound += count_taken(table, positive, relaxation.sizes, room, relaxation.uses)
        if subgradient.improves(descent, bound, _PATIENCE):
            copy_into(relaxation.multipliers, trial)
        for item in items:
            relaxation.uses[item] *= -1
        norm = subgradient.deflect(direction, relaxation.uses, trial, items, _DEFLECTION)
        drop = _POLYAK_FACTOR * descent.factor * max(descent.best - aim, 1.0)
        subgradient.step(trial, direction, items, drop / max(norm, _LEAST_NORM))
        for item in items:
            trial[item] = min(trial[item], relaxation.profits[item])


KERNELS = (_descend, _take)
