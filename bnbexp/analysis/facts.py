"""The steps of the proofs, which hold at every node and so can fail on small instances.

A fact gets a node that the search has just made. It says whether it holds, or None where it has
nothing to say or could not fail. It shares no code with the search.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from bnbexp.analysis.theorems import HUB_CE, IDENTICAL, KNAPSACK, LLB_AS, UNRELATED, Choices
from bnbexp.core.numbers import exact

_EVERY = (*KNAPSACK, *UNRELATED, "uniform", *IDENTICAL)


class Seen(NamedTuple):
    """A node, in scaled integers and in the search's own numbering of the items."""

    m: int
    tolerance: float
    sizes: list[int]  # each item's profit, or each job's shortest time
    maximise: bool
    bound: float  # of its own relaxation
    parent_bound: float | None
    value: float  # of its rounded solution
    fixed_profit: int
    fractional: list[int]
    branch: int | None  # the item that its children fix, if it was opened
    repeats_profile: bool | None  # of a node that was opened on its level


class Expanded(NamedTuple):
    """A node at the moment that it is selected."""

    node: Seen
    incumbent: float


class Fact(NamedTuple):
    name: str
    problems: tuple[str, ...]
    choices: Choices
    when_made: Callable[[Seen], bool | None] | None = None
    when_expanded: Callable[[Expanded], bool | None] | None = None


def _at_most(smaller: float, larger: float) -> bool:
    return smaller <= larger + 1e-6 + 1e-11 * abs(larger)


def _few_fractional(node: Seen) -> bool | None:
    return len(node.fractional) <= node.m if len(node.sizes) > node.m else None


def _monotone(node: Seen) -> bool | None:
    if node.parent_bound is None:
        return None
    pair = (node.bound, node.parent_bound)
    return _at_most(*pair) if node.maximise else _at_most(*reversed(pair))


def _proposition_1(node: Seen) -> bool:
    bound, value = node.bound - node.fixed_profit, node.value - node.fixed_profit
    return _at_most(bound, (node.m + 1) * value)


def _lemma_1(node: Seen) -> bool | None:
    if node.branch is None:
        return None
    least = min((node.bound - node.fixed_profit) / (node.m + 1), (node.bound - node.value) / node.m)
    return _at_most(least, node.sizes[node.branch])


def _outside_tolerance(expanded: Expanded) -> bool:
    node = expanded.node
    if node.maximise:
        return _at_most(expanded.incumbent, node.tolerance * node.bound)
    return _at_most((1 + node.tolerance) * node.bound, expanded.incumbent)


def _adds_at_most(times: Callable[[int], int]) -> Callable[[Seen], bool]:
    def check(node: Seen) -> bool:
        longest = max((node.sizes[job] for job in node.fractional), default=0)
        return _at_most(node.value, node.bound + times(node.m) * longest)

    return check


def _among_the_longest(expanded: Expanded) -> bool | None:
    node = expanded.node
    limit = node.m**2 // exact(node.tolerance) if node.tolerance else math.inf
    if limit >= len(node.sizes) or node.branch is None:
        return None
    return sum(size >= node.sizes[node.branch] for size in node.sizes) <= limit


def _own_profile(node: Seen) -> bool | None:
    return None if node.repeats_profile is None else not node.repeats_profile


FACTS = [
    Fact("at most m are fractional", _EVERY, {}, _few_fractional),
    Fact("a child's bound is no better than its parent's", _EVERY, {}, _monotone),
    Fact("Proposition 1: MT has 1 / (m + 1) of the bound", KNAPSACK, {}, _proposition_1),
    Fact(
        "Lemma 1: CE's item covers its share of the gap", KNAPSACK, {"branching": ("CE",)}, _lemma_1
    ),
    Fact(
        "best-first search expands no node within tolerance",
        _EVERY,
        {"selection": (*HUB_CE["selection"], *LLB_AS["selection"])},
        when_expanded=_outside_tolerance,
    ),
    Fact(
        "AS adds at most m times the MMP job",
        UNRELATED,
        {"rounding": ("AS",)},
        _adds_at_most(lambda m: m),
    ),
    Fact("rounding adds at most the MMP job", IDENTICAL, {}, _adds_at_most(lambda m: 1)),
    Fact(
        "LLB branches among the m^2 / epsilon longest jobs",
        UNRELATED,
        LLB_AS,
        when_expanded=_among_the_longest,
    ),
    Fact(
        "no two nodes of a level share a profile", _EVERY, {"profiles": ("SIM", "EQ")}, _own_profile
    ),
]
