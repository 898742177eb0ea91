"""Selection and branching rules: plain functions, compiled when a search first needs them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple


class Node(NamedTuple):
    """What a selection rule sees of a node."""

    bound: float
    value: float  # of the node's own rounded solution
    depth: int
    left_turns: int
    order: int  # 0 for the root, then counting up as nodes are opened


@dataclass(frozen=True)
class Rule:
    """A rule as `selection_rule` and `branching_rule` return it."""

    name: str
    axis: str
    function: Callable[[Any], Any]
    problems: tuple[str, ...] = ()  # none named: all
    source: str = ""  # the plug-in file, for messages
    digest: str = ""  # of that file's content

    @property
    def built_in(self) -> bool:
        return (self.function.__module__ or "").startswith("bnbexp.")


def selection_rule(function: Callable[[Node], float]) -> Rule:
    """Make a selection rule, named after the function. The highest priority is selected."""
    return Rule(function.__name__.upper(), "selection", function)


def branching_rule(*problems: str) -> Callable[[Callable[[Any], int]], Rule]:
    """Make a branching rule for the named problems. It returns the free item or job to fix."""
    if not problems or not all(isinstance(problem, str) for problem in problems):
        raise TypeError('name the problem, as in @branching_rule("knapsack")')
    return lambda function: Rule(function.__name__.upper(), "branching", function, problems)


@selection_rule
def hub(node: Node) -> float:
    """Highest upper bound."""
    return node.bound


@selection_rule
def llb(node: Node) -> float:
    """Lowest lower bound."""
    return -node.bound


@selection_rule
def dfs(node: Node) -> float:
    return node.depth


@selection_rule
def bfs(node: Node) -> float:
    return -node.depth
