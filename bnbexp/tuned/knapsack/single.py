"""This module solves one knapsack exactly, by `core.py` and three aids for where that is slow.

Equal items are bundled. The number of packed items is bounded. And where that bound is the
better one, the items that it leaves in doubt are tried alone.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from bnbexp.jit.kernels import Ints
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack.cardinality import Relaxation, relax_with_cardinality
from bnbexp.tuned.knapsack.core import CoreSolver

_SAMPLE = 64  # items; all are bundled if half of these repeat others
_CARDINALITY_TURN, _DOUBTS_TURN = 0, 1  # of the core; most searches end before
_HOPELESS = 2  # times what a try has taken off the bound; with more still open, it is the last
_LEAST_LOSS = 0.5  # a try must be able to take this much off the bound
_DOUBTFUL = (24, 36, 54)  # items, in each try
_TURNS_A_TRY = 4


class SingleKnapsack:
    """Items come by falling ratio. `best` is the profit to beat, and `bound` holds throughout."""

    def __init__(self, profits: Ints, weights: Ints, capacity: int, best: int) -> None:
        self._profits, self._weights, self._capacity = profits, weights, capacity
        self._bundle_of: Ints | None = None
        self._tried_packing: Ints | None = None
        kinds = set((profits[:_SAMPLE] + 1009 * weights[:_SAMPLE]).tolist())  # a hash of each
        if len(profits) > _SAMPLE and len(kinds) <= _SAMPLE // 2:
            self._bundle_of, profits, weights = _bundled(profits, weights)
        self._core = CoreSolver(profits, weights, capacity, best)

    @property
    def best(self) -> int:
        return self._core.best

    @property
    def bound(self) -> int:
        return self._core.bound

    def packing(self) -> Ints | None:
        """Return the items of the best packing, unless that is the one that was given to beat."""
        if (taken := self._core.taken()) is None:
            return self._tried_packing
        return np.flatnonzero(taken if self._bundle_of is None else taken[self._bundle_of])

    def solve(self, context: Context) -> Iterator[None]:
        """This ends when `bound` is `best`, or when the states would pass the memory limit."""
        relaxation = None
        for turn, _ in enumerate(self._core.solve(context)):
            if turn == _CARDINALITY_TURN and self.bound > self.best:
                arguments = self._profits, self._weights, self._capacity, self.best
                if relaxation := (yield from relax_with_cardinality(context, *arguments)):
                    self._core.limit(relaxation.bound)
            if turn == _DOUBTS_TURN and relaxation:
                yield from self._try_the_doubtful(context, relaxation)
            if self.bound > self.best:
                yield

    def _try_the_doubtful(self, context: Context, relaxation: Relaxation) -> Iterator[None]:
        """Fix the other items as the relaxation has them.

        To change one of those would lower its bound by the size of that item's reduced profit.
        """
        profits, weights, reserved = self._profits, self._weights, context.reserved
        losses = np.abs(relaxation.reduced_profits)
        by_doubt = np.argsort(losses, kind="stable")
        for count in _DOUBTFUL:
            if count >= len(profits) or self.bound == self.best:
                break
            free, fixed = np.sort(by_doubt[:count]), by_doubt[count:]
            packed = fixed[relaxation.reduced_profits[fixed] > 0]
            room, profit = self._capacity - int(weights[packed].sum()), int(profits[packed].sum())
            if room < 0 or losses[fixed[0]] < _LEAST_LOSS:
                continue
            part = CoreSolver(profits[free], weights[free], room, self.best - profit)
            yield from itertools.islice(part.solve(context, reserved), _TURNS_A_TRY)
            taken, before = part.taken(), self.best
            if taken is not None and profit + part.best > before:
                self._tried_packing = np.concatenate([packed, free[taken]])
                self._core.beat(profit + part.best)
            ceiling = relaxation.bound - losses[fixed[0]]  # if a fixed item is changed
            self._core.limit(max(profit + part.bound, ceiling))
            if ceiling - self.best > _HOPELESS * losses[fixed[0]] and self.best == before:
                break


def _bundled(profits: Ints, weights: Ints) -> tuple[Ints, Ints, Ints]:
    """Put equal items in bundles of 1, 2, 4 and so on, which can make up any number of them.

    Returns each item's bundle, and the bundles' profits and weights, by falling ratio.
    """
    ratios = np.divide(profits, weights, out=np.full(len(profits), np.inf), where=weights > 0)
    order, places = np.lexsort((weights, -ratios)), np.arange(len(profits))
    profits, weights = profits[order], weights[order]
    is_first = np.ones(len(order), np.bool_)
    is_first[1:] = (profits[1:] != profits[:-1]) | (weights[1:] != weights[:-1])
    copy = 1 + places - np.maximum.accumulate(places * is_first)  # among its equals
    opens_a_bundle = copy & (copy - 1) == 0  # a power of two
    bundle_of, starts = np.empty_like(order), np.flatnonzero(opens_a_bundle)
    bundle_of[order] = opens_a_bundle.cumsum() - 1
    return bundle_of, np.add.reduceat(profits, starts), np.add.reduceat(weights, starts)
