"""This module holds the deflected subgradient method with Polyak's step, over multipliers that are
not negative.

It minimises a Lagrangian function. The caller evaluates that, and gives a subgradient.
"""

import math

from bnbexp.jit.kernels import Floats, Ints, inlined
from bnbexp.jit.records import Record

_SHRINKING = 0.7


class Descent(Record):
    best: float = math.inf  # the function's least value so far
    factor: float = 1.0  # on Polyak's step
    stalled: int  # steps since that value


@inlined
def improves(descent: Descent, value: float, patience: int) -> bool:
    """Note a value. After `patience` steps without a better one, the steps shrink."""
    descent.stalled += 1
    if value < descent.best:
        descent.best, descent.stalled = value, 0
        return True
    if descent.stalled > patience:
        descent.factor, descent.stalled = _SHRINKING * descent.factor, 0
    return False


@inlined
def deflect(
    direction: Floats, subgradient: Floats, multipliers: Floats, items: Ints, deflection: float
) -> float:
    """Add the subgradient to a share of the last direction. Returns the projected squared norm."""
    norm = 0.0
    for item in items:
        direction[item] = deflection * direction[item] + subgradient[item]
        if multipliers[item] > 0 or direction[item] < 0:
            norm += direction[item] ** 2
    return norm


@inlined
def step(multipliers: Floats, direction: Floats, items: Ints, length: float) -> None:
    """Polyak's length is the drop that is hoped for, divided by the squared norm."""
    for item in items:
        multipliers[item] = max(0.0, multipliers[item] - length * direction[item])
