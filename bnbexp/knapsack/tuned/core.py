"""A single knapsack by dynamic programming over a core that grows from the break item.

A state is a packing that differs from the greedy one only within the core. It is dropped if a
lighter one has as much profit, or if its LP bound cannot beat the best (Pisinger 1997). Now and
then each state is also tried with one item from outside (Martello, Pisinger and Toth 1999).
"""

import math
from collections.abc import Iterator

import numpy as np

from bnbexp.jit.kernels import Ints, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.knapsack.tuned.trails import BLOCK, chosen_steps, end_block
from bnbexp.search.clock import STOP, Clock, must_stop
from bnbexp.search.routines import Context

_WORK_A_CALL = 1_000_000
_BYTES_A_STATE = 2 * 3 * 8
_STATES_A_POLL = 2**20
_WEIGHT, _PROFIT, _TRAIL = range(3)  # the rows of an array of states
_NO_ITEM = -1
_NOT_BEATEN = -1  # in place of `best_changes`, while the best is the profit that was given to beat
_NOISE = 1e-14  # relative; added to a bound, against rounding errors


class Core(Record):
    capacity: int
    step: int  # every profit is a multiple of it
    first: int  # the core is the items from `first` up to, but without, `last`
    last: int
    states: int
    changes: int  # items that have entered the core and were not ruled out
    best: int
    best_trail: int
    best_changes: int
    best_extra: int  # an item from outside the core, or _NO_ITEM
    work: int
    next_pairing: int


