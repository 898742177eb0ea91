"""The bound that a search has proved so far. Every reported bound is read here, and nowhere else.

It rests on the bounds of finished nodes, and on the floor: a bound on the whole problem.
"""

import math

from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import as_array
from bnbexp.search.frontier import node_of
from bnbexp.search.tree import Tree


@inlined
def raise_floor(tree: Tree, bound: float) -> None:
    """The caller has proved that no solution costs less than `bound`. NaN proves nothing."""
    if bound > tree.progress[0].floor:
        tree.progress[0].floor = bound


def lowest_cost(tree: Tree) -> float:
    """No solution costs less. Every solution lies below an open, unmade or suspended child."""
    progress, incumbent = tree.progress[0], tree.exchange.request[0].incumbent
    lowest = incumbent
    if progress.frontier_size:
        # A closed node may linger on top of the heap of bounds, but only in mid-search.
        top = (tree.bounds if len(tree.bounds) else tree.frontier)[0]
        lowest = min(lowest, tree.nodes[node_of(top.rank)].bound)
    if progress.children_left:
        lowest = min(lowest, tree.nodes[progress.parent].bound if progress.opened else -math.inf)
    if progress.suspended_size:
        suspended = as_array(tree.suspended)[: progress.suspended_size]
        lowest = suspended["bound"].min(initial=lowest, where=~suspended["held"])
        if tree.metrics[0].held:  # a held node's stand-in is at most 1 + epsilon times worse
            lowest = max(suspended["bound"].min(initial=lowest), lowest / tree.settings[0].factor)
    return min(incumbent, max(lowest, progress.floor))
