"""A multiple knapsack instance."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import check_size, checked_list, to_integers
from bnbexp.errors import InputError, RunError
from bnbexp.jit.kernels import Ints


class ScaledKnapsack(NamedTuple):
    profits: list[int]
    weights: list[int]
    capacities: list[int]
    scale: Fraction  # of the profits


class Knapsack(Instance):
    """Pack items into knapsacks of the given capacities for the greatest total profit."""

    problem = "knapsack"
    scaled: ScaledKnapsack

    def __init__(
        self,
        profits: Iterable[float],
        weights: Iterable[float],
        capacities: Iterable[float],
        *,
        name: str = "",
    ) -> None:
        self.profits = checked_list(profits, "profits")
        self.weights = checked_list(weights, "weights")
        self.capacities = checked_list(capacities, "capacities")
        self.n, self.m, self.name = len(self.profits), len(self.capacities), name
        if len(self.weights) != self.n:
            raise InputError(f"there are {self.n} profits but {len(self.weights)} weights")
        check_size(self.n, self.m)
        whole, factor = to_integers(self.profits, "profits")
        sizes, _ = to_integers(self.weights + self.capacities, "weights and capacities")
        self.scaled = ScaledKnapsack(whole, sizes[: self.n], sizes[self.n :], Fraction(factor))

    def to_dict(self) -> dict[str, Any]:
        return {key: list(getattr(self, key)) for key in ("profits", "weights", "capacities")}

    @property
    def magnitude(self) -> int:
        return max(itertools.chain(*self.scaled[:3]))

    def objective(self, assignment: Assignment) -> int:
        profits, weights, capacities = self.scaled[:3]
        room, total = list(capacities), 0
        for knapsack, profit, weight in zip(assignment, profits, weights, strict=True):
            if knapsack is not None:
                room[knapsack] -= weight
                total += profit
        if min(room) < 0:
            raise RunError(f"the solution overfills knapsack {room.index(min(room))}")
        return total

    @cached_property
    def ratio_order(self) -> Ints:
        """Items by falling profit/weight, weightless ones first, ties in the given order."""
        # Weights are below 2^51, so two different ratios differ within 102 binary places.
        ratios = [
            (profit << 102) // weight if weight else 1 << 160
            for profit, weight in zip(self.scaled.profits, self.scaled.weights, strict=True)
        ]
        return np.array(sorted(range(self.n), key=ratios.__getitem__, reverse=True), np.int64)
