"""This module implements `branching_ties: authors`.

They keep the fractional items in a set, and take the first best.
"""

from typing import Any, NamedTuple

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Floats, Ints, copy_into, fill, inlined, kernel
from bnbexp.search.model import Model

_EMPTY = -1
_FIRST_SLOTS = 8
_LINEAR_PROBES = 9


class SetOrder(NamedTuple):
    node: Any  # either problem's subproblem
    scores: Floats  # of each item; the highest is branched on
    slots: Ints
    old_slots: Ints


def attach(model: Model) -> None:
    node, rule = model.data, model.rule("branching")
    if rule.built_in and rule.name in ("CE", "PPW", "MMP"):
        scores = node.shortest if rule.name == "MMP" else node.profits
        scores = scores / np.maximum(1, node.weights) if rule.name == "PPW" else scores * 1.0
        slots = np.empty((2, 8 * model.instance.m + _FIRST_SLOTS), np.int64)
        model.steps["branching"] = Step(branch_in_set_order, SetOrder(node, scores, *slots))


@inlined
def branch_in_set_order(order: SetOrder) -> float:
    node = order.node
    size = fill_slots(
        node.fractional[: node.state[0].fractional_count], order.slots, order.old_slots
    )
    best = _EMPTY
    for item in order.slots[:size]:
        if item != _EMPTY and (best == _EMPTY or order.scores[item] > order.scores[best]):
            best = item
    if best == _EMPTY:  # a whole schedule, whose bound was rounded down for safety
        best = 0
        while not node.free[best]:
            best += 1
    return float(best)


@kernel
def fill_slots(items: Ints, slots: Ints, old_slots: Ints) -> int:
    """Lay out ascending integers as a CPython set does. Returns the number of its slots."""
    size = _FIRST_SLOTS
    fill(slots[:size], _EMPTY)
    for count, item in enumerate(items):
        _insert(slots, size, item)
        if 5 * (count + 1) >= 3 * (size - 1):
            copy_into(old_slots[:size], slots[:size])
            old_size = size
            while size <= 4 * (count + 1):
                size *= 2
            fill(slots[:size], _EMPTY)
            for old in old_slots[:old_size]:
                if old != _EMPTY:
                    _insert(slots, size, old)
    return size


@kernel
def _insert(slots: Ints, size: int, item: int) -> None:
    """The size is a power of two, so the mask takes a number modulo it."""
    mask = size - 1
    first, perturbation = item & mask, item
    while True:
        last = first + _LINEAR_PROBES if first + _LINEAR_PROBES < size else first
        for slot in range(first, last + 1):
            if slots[slot] == _EMPTY:
                slots[slot] = item
                return
        perturbation //= 32
        first = (5 * first + 1 + perturbation) & mask
