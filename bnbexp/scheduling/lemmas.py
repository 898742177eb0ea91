"""This module holds the lemmas behind Theorems 3 and 4, as checks on a search's nodes.

`docs/paper/theorems.md` says in which form each holds.
"""

import functools
import math
from collections.abc import Collection, Hashable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bnbexp.core.numbers import exact
from bnbexp.core.theory import Fact, Seen
from bnbexp.jit.records import as_array
from bnbexp.scheduling.subproblem import Subproblem

Split = dict[int, int]  # a fractional job's work, by machine
_COMPARED = 20  # of the latest nodes of a level, with a new one
_MAX_MACHINES = 50  # for the rank of a matrix


class Details(NamedTuple):
    loads: list[int]  # of the fixed jobs
    speeds: list[int]
    radii: list[int]  # epsilon / n in units of the root's bound, as a load on each machine
    key: Hashable  # its cell under SIM, or its rounded loads under EQ; None if it has none
    splits: list[Split]
    has_room: list[bool]  # by machine, in the LP's solution


def details(data: Subproblem, node: Seen) -> Details:
    loads, speeds = data.overheads.tolist(), data.speeds.tolist()
    if node.parent:
        radii = node.parent.details.radii
    else:
        distance = exact(node.tolerance) * Fraction(node.root_bound) / len(node.worths)
        radii = [distance * speed // 1 for speed in speeds]
    splits, has_room = _solution(data, node, speeds) if data.sizes.shape[1] == 1 else ([], [])
    return Details(loads, speeds, radii, _key(node, loads, speeds), splits, has_room)


def size_class(length: int, unit: float, epsilon: float) -> int:
    return math.floor(math.log(length / (unit * (1 - 1e-12))) / math.log1p(epsilon))


def _key(node: Seen, loads: list[int], speeds: list[int]) -> Hashable:
    epsilon, unit = node.tolerance, node.tolerance * node.root_bound
    if node.scheme == "SIM":
        side = unit / len(node.worths)
        cells = (int(load / speed / side) for load, speed in zip(loads, speeds, strict=True))
        return tuple(loads if side <= 1 else cells)
    if node.scheme != "EQ" or epsilon < 1e-4:
        return None
    rounded = [Fraction(0)] * node.m
    for job, machine in node.fixings:
        if node.worths[job] < unit:  # small jobs have no profile
            return None
        rounded[machine] += _rounded_length(node.worths[job], unit, epsilon)
    return tuple(sorted(rounded))


@functools.lru_cache(10_000)
def _rounded_length(length: int, unit: float, epsilon: float) -> Fraction:
    return (1 + exact(epsilon)) ** size_class(length, unit, epsilon)


def _solution(data: Subproblem, node: Seen, speeds: list[int]) -> tuple[list[Split], list[bool]]:
    lengths, loads = data.sizes[:, 0].tolist(), [0] * node.m
    home, bound = data.home.tolist(), int(node.bound)
    splits = {job: {home[job]: lengths[job]} for job in node.fractional}
    for job, machine, amount in as_array(data.parts)[: data.state[0].part_count].tolist():
        if job in splits:
            splits[job][machine] = splits[job].get(machine, 0) + int(amount)
            splits[job][home[job]] -= int(amount)
    for job, machine in enumerate(data.machine.tolist()):
        if job not in splits:
            loads[machine] += lengths[job]
    for split in splits.values():
        for machine, work in split.items():
            loads[machine] += work
    has_room = [load < bound * speed for load, speed in zip(loads, speeds, strict=True)]
    return [{i: work for i, work in each.items() if work > 0} for each in splits.values()], has_room


def is_vertex(splits: Sequence[Collection[int]], has_room: Sequence[bool]) -> bool:
    """By definition, the tight rows of a vertex determine the shares that are not 0 or 1."""
    pairs = [(job, machine) for job, split in enumerate(splits) for machine in split]
    rows = [[job == each for job, _ in pairs] for each in range(len(splits))]
    full = [machine for machine, room in enumerate(has_room) if not room]
    rows += [[machine == each for _, machine in pairs] for each in full]
    return not pairs or int(np.linalg.matrix_rank(np.array(rows, float))) == len(pairs)


def has_the_form_of_a_vertex(splits: Sequence[Collection[int]], has_room: Sequence[bool]) -> bool:
    """Lemma 6 says that its graph is a forest, and each tree has at most one machine with room."""
    tree_of = list(range(len(has_room)))
    for split in splits:
        joined = {tree_of[machine] for machine in split}
        if len(joined) < len(split):
            return False
        tree_of = [min(joined) if tree in joined else tree for tree in tree_of]
    with_room = [tree for tree, room in zip(tree_of, has_room, strict=True) if room]
    return len(set(with_room)) == len(with_room)


def _lemma_6(node: Seen) -> bool | None:
    splits, has_room = node.details.splits, node.details.has_room
    if not splits or node.m > _MAX_MACHINES:
        return None
    return _lemma_6_holds(tuple(map(tuple, splits)), tuple(has_room))


@functools.lru_cache(10_000)
def _lemma_6_holds(splits: tuple[tuple[int, ...], ...], has_room: tuple[bool, ...]) -> bool:
    """Only the machines of each split job matter, and many nodes have the same."""
    return is_vertex(splits, has_room) == has_the_form_of_a_vertex(splits, has_room)


def _are_similar(first: Details, second: Details) -> bool:
    differences = zip(first.loads, second.loads, first.radii, strict=True)
    return all(abs(a - b) <= radius for a, b, radius in differences)


def _share_a_profile(node: Seen, other: Seen) -> bool:
    if node.scheme == "NEAR":
        return _are_similar(node.details, other.details)
    return node.details.key == other.details.key


def _has_a_new_profile(node: Seen) -> bool | None:
    if (
        node.branch is None
        or not node.fixings
        or (node.details.key is None and node.scheme == "EQ")
    ):
        return None
    return not any(_share_a_profile(node, other) for other in node.level)


def _lemma_7(node: Seen) -> bool | None:
    """Check the step of its induction."""
    if not node.is_held:
        return None
    return any(_are_similar(node.details, other.details) for other in node.level)


def _lemma_8(node: Seen) -> bool | None:
    """The bounds of two nodes differ by no more than their profiles, rounded up."""
    if not node.level:
        return None
    for other in node.level[-_COMPARED:]:
        loads = zip(node.details.loads, other.details.loads, node.details.speeds, strict=True)
        if abs(node.bound - other.bound) > max(-(-abs(a - b) // speed) for a, b, speed in loads):
            return False
    return True


def _equivalent_nodes(node: Seen) -> list[Seen] | None:
    if not node.is_held or node.details.key is None:
        return None
    return [other for other in node.level if other.details.key == node.details.key]


def _lemma_11(node: Seen) -> bool | None:
    """Check the step of its induction."""
    equivalent = _equivalent_nodes(node)
    return None if equivalent is None else bool(equivalent)


def _lemma_12(node: Seen) -> bool | None:
    if not (equivalent := _equivalent_nodes(node)):
        return None
    bounds = [node.bound, *(other.bound for other in equivalent)]
    return max(bounds) <= (1 + node.tolerance) * min(bounds) * (1 + 1e-11)


_SIMILAR, _EQ = {"profiles": ("NEAR", "SIM")}, {"profiles": ("EQ",)}
ON_STAND_INS = (
    Fact(
        "no two nodes of a level share a profile",
        {"profiles": ("NEAR", "SIM", "EQ")},
        _has_a_new_profile,
    ),
    Fact("Lemma 7: a held node is similar to an opened one", _SIMILAR, _lemma_7),
)
ON_UNIFORM_MACHINES = (
    Fact("Lemma 6: a vertex is a forest with one machine's room a tree", {}, _lemma_6),
    Fact("Lemma 8: bounds differ by no more than profiles", _SIMILAR, _lemma_8),
    Fact("Lemma 11: a held node is equivalent to an opened one", _EQ, _lemma_11),
    Fact("Lemma 12: equivalent nodes have bounds within 1 + epsilon", _EQ, _lemma_12),
)