class CoreSolver:
    """Items come by falling ratio. `best` is the profit to beat, and `bound` holds throughout."""

    def __init__(self, profits: Ints, weights: Ints, capacity: int, best: int) -> None:
        self._profits, self._weights = profits, weights
        capacity -= capacity % (int(np.gcd.reduce(weights)) or 1)
        self._greedy = split = int(np.searchsorted(np.cumsum(weights), capacity, "right"))
        self._rows, self._changed = Core.zeros(), np.empty(len(profits), np.int64)
        self._core = core = self._rows[0]
        core.capacity, core.step = capacity, int(np.gcd.reduce(profits)) or 1
        core.first, core.last, core.states, core.best_changes = split, split, 1, _NOT_BEATEN
        core.best = best - best % core.step
        self._states, self._spare = np.zeros((2, 3, 64), np.int64)
        greedy_profit = profits[:split].sum()
        self._states[_WEIGHT, 0], self._states[_PROFIT, 0] = weights[:split].sum(), greedy_profit
        if greedy_profit > core.best:
            core.best, core.best_changes, core.best_extra = greedy_profit, 0, _NO_ITEM
        self._trails: list[Ints] = []  # of all states, at the end of each block
        self.bound = int(profits.sum())

    @property
    def best(self) -> int:
        return int(self._core.best)

    def limit(self, bound: float) -> None:
        step = int(self._core.step)
        self.bound = max(self.best, math.floor(min(bound, self.bound)) // step * step)

    def solve(self, context: Context) -> Iterator[None]:
        """Ends when `bound` is `best`, or when the states would pass the memory limit."""
        core = self._core
        while self.bound > self.best:
            size = self._spare.shape[1]
            size = 4 * int(core.states) if 2 * core.states > size else size
            trails = sum(trail.nbytes for trail in self._trails) + 8 * size  # with one to come
            if not context.reserve(size * _BYTES_A_STATE + trails):
                return
            if size > self._spare.shape[1]:
                self._grow(size)
            before, core.work = int(core.changes), 0
            self.limit(context.run(_expand, self._rows, context.clock, *self._arrays, self.bound))
            context.count(int(core.work))
            if (core.changes - before) % 2:
                self._states, self._spare = self._spare, self._states
            if core.changes == BLOCK * (len(self._trails) + 1):
                end_block(self._states[_TRAIL, : core.states], self._trails)
            yield

    @property
    def _arrays(self) -> tuple[Ints, ...]:
        return self._profits, self._weights, self._changed, self._states, self._spare

    def _grow(self, size: int) -> None:
        """Each old array is freed before the next new one is made."""
        del self._spare
        larger, count = np.empty((3, size), np.int64), self._core.states
        larger[:, :count] = self._states[:, :count]
        self._states = larger
        self._spare = np.empty((3, size), np.int64)

    def packing(self) -> Ints | None:
        """The items of the best packing, unless that is the one that was given to beat."""
        core = self._core
        if core.best_changes == _NOT_BEATEN:
            return None
        taken = np.arange(len(self._profits)) < self._greedy
        if core.best_extra != _NO_ITEM:
            taken[core.best_extra] = not taken[core.best_extra]
        changes = chosen_steps(int(core.best_trail), int(core.best_changes), self._trails)
        taken[self._changed[changes]] ^= True
        return np.flatnonzero(taken)


@kernel
def _expand(
    rows: Rows[Core],
    clock: Rows[Clock],
    profits: Ints,
    weights: Ints,
    changed: Ints,
    old: Ints,
    new: Ints,
    limit: int,
) -> float:
    """Let items enter the core, from each side in turn, until Python must act. Gives a bound."""
    core, n, bound = rows[0], len(profits), math.inf
    while core.work < _WORK_A_CALL and 2 * core.states <= len(new[0]) and core.best < limit:
        if core.states == 0 or (core.first == 0 and core.last == n):
            return float(core.best)
        adds = core.last < n and (core.first == 0 or (core.first + core.last) % 2 == 0)
        first, last = core.first, core.last
        if adds:
            item, sign, core.last = last, 1, last + 1
        else:
            item, sign, core.first = first - 1, -1, first - 1
        # What a unit of weight can gain when it is added outside the core, and must lose when it is
        # removed.
        gain = profits[core.last] / max(weights[core.last], 1) if core.last < n else 0.0
        loss = math.inf
        if core.first and weights[core.first - 1]:
            loss = profits[core.first - 1] / weights[core.first - 1]
        changed[core.changes] = item
        core.work += 2 * core.states + 20
        change = (sign * weights[item], sign * profits[item])
        bound = _merge(core, clock[0], old, new, change, gain, loss)
        if clock[0].order == STOP:  # the old states are intact, so this item can enter again
            core.first, core.last = first, last
            core.changes -= 1
            return math.inf
        old, new = new, old
        if core.states * 20 > n and core.changes >= core.next_pairing:
            core.next_pairing = core.changes + 1 + min(core.changes // 4, 20 * n // core.states)
            _pair(core, profits, weights, old)
        if core.changes % BLOCK == 0:
            break
    return max(bound, float(core.best))


@inlined
def _merge(
    core: Core,
    clock: Clock,
    old: Ints,
    new: Ints,
    change: tuple[int, int],
    gain: float,
    loss: float,
) -> float:
    """The states, and the states with the item changed, in the order of their weights."""
    count, bit, capacity = core.states, 1 << (core.changes % BLOCK), core.capacity
    same, other, kept = 0, 0, 0  # the next state to copy, to change and to write
    top, bound, wanted = -1, -math.inf, core.best + core.step
    weight, profit = change
    core.changes += 1
    while same < count or other < count:
        if (same + other + 1) % _STATES_A_POLL == 0 and must_stop(clock, _STATES_A_POLL):
            return math.inf
        if other == count or (same < count and old[_WEIGHT, same] <= old[_WEIGHT, other] + weight):
            load, value, trail = old[_WEIGHT, same], old[_PROFIT, same], old[_TRAIL, same]
            same += 1
        else:
            load, value = old[_WEIGHT, other] + weight, old[_PROFIT, other] + profit
            trail = old[_TRAIL, other] | bit
            other += 1
        if value > top:  # no lighter state dominates it
            top = value
            if value >= wanted and load <= capacity:
                core.best, core.best_trail, wanted = value, trail, value + core.step
                core.best_changes, core.best_extra = core.changes, _NO_ITEM
            room = capacity - load
            hope = room * (gain * (1 + _NOISE) if room >= 0 else loss * (1 - _NOISE))
            if hope >= wanted - value:
                if kept > 0 and new[_WEIGHT, kept - 1] == load:
                    kept -= 1
                new[_WEIGHT, kept], new[_PROFIT, kept], new[_TRAIL, kept] = load, value, trail
                kept, bound = kept + 1, max(bound, value + hope)
    core.states = kept
    return bound


@kernel
def _pair(core: Core, profits: Ints, weights: Ints, states: Ints) -> None:
    """Change each item outside the core, in the heaviest state that then fits."""
    core.work += 10 * len(profits)
    for item in range(len(profits)):
        if core.first <= item < core.last:
            continue
        sign = 1 if item >= core.last else -1
        low, high = -1, core.states
        while high - low > 1:
            middle = (low + high) // 2
            fits = states[_WEIGHT, middle] + sign * weights[item] <= core.capacity
            low, high = (middle, high) if fits else (low, middle)
        if low >= 0 and states[_PROFIT, low] + sign * profits[item] > core.best:
            core.best = states[_PROFIT, low] + sign * profits[item]
            core.best_trail = states[_TRAIL, low]
            core.best_changes, core.best_extra = core.changes, item
