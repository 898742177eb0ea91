"""This module holds profiles of the fixed jobs.

Of the nodes of a level that share one, only the first is opened.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.core.numbers import exact
from bnbexp.core.problem import PROFILE_SCHEMES
from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Floats, Ints, copy_into, fill, inlined
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.near_table import has_a_neighbour
from bnbexp.search.profile_table import is_taken

SMALL = -1


class Profiles(NamedTuple):
    node: Subproblem
    side: Floats  # one number: of a cell (SIM)
    rounded: Ints  # for each job: its rounded length in a unit of its own, or SMALL (EQ)


def attach(model: Model) -> None:
    if (scheme := model.variant["profiles"]) not in PROFILE_SCHEMES:
        return
    profiles = Profiles(model.data, np.zeros(1), np.empty(model.instance.n, np.int64))
    model.steps.add_on_tree("hold", has_a_neighbour if scheme == "NEAR" else is_taken)
    if scheme == "NEAR":
        model.steps["profile"] = Step(fixed_loads, model.data)
        model.set_profiles = partial(set_near, model.data)
    elif scheme == "SIM":
        model.steps["profile"] = Step(similar_profile, profiles)
        model.set_profiles = partial(set_similar, profiles)
    else:
        model.steps["profile"] = Step(equivalent_profile, profiles)
        model.set_profiles = partial(set_equivalent, profiles.rounded, profiles.node.sizes[:, 0])


def set_near(node: Subproblem, epsilon: float, root_bound: float) -> bool:
    """Set the distance epsilon / n, in units of the root bound, as a whole load on each machine."""
    distance = exact(epsilon) * Fraction(root_bound) / max(1, len(node.free))
    node.exchange.radii[:] = [min(distance * speed // 1, 2**61) for speed in node.speeds.tolist()]
    return not node.exchange.radii.any()


def set_similar(profiles: Profiles, epsilon: float, root_bound: float) -> bool:
    """Set cells of side epsilon / n, in units of the root bound. Loads are whole, so
    1 is finest.
    """
    profiles.side[0] = max(1, epsilon * root_bound / max(1, len(profiles.rounded)))
    return bool(profiles.side[0] == 1)


def set_equivalent(rounded: Ints, lengths: Ints, epsilon: float, root_bound: float) -> bool:
    """Round each big job down to epsilon (1 + epsilon)^k, in units of the root bound.

    The rounded lengths become integers, so that their sums do not depend on the order. With
    1 + epsilon = a / b they are exact where a^(range of k) fits in 40 bits, and else good to that.
    """
    threshold = epsilon * root_bound * (1 - 1e-12)
    big = lengths >= threshold
    rounded[:] = np.where(big, lengths, SMALL)
    if threshold > 0 and epsilon > 1e-9 and big.any():
        powers = np.floor(np.log(lengths[big] / threshold) / math.log1p(epsilon))
        span, numerator = int(np.ptp(powers)), (1 + exact(epsilon)).numerator
        unit = numerator**span if span * math.log2(numerator) < 40 else 2**40
        falls = (powers - powers.max()) * math.log1p(epsilon)
        rounded[big] = np.rint(unit * np.exp(falls))
    return False


@inlined
def fixed_loads(node: Subproblem) -> float:
    """NEAR holds a node if all its loads are near those of an opened one (the paper, Section 4)."""
    copy_into(node.exchange.profile, node.overheads)
    return 1.0


@inlined
def similar_profile(profiles: Profiles) -> float:
    """SIM's profile is the cell in which the machines' finishing times lie (the
    paper's Figure 3).
    """
    node, side = profiles.node, profiles.side[0]
    for machine, load in enumerate(node.overheads):
        cell = load if side == 1 else int(load / node.speeds[machine] / side)
        node.exchange.profile[machine] = cell
    return 1.0


@inlined
def equivalent_profile(profiles: Profiles) -> float:
    """EQ's profile is the multiset of rounded loads, while only big jobs are fixed (Section 5)."""
    node, key = profiles.node, profiles.node.exchange.profile
    fill(key, 0)
    for job in range(len(node.free)):
        if node.free[job]:
            break
        if profiles.rounded[job] == SMALL:
            return 0.0
        key[node.fixed[job]] += profiles.rounded[job]
    for index in range(1, len(key)):  # an insertion sort: the machines' order does not matter
        while index > 0 and key[index - 1] > key[index]:
            key[index - 1], key[index] = key[index], key[index - 1]
            index -= 1
    return 1.0
