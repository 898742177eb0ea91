"""A multiple knapsack instance."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import check_size, checked_list, to_integers
from bnbexp.errors import InputError, RunError


class Knapsack(Instance):
    """Pack items into knapsacks of the given capacities for the greatest total profit."""

    problem = "knapsack"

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
        self._profits, factor = to_integers(self.profits, "profits")
        self._scale = Fraction(factor)
        sizes, _ = to_integers(self.weights + self.capacities, "weights and capacities")
        self._weights, self._capacities = sizes[: self.n], sizes[self.n :]

    def to_dict(self) -> dict[str, Any]:
        return {key: list(getattr(self, key)) for key in ("profits", "weights", "capacities")}

    def _objective(self, assignment: Assignment) -> int:
        room, total = list(self._capacities), 0
        for knapsack, profit, weight in zip(assignment, self._profits, self._weights, strict=True):
            if knapsack is not None:
                room[knapsack] -= weight
                total += profit
        if min(room) < 0:
            raise RunError(f"the solution overfills knapsack {room.index(min(room))}")
        return total

    def _ratio_order(self) -> list[int]:
        """Items by falling profit/weight, weightless ones first, ties in the given order."""
        # Weights are below 2^40, so two different ratios differ within 80 binary places.
        ratios = [
            (profit << 80) // weight if weight else 1 << 128
            for profit, weight in zip(self._profits, self._weights, strict=True)
        ]
        return sorted(range(self.n), key=ratios.__getitem__, reverse=True)
