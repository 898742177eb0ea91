"""Every load is a multiple of the lengths' greatest common divisor, so other room is of no use.

For uniform and identical machines.
"""

import math
from bisect import bisect_left
from collections import Counter
from functools import partial

import numpy as np

from bnbexp.search.model import Model
from bnbexp.tuned.tuning import Tuning


def divisor_of(model: Model) -> int:
    """Return 1 where the improvement is off."""
    if model.variant["common_divisor"] == "off":
        return 1
    return int(np.gcd.reduce(model.data.sizes[:, 0])) or 1


def attach(model: Model, tuning: Tuning) -> None:
    if (divisor := divisor_of(model)) > 1:
        machines, total = Counter(model.data.speeds.tolist()), int(model.data.sizes.sum())
        tuning.attainable = partial(_next_finish, list(machines), divisor)
        tuning.dual_bound = _least_makespan(machines, divisor, total)


def _least_makespan(machines: Counter[int], divisor: int, total: int) -> int:
    """Return the least makespan at which the rooms, rounded down, hold all the work.

    `machines` counts them by speed.
    """

    def holds(makespan: int) -> bool:
        rooms = (makespan * speed // divisor * count for speed, count in machines.items())
        return sum(rooms) * divisor >= total

    return bisect_left(range(total // max(machines) + 2), True, key=holds)


def _next_finish(speeds: list[int], divisor: int, bound: float) -> int:
    """Return the first time from the bound on at which a machine can finish."""
    before = math.ceil(bound) - 1
    loads = ((before * speed // divisor + 1) * divisor for speed in speeds)
    return min(-(-load // speed) for load, speed in zip(loads, speeds, strict=True))
