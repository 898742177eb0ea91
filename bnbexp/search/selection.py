"""This module holds selection rules. Each gives a node's priority, and the highest is selected."""

from collections.abc import Callable
from typing import NamedTuple

from bnbexp.jit.kernels import inlined
from bnbexp.search.built_in import built_in
from bnbexp.search.state import Exchange


class Node(NamedTuple):
    """This holds what a selection rule sees of a node."""

    bound: float
    value: float  # of the node's own rounded solution
    depth: int
    left_turns: int
    order: int  # 0 for the root, then counting up as nodes are opened
    parent: int  # the order of its parent; -1 for the root
    incumbent: float  # the value of the best solution so far


@built_in("HUB", "selection")
def hub(node: Node) -> float:
    """Select the highest upper bound, which is best-first on a knapsack (the paper, Section 2)."""
    return node.bound


@built_in("LLB", "selection")
def llb(node: Node) -> float:
    """Select the lowest lower bound, which is best-first on a schedule (the paper, Section 3)."""
    return -node.bound


@built_in("DFS", "selection")
def dfs(node: Node) -> float:
    """Select the deepest node, which is depth-first search."""
    return node.depth


@built_in("BFS", "selection")
def bfs(node: Node) -> float:
    """Select the shallowest node, which is breadth-first search."""
    return -node.depth


@inlined
def view(exchange: Exchange) -> Node:
    child = exchange.child[0]
    bound, value = child.sign * child.bound, child.sign * child.value
    incumbent = child.sign * child.incumbent
    return Node(bound, value, child.depth, child.left_turns, child.order, child.parent, incumbent)


@inlined
def prioritise(exchange: Exchange, rule: Callable[[Node], float]) -> float:
    return rule(view(exchange))
