"""This module holds the two bounds that a search has on its optimum. They are changed and read here
alone.

The lower one rests on the bounds of finished nodes, and on a dual bound for the whole problem.
"""

import math

from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import as_array
from bnbexp.search.frontier import node_of
from bnbexp.search.state import Ledger
from bnbexp.search.tree import Tree


@inlined
def offer(ledger: Ledger | Tree, cost: float) -> None:
    """Take the cost of the solution in `best`, if it beats the incumbent."""
    if cost < ledger.exchange.child[0].incumbent:
        ledger.metrics[0].found_at = ledger.metrics[0].nodes
        set_incumbent(ledger, cost)


@inlined
def set_incumbent(ledger: Ledger | Tree, cost: float) -> None:
    child, settings, enough = ledger.exchange.child[0], ledger.settings[0], cost
    if settings.factor != 1:  # the product is the lower one where the objective is negative
        enough = min((cost - settings.slack) / settings.factor, cost * settings.factor)
    child.incumbent, ledger.progress[0].stopping_bound = cost, enough
    child.cutoff = enough if settings.early_pruning else cost


@inlined
def is_within_tolerance(ledger: Ledger | Tree, bound: float) -> bool:
    """This is the one test of the tolerance: is the incumbent near enough to this bound?"""
    return bound >= ledger.progress[0].stopping_bound


@inlined
def raise_bound(ledger: Ledger | Tree, bound: float) -> None:
    """The caller has proved that no solution costs less than `bound`. NaN proves nothing."""
    if bound > ledger.progress[0].dual_bound:
        ledger.progress[0].dual_bound = bound


def lowest_cost(tree: Tree) -> float:
    """Return a cost that no solution is below.

    Every solution lies below an open, unmade or suspended child.
    """
    progress, incumbent = tree.progress[0], tree.exchange.child[0].incumbent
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
        if tree.metrics[0].held:
            settings = tree.settings[0]
            by_stand_ins = lowest / settings.factor if settings.has_sound_profiles else -math.inf
            lowest = max(suspended["bound"].min(initial=lowest), by_stand_ins)
    return min(incumbent, max(lowest, progress.dual_bound))
