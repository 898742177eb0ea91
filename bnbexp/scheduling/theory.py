"""This module holds Theorems 2 to 4, and the steps of their proofs.

`docs/paper/theorems.md` proves our own.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np

from bnbexp.core.numbers import exact
from bnbexp.core.theory import (
    COMMON_FACTS,
    Case,
    Expanded,
    Fact,
    Seen,
    Theorem,
    Theory,
    at_most,
)
from bnbexp.scheduling import lemmas, traps

_LLB_AS = {"selection": ("LLB",), "branching": ("MMP",), "rounding": ("AS",)}
_LLB_LS = {**_LLB_AS, "rounding": ("LS", "LST", "BM"), "profiles": ("NONE",)}
_SIM, _EQ = {"profiles": ("SIM", "NEAR")}, {"profiles": ("EQ",)}
_MAX_LOADS = 10_000  # with more rounded loads, the limit is far beyond any run's reach


def _depth(case: Case) -> float:
    return math.log10(case.m**2 // exact(case.tolerance))


def _identical_depth(case: Case) -> float:
    return math.log10(case.m // exact(case.tolerance))


def _tree_of_that_depth(case: Case) -> float:
    return min(case.m**2 // exact(case.tolerance), 10**300) * math.log10(case.m)


def _similar_profiles(case: Case) -> float:
    n, epsilon = max(1, case.n), case.tolerance
    return math.log10(n) + case.m * math.log10(3 * n * (1 + epsilon) ** 2 / epsilon)


def _unrelated_profiles(case: Case) -> float:
    n, m = max(1, case.n), case.m
    return math.log10(n + 1) + m * math.log10((m + 1) * n / case.tolerance + 1)


def _equivalent_profiles(case: Case) -> float:
    epsilon = case.tolerance
    classes = math.log(2 * (1 + epsilon) ** 2 / epsilon) / math.log1p(epsilon)
    loads = 8 * 10 ** min(300, classes * math.log10(1 / epsilon))
    return math.log10(2 / epsilon) + (loads + 1) * math.log10(case.m)


def _cells_on_each_level(case: Case) -> float | None:
    """A level's loads have a known sum, and each lies below the root's makespan."""
    if case.n > 5000 or case.m > 200 or not (root := case.root()):
        return None
    lengths = sorted(root.instance.scaled.sizes[:, 0].tolist(), reverse=True)
    m, side, nodes = case.m, max(1, case.tolerance * root.bound / max(1, case.n)), 2
    for depth, total in enumerate(itertools.accumulate(lengths[:-1]), start=1):
        span = min(total, root.value) - max(0, total - (m - 1) * root.value)
        nodes += min(m**depth, m * (math.ceil(span / side) + 1) ** (m - 1))
    return math.log10(nodes)


def _multisets_of_loads(case: Case) -> float | None:
    """An opened node is a multiset of m rounded loads, each below the root's makespan."""
    if case.tolerance < 1e-4 or not (root := case.root()):
        return None
    unit, lengths = case.tolerance * root.bound, sorted(root.instance.scaled.sizes[:, 0].tolist())
    big = [length for length in lengths if length >= unit * (1 - 1e-12) > 0]
    if len(big) < len(lengths) and not case.is_best_first:  # others go on among the small jobs
        return None
    # For each way to take so many jobs of each size class: its least true load.
    loads = np.zeros(1, np.int64)
    for _, jobs in itertools.groupby(
        big, lambda length: lemmas.size_class(length, unit, case.tolerance)
    ):
        loads = np.add.outer(loads, [0, *itertools.accumulate(jobs)]).ravel()
        loads = loads[loads < root.value]
        if len(loads) > _MAX_LOADS:
            return None
    return math.log10(1 + math.comb(case.m + len(loads) - 1, case.m))


def _adds_at_most(times: Callable[[int], int]) -> Callable[[Seen], bool]:
    def check(node: Seen) -> bool:
        longest = max((node.worths[job] for job in node.fractional), default=0)
        return at_most(node.value, node.bound + times(node.m) * longest)

    return check


def _among_the_longest(expanded: Expanded) -> bool | None:
    node = expanded.node
    limit = node.m**2 // exact(node.tolerance) if node.tolerance else math.inf
    if limit >= len(node.worths) or node.branch is None:
        return None
    return sum(worth >= node.worths[node.branch] for worth in node.worths) <= limit


_SIMILAR = Theorem("Theorem 3", _SIM, "nodes", _similar_profiles)

_ON_ANY_MACHINES = (*COMMON_FACTS, *lemmas.ON_STAND_INS)

UNIFORM = Theory(
    theorems=(_SIMILAR,),
    facts=(*_ON_ANY_MACHINES, *lemmas.ON_UNIFORM_MACHINES),
    worths=lambda node: node.shortest.tolist(),
    fractional=lambda node: node.fractional[: node.state[0].fractional_count].tolist(),
    details=lemmas.details,
)
UNRELATED = UNIFORM._replace(
    traps=traps.UNRELATED,
    theorems=(
        Theorem("Theorem 2", _LLB_AS, "depth", _depth),
        Theorem(
            "Theorem 2", {**_LLB_AS, "selection": ("LLB", "BFS")}, "nodes", _tree_of_that_depth
        ),
        Theorem(
            "Theorem 3 on unrelated machines",
            {**_SIM, "bounding": ("BS",)},
            "nodes",
            _unrelated_profiles,
        ),
    ),
    facts=(
        *_ON_ANY_MACHINES,
        Fact(
            "AS adds at most m times the MMP job", {"rounding": ("AS",)}, _adds_at_most(lambda m: m)
        ),
        Fact(
            "LLB branches among the m^2 / epsilon longest jobs",
            _LLB_AS,
            when_expanded=_among_the_longest,
        ),
    ),
)
IDENTICAL = UNIFORM._replace(
    traps=traps.IDENTICAL,
    theorems=(
        Theorem("Theorem 2 on identical machines", _LLB_LS, "depth", _identical_depth),
        _SIMILAR,
        Theorem("Theorem 3, sharpened", _SIM, "nodes", _cells_on_each_level),
        Theorem("Theorem 4", _EQ, "nodes", _equivalent_profiles),
        Theorem("Theorem 4, sharpened", _EQ, "nodes", _multisets_of_loads),
    ),
    facts=(
        *UNIFORM.facts,
        Fact("rounding adds at most the MMP job", {}, _adds_at_most(lambda m: 1)),
    ),
)
