"""Profiles of the fixed jobs. Of the nodes of a level that share one, only the first is opened."""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.core.numbers import exact
from bnbexp.jit.compiler import Floats, Ints, inlined
from bnbexp.scheduling.subproblem import Shop

SMALL = -1


class Profiles(NamedTuple):
    side: Floats  # one number: of a cell (SIM), or 0 (EQ)
    rounded: Ints  # for each job: its rounded length in a unit of its own, or SMALL


def set_similar(profiles: Profiles, epsilon: float, root_bound: float) -> None:
    """Cells of side epsilon / n, in units of the root bound. Loads are whole, so 1 is finest."""
    profiles.side[0] = max(1, epsilon * root_bound / max(1, len(profiles.rounded)))


def set_equivalent(profiles: Profiles, lengths: Ints, epsilon: float, root_bound: float) -> None:
    """Round each big job down to epsilon (1 + epsilon)^k, in units of the root bound.

    The rounded lengths become integers, so that their sums do not depend on the order. With
    1 + epsilon = a / b they are exact where a^(range of k) fits in 40 bits, and else good to that.
    """
    threshold = epsilon * root_bound * (1 - 1e-12)
    big = lengths >= threshold
    profiles.rounded[:] = np.where(big, lengths, SMALL)
    if threshold > 0 and epsilon > 1e-9 and big.any():
        powers = np.floor(np.log(lengths[big] / threshold) / math.log1p(epsilon))
        span, numerator = int(np.ptp(powers)), (1 + exact(epsilon)).numerator
        unit = numerator**span if span * math.log2(numerator) < 40 else 2**40
        falls = (powers - powers.max()) * math.log1p(epsilon)
        profiles.rounded[big] = np.rint(unit * np.exp(falls))


@inlined
def write(shop: Shop, profiles: Profiles, key: Ints) -> bool:
    if profiles.side[0]:
        for machine, load in enumerate(shop.overheads):
            key[machine] = int(load / profiles.side[0])
        return True
    for machine in range(len(key)):
        key[machine] = 0
    for job in range(len(shop.free)):
        if shop.free[job]:
            break
        if profiles.rounded[job] == SMALL:
            return False
        key[shop.fixed[job]] += profiles.rounded[job]
    for index in range(1, len(key)):  # an insertion sort: the machines' order does not matter
        while index > 0 and key[index - 1] > key[index]:
            key[index - 1], key[index] = key[index], key[index - 1]
            index -= 1
    return True
