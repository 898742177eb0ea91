"""This module holds a single knapsack by dynamic programming over a core that grows from the break
item.

A state is a packing that differs from the greedy one only within the core. It is dropped if a
lighter one has as much profit, or if its LP bound cannot beat the best (Pisinger 1997). Now and
then each state is also tried with one item from outside (Martello, Pisinger and Toth 1999).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Flags, Ints, IntTable, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.search.clock import STOP, Clock, must_stop
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack.trails import BLOCK, chosen_steps, end_block

_FIRST_WORK, _WORK_A_CALL = 20_000, 1_000_000  # from call to call it grows fourfold
_FIRST_SIZE = 4096  # states
_PYTHON_WORK = 20_000  # of a call
_BYTES_A_STATE = 2 * 3 * 8
_STATES_A_POLL = 2**20
_WEIGHT, _PROFIT, _TRAIL = range(3)  # the rows of an array of states
_NO_ITEM = -1
_NOT_BEATEN = -1  # in place of `best_changes`, while the best is the profit that was given to beat
_NOISE = 1e-14  # relative; added to a bound, against rounding errors


class Core(Record):
    capacity: int
    step: int  # every profit is a multiple of it
    multiplier: float  # of the capacity in the LP: the break item's ratio
    greedy_profit: int
    greedy_room: int
    first: int  # the core is the items from `first` up to, but without, `last`
    last: int
    states: int
    changes: int  # items that have entered the core and were not ruled out
    archived: int  # trails
    best: int
    best_trail: int
    best_changes: int
    best_extra: int  # an item from outside the core, or _NO_ITEM
    work: int
    next_pairing: int


class Arrays(NamedTuple):
    core: Rows[Core]
    clock: Rows[Clock]
    profits: Ints
    weights: Ints
    changed: Ints  # the item of each change
    archive: Ints


class CoreSolver:
    """Items come by falling ratio. `best` is the profit to beat, and `bound` holds throughout."""

    def __init__(self, profits: Ints, weights: Ints, capacity: int, best: int) -> None:
        self._profits, self._weights = profits, weights
        capacity -= capacity % _common_divisor(weights)
        self._greedy = split = int(weights.cumsum().searchsorted(capacity, "right"))
        weight, profit = int(weights[:split].sum()), int(profits[:split].sum())
        self._rows, self._changed = Core.new(), np.empty(len(profits), np.int64)
        self._core = core = self._rows[0]
        self._step = core.step = _common_divisor(profits)
        core.capacity, core.greedy_profit, core.greedy_room = capacity, profit, capacity - weight
        core.multiplier = profits[split] / weights[split] if split < len(profits) else 0.0
        core.first, core.last, core.states, core.best_changes = split, split, 1, _NOT_BEATEN
        core.best = best - best % self._step
        if profit > core.best:
            core.best, core.best_changes, core.best_extra = profit, 0, _NO_ITEM
        self._states, self._spare = (np.empty((3, _FIRST_SIZE), np.int64) for _ in range(2))
        self._states[:, 0] = weight, profit, 0
        self._archive = np.empty(_FIRST_SIZE, np.int64)
        self.best, self.bound = int(core.best), int(profits.sum())

    def limit(self, bound: float) -> None:
        self.bound = max(self.best, math.floor(min(bound, self.bound)) // self._step * self._step)

    def beat(self, best: int) -> None:
        """A better packing has been found elsewhere."""
        self.best = self._core.best = best
        self._core.best_changes = _NOT_BEATEN

    def solve(self, context: Context, other_bytes: int = 0) -> Iterator[None]:
        """This ends when `bound` is `best`, or when the states would pass the memory limit."""
        core, budget = self._core, min(_FIRST_WORK, _WORK_A_CALL)
        while self.bound > self.best and self._make_room(context, other_bytes):
            before, core.work = int(core.changes), 0
            bound = context.run(
                _expand, self._arrays(context), self._states, self._spare, self.bound, budget
            )
            self.best, budget = int(core.best), min(4 * budget, _WORK_A_CALL)
            self.limit(bound)
            context.count(int(core.work) + _PYTHON_WORK)
            if (core.changes - before) % 2:
                self._states, self._spare = self._spare, self._states
            yield

    def _arrays(self, context: Context) -> Arrays:
        items = self._profits, self._weights, self._changed
        return Arrays(self._rows, context.clock, *items, self._archive)

    def _make_room(self, context: Context, other_bytes: int) -> bool:
        """Each old array of states is freed before the next is made."""
        count, archived = int(self._core.states), int(self._core.archived)
        size, places = self._spare.shape[1], len(self._archive)
        if 2 * count > size:
            size = 4 * count
        if archived + 2 * count > places:
            places = archived + archived // 2 + 4 * count
        growing = self._archive.nbytes if places > len(self._archive) else 0
        if not context.reserve(size * _BYTES_A_STATE + 8 * places + growing + other_bytes):
            return False
        if size > self._spare.shape[1]:
            del self._spare
            self._states = _enlarged(self._states[:, :count], size)
            self._spare = np.empty((3, size), np.int64)
        if growing:
            self._archive = _enlarged(self._archive[:archived], places)
        return True

    def taken(self) -> Flags | None:
        """Return the best packing, unless that is the one that was given to beat."""
        core = self._core
        if core.best_changes == _NOT_BEATEN:
            return None
        taken = np.arange(len(self._profits)) < self._greedy
        if core.best_extra != _NO_ITEM:
            taken[core.best_extra] = not taken[core.best_extra]
        changes = chosen_steps(int(core.best_trail), int(core.best_changes), self._archive)
        taken[self._changed[changes]] ^= True
        return taken


def _common_divisor(numbers: Ints) -> int:
    """A few numbers mostly show that it is 1."""
    if math.gcd(*numbers[:8].tolist()) == 1:
        return 1
    return int(np.gcd.reduce(numbers)) or 1


def _enlarged(array: Ints, size: int) -> Ints:
    larger = np.empty((*array.shape[:-1], size), np.int64)
    larger[..., : array.shape[-1]] = array
    return larger


@kernel
def _expand(arrays: Arrays, old: IntTable, new: IntTable, limit: int, budget: int) -> float:
    """Let items enter the core, from each side in turn, until Python must act. Gives a bound."""
    core, clock, profits, weights = arrays.core[0], arrays.clock[0], arrays.profits, arrays.weights
    n, bound = len(profits), math.inf
    while core.work < budget and core.best < limit:
        if core.states == 0 or (core.first == 0 and core.last == n):
            return float(core.best)
        if 2 * core.states > min(len(new[0]), len(arrays.archive) - core.archived):
            break
        first, last = core.first, core.last
        if last < n and (first == 0 or core.changes % 2 == 0):
            item, sign, core.last = last, 1, last + 1
        else:
            item, sign, core.first = first - 1, -1, first - 1
        while core.last < n and _is_ruled_out(core, profits[core.last], weights[core.last]):
            core.last += 1
        while core.first and _is_ruled_out(core, profits[core.first - 1], weights[core.first - 1]):
            core.first -= 1
        # What a unit of weight can gain when it is added outside the core, and must lose when it is
        # removed.
        gain = profits[core.last] / max(weights[core.last], 1) if core.last < n else 0.0
        loss = math.inf
        if core.first and weights[core.first - 1]:
            loss = profits[core.first - 1] / weights[core.first - 1]
        arrays.changed[core.changes] = item
        core.work += 2 * core.states + 20
        change = (sign * weights[item], sign * profits[item])
        bound = _merge(core, clock, old, new, change, gain, loss)
        if clock.command == STOP:  # the old states are intact, so this item can enter again
            core.first, core.last = first, last
            core.changes -= 1
            return math.inf
        old, new = new, old
        if core.states * 20 > n and core.changes >= core.next_pairing:
            core.next_pairing = core.changes + 1 + min(core.changes // 4, 20 * n // core.states)
            _pair(core, profits, weights, old)
        if core.changes % BLOCK == 0:
            core.archived = end_block(old[_TRAIL, : core.states], arrays.archive, core.archived)
    return max(bound, float(core.best))


@inlined
def _is_ruled_out(core: Core, profit: int, weight: int) -> bool:
    """Return whether no packing that changes the item can beat the best (Dembo and Hammer 1980)."""
    hope = core.multiplier * core.greedy_room - abs(profit - core.multiplier * weight)
    noise = _NOISE * (profit + core.multiplier * (weight + core.greedy_room))
    return hope + noise < core.best + core.step - core.greedy_profit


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
    """Merge the states with those that have the item changed, in the order of their weights."""
    count, bit, capacity = core.states, 1 << (core.changes % BLOCK), core.capacity
    loads, values, trails = old[_WEIGHT], old[_PROFIT], old[_TRAIL]
    same, other, kept = 0, 0, 0  # the next state to copy, to change and to write
    top, bound, wanted = -1, -math.inf, core.best + core.step
    weight, profit = change
    gain, loss = gain * (1 + _NOISE), loss * (1 - _NOISE)
    core.changes += 1
    for start in range(0, 2 * count, _STATES_A_POLL):
        if start and must_stop(clock, _STATES_A_POLL):
            return math.inf
        for _ in range(min(_STATES_A_POLL, 2 * count - start)):
            if other == count or (same < count and loads[same] <= loads[other] + weight):
                load, value, trail = loads[same], values[same], trails[same]
                same += 1
            else:
                load, value = loads[other] + weight, values[other] + profit
                trail = trails[other] | bit
                other += 1
            if value <= top:  # a lighter state dominates it
                continue
            top, room = value, capacity - load
            if value >= wanted and room >= 0:
                core.best, core.best_trail, wanted = value, trail, value + core.step
                core.best_changes, core.best_extra = core.changes, _NO_ITEM
            hope = room * (gain if room >= 0 else loss)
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
        if core.first <= item < core.last or _is_ruled_out(core, profits[item], weights[item]):
            continue
        sign = 1 if item >= core.last else -1
        room, state, span = core.capacity - sign * weights[item], 0, core.states
        while span > 1:
            half = span // 2
            state = state + half if states[_WEIGHT, state + half] <= room else state
            span -= half
        value = states[_PROFIT, state] + sign * profits[item]
        if value > core.best and states[_WEIGHT, state] <= room:
            core.best, core.best_trail = value, states[_TRAIL, state]
            core.best_changes, core.best_extra = core.changes, item


KERNELS = (_expand,)
