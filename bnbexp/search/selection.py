"""Selection rules. Each gives a node's priority, and the highest is selected."""

from typing import NamedTuple

from bnbexp.search.built_in import built_in


class Node(NamedTuple):
    """What a selection rule sees of a node."""

    bound: float
    value: float  # of the node's own rounded solution
    depth: int
    left_turns: int
    order: int  # 0 for the root, then counting up as nodes are opened
    parent: int  # the order of its parent; -1 for the root
    incumbent: float  # the value of the best solution so far


@built_in("HUB", "selection")
def hub(node: Node) -> float:
    """Highest upper bound: best-first search on a knapsack (the paper, Section 2)."""
    return node.bound


@built_in("LLB", "selection")
def llb(node: Node) -> float:
    """Lowest lower bound: best-first search on a schedule (the paper, Section 3)."""
    return -node.bound


@built_in("DFS", "selection")
def dfs(node: Node) -> float:
    """Depth-first search: the deepest node."""
    return node.depth


@built_in("BFS", "selection")
def bfs(node: Node) -> float:
    """Breadth-first search: the shallowest node."""
    return -node.depth
