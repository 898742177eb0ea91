import itertools
import math
import struct
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import (
    Number,
    checked_list,
    column,
    keys_of,
    labels,
    matched,
    shift_for,
    shifted,
    to_integers,
)
from bnbexp.errors import InputError, RunError
from bnbexp.jit.kernels import Floats, Ints

_SIZE_BITS, _TOTAL_BITS = 50, 61  # what the kernels allow of one size, and of all together
_FLOAT_NOISE = 2.0**-48  # of a capacity, for each item in it
_UNEQUAL = 1000  # capacities this far apart cannot share one rounding without loss


class ScaledKnapsack(NamedTuple):
    """Numbers that cannot be scaled exactly are rounded so that no packing is lost."""

    profits: list[int]  # up
    weights: list[int]  # down, to one part in 10^15 of the largest capacity
    capacities: list[int]  # up
    scale: Fraction  # of the profits
    exact: bool
    exact_profits: bool


class Knapsack(Instance):
    """This is an instance of the multiple knapsack problem, which packs the greatest total profit.

    Item j has the profit `profits[j]` and the weight `weights[j]`, and `capacities` has one number
    for each knapsack. Lists, arrays, dicts of names and Series will all do, with any real numbers.
    `name` is shown in messages.
    """

    problem = "knapsack"
    scaled: ScaledKnapsack

    def __init__(
        self,
        profits: Iterable[float],
        weights: Iterable[float],
        capacities: Iterable[float] | float,
        *,
        name: str = "",
    ) -> None:
        rooms = [capacities] if isinstance(capacities, Real) else capacities
        given = {"profits": profits, "weights": weights, "capacities": rooms}
        lists = {key: column(values, key) for key, values in given.items()}
        both = "the profits and the weights"
        lists["weights"] = matched(lists["weights"], keys_of(weights), keys_of(profits), both)
        self.n, self.m, self.name = len(lists["profits"]), len(lists["capacities"]), name
        if len(lists["weights"]) != self.n:
            raise InputError(f"there are {self.n} profits but {len(lists['weights'])} weights")
        self.check_size(self.n, self.m)
        self.profits, self.weights, self.capacities = (checked_list(lists[k], k) for k in lists)
        names = [
            found for found in (labels(profits), labels(weights)) if found and len(found) == self.n
        ]
        self.item_names = names[0] if names else None
        self.place_names = found if len(found := labels(rooms) or ()) == self.m else None
        self.scaled = self._scale()

    def _scale(self) -> ScaledKnapsack:
        whole_profits = to_integers(self.profits, "profits")
        sizes, what = self.weights + self.capacities, "weights and capacities"
        whole_sizes = to_integers(sizes, what)
        if not whole_sizes and max(self.capacities) > _UNEQUAL * min(self.capacities):
            whole_sizes = to_integers(sizes, what, 2**_SIZE_BITS, 2**_TOTAL_BITS)
        if whole_profits:
            profits, scale = whole_profits[0], Fraction(whole_profits[1])
        else:
            shift = shift_for((max(self.profits), 39), (sum(self.profits), 49))
            profits, scale = shifted(self.profits, shift, up=True).tolist(), Fraction(2) ** shift
        if whole_sizes:
            weights, rooms = whole_sizes[0][: self.n], whole_sizes[0][self.n :]
        else:
            top = max(self.capacities) or min(filter(None, self.weights)) / 2
            clipped = np.minimum(np.array(self.weights, float), 1.5 * top)  # these fit nowhere
            total = clipped.sum() + sum(self.capacities)
            shift = shift_for((top, _SIZE_BITS), (total, _TOTAL_BITS))
            weights = shifted(clipped, shift).tolist()
            rooms = (shifted(self.capacities, shift, up=True) + 1).tolist()
        exact = bool(whole_profits and whole_sizes)
        return ScaledKnapsack(profits, weights, rooms, scale, exact, bool(whole_profits))

    def to_dict(self) -> dict[str, Any]:
        return {key: list(getattr(self, key)) for key in ("profits", "weights", "capacities")}

    @property
    def magnitude(self) -> int:
        return max(itertools.chain(*self.scaled[:3]))

    @cached_property
    def arrays(self) -> Ints:
        """Return the scaled profits and weights, as two rows."""
        pack = struct.Struct(f"{self.n}q").pack  # in half the time of `np.array`
        both = bytearray().join(pack(*numbers) for numbers in self.scaled[:2])
        return np.frombuffer(both, np.int64).reshape(2, self.n)

    def objective_of(self, places: Ints) -> int:
        (profits, weights), loads = self.arrays, np.zeros(self.m + 1, np.int64)
        np.add.at(loads, places, weights)  # the last is that of the items left out
        room = self.scaled.capacities - loads[:-1]
        if room.min() < 0:
            raise RunError(f"the solution overfills knapsack {room.argmin()}")
        return int(profits @ (places >= 0))

    def made_feasible(self, assignment: Assignment) -> Assignment:
        """An overfull knapsack sheds its least profitable items."""
        places = list(assignment)
        for knapsack, items in self._overfull(assignment).items():
            items.sort(key=self.profits.__getitem__, reverse=True)
            while not self._holds(knapsack, items):
                places[items.pop()] = None
        return places

    def _overfull(self, assignment: Assignment) -> dict[int, list[int]]:
        """Return the knapsacks, with their items, that only the rounded numbers let pass."""
        if self.scaled.exact:
            return {}
        contents: dict[int, list[int]] = {}
        for item, knapsack in enumerate(assignment):
            if knapsack is not None:
                contents.setdefault(knapsack, []).append(item)
        return {k: items for k, items in contents.items() if not self._holds(k, items)}

    def _holds(self, knapsack: int, items: list[int]) -> bool:
        load = math.fsum(self.weights[item] for item in items)
        return load <= self.capacities[knapsack] * (1 + _FLOAT_NOISE * (len(items) + 1))

    def _value(self, assignment: Assignment, objective: int) -> Number:
        for knapsack in self._overfull(assignment):
            raise RunError(f"the solution overfills knapsack {knapsack}")
        if self.scaled.exact_profits:
            return self.unscaled(objective)
        return math.fsum(p for p, k in zip(self.profits, assignment, strict=True) if k is not None)

    def _safe_bound(self, bound: Number) -> Number:
        return self.unscaled(bound) * (1 if self.scaled.exact_profits else 1 + 1e-15)

    @cached_property
    def ratio_order(self) -> Ints:
        """Return items by falling profit/weight, weightless ones first, ties in the given order."""
        profits, weights = self.arrays
        if self.n and weights.all() and int(profits.max()) * int(weights.max()) < 2**51:
            return _falling_order(profits / weights)  # floats tell such ratios apart
        # Weights are below 2^51, so two different ratios differ within 102 binary places.
        ratios = [
            (profit << 102) // weight if weight else 1 << 160
            for profit, weight in zip(self.scaled.profits, self.scaled.weights, strict=True)
        ]
        return np.array(sorted(range(self.n), key=ratios.__getitem__, reverse=True), np.int64)


def _falling_order(ratios: Floats) -> Ints:
    """Ties stay in the given order.

    NumPy sorts whole numbers several times faster than it ranks floats. The bits of floats from 0
    up have their order, and the lowest can mostly be spared, to hold each one's place.
    """
    lowest = (1 << len(ratios).bit_length()) - 1
    keys = np.arange(len(ratios)) - (ratios.view(np.int64) & ~lowest)
    keys.sort()
    order = keys & lowest
    ordered = ratios[order]
    return order if (ordered[1:] <= ordered[:-1]).all() else np.argsort(-ratios, kind="stable")
