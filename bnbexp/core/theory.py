"""This module holds the forms in which a problem states its theorems, and the steps of their
proofs.

A theorem limits a whole search, as a base-10 logarithm: some limits are vast. A fact is a step
of a proof. It holds at every node, and so can fail on small instances. It gets a node that the
search has just made, and says whether it holds, or None where it has nothing to say or could not
fail. It shares no code with the search.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

Choices = Mapping[str, tuple[str, ...]]
Fixings = list[tuple[int, int]]  # each an item and its choice


class Root(NamedTuple):
    """This is an instance, with its root's bound and rounded value in scaled numbers."""

    instance: Any
    bound: float
    value: float


class Case(NamedTuple):
    """This holds what a limit may depend on."""

    n: int
    m: int
    tolerance: float
    root: Callable[[], Root | None] = lambda: None  # it costs a search of one node
    is_best_first: bool = True


class Theorem(NamedTuple):
    name: str
    choices: Choices  # the variants that it covers
    metric: str
    log_limit: Callable[[Case], float | None]  # None where it says nothing


class Trap(NamedTuple):
    """This is a family on which some rules are proved to need at least so many nodes."""

    choices: Choices
    # These get an instance's n and m, and the tolerance.
    instance: Callable[[int, int, float], Any]  # of that size, if the family has one
    nodes: Callable[[int, int], int]
    is_proved: Callable[[int, int, float], bool]


class Seen(NamedTuple):
    """This is a node, in scaled integers and in the search's own numbering of the items."""

    m: int
    tolerance: float
    scheme: str  # of profiles
    worths: list[int]  # of each item
    maximise: bool
    bound: float  # of its own relaxation
    root_bound: float
    value: float  # of its rounded solution
    fixings: Fixings
    fractional: list[int]
    branch: int | None  # the item that its children fix, if it was opened
    is_held: bool
    parent: "Seen | None"
    level: "list[Seen]"  # the nodes of its depth that were opened before it
    details: Any = None  # see `Theory`


class Expanded(NamedTuple):
    """This is a node at the moment that it is selected."""

    node: Seen
    incumbent: float


class Fact(NamedTuple):
    name: str
    choices: Choices
    when_made: Callable[[Seen], bool | None] | None = None
    when_expanded: Callable[[Expanded], bool | None] | None = None


class Theory(NamedTuple):
    theorems: tuple[Theorem, ...]
    facts: tuple[Fact, ...]
    # These look into the problem's arrays, `Model.data`.
    worths: Callable[[Any], list[int]]
    fractional: Callable[[Any], list[int]]
    details: Callable[[Any, Seen], Any]  # whatever else the facts need to know of a node
    traps: tuple[Trap, ...] = ()


def at_most(smaller: float, larger: float) -> bool:
    return smaller <= larger + 1e-6 + 1e-11 * abs(larger)


def _few_fractional(node: Seen) -> bool | None:
    return len(node.fractional) <= node.m if len(node.worths) > node.m else None


def _monotone(node: Seen) -> bool | None:
    if node.parent is None:
        return None
    pair = (node.bound, node.parent.bound)
    return at_most(*pair) if node.maximise else at_most(*reversed(pair))


def _outside_tolerance(expanded: Expanded) -> bool:
    node = expanded.node
    if node.maximise:
        return at_most(expanded.incumbent, node.tolerance * node.bound)
    return at_most((1 + node.tolerance) * node.bound, expanded.incumbent)


COMMON_FACTS = (
    Fact("at most m are fractional", {}, _few_fractional),
    Fact("a child's bound is no better than its parent's", {}, _monotone),
    Fact(
        "best-first search expands no node within tolerance",
        {"selection": ("HUB", "LLB")},
        when_expanded=_outside_tolerance,
    ),
)
