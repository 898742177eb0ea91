"""This module holds the open nodes, and the children that were suspended instead of opened."""

import math

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import copy_into, inlined
from bnbexp.search import heap
from bnbexp.search.random import scramble
from bnbexp.search.tree import Tree

_NODE_BITS = 31  # a heap entry's rank is its node, with a sign or higher bits that break ties


@inlined
def node_of(rank: int) -> int:
    return abs(rank) & (2**_NODE_BITS - 1)


@inlined
def push(tree: Tree, item: int, priority: float) -> None:
    """Open the child in hand, whose own children will fix this item."""
    progress, settings, child = tree.progress[0], tree.settings[0], tree.exchange.child[0]
    node, kept = progress.opened, tree.nodes[progress.opened]
    kept.parent, kept.fixes, kept.choice = child.parent, child.item, child.choice
    kept.bound, kept.depth, kept.left_turns = child.bound, child.depth, child.left_turns
    kept.branch, kept.open = item, True
    copy_into(tree.warm_starts[node], tree.exchange.warm_start)
    rank = settings.ties * node
    if settings.ties == 0:
        rank = (scramble(scramble(settings.tie_seed) + node) << _NODE_BITS) | node
    if tree.queueing[0].push.code:
        last = tree.frontier[progress.frontier_size]
        last.key, last.rank = priority, rank
        call(tree.queueing[0].push)
    else:
        heap.push(tree.frontier, progress.frontier_size, priority, rank)
    progress.frontier_size += 1
    if len(tree.bounds):
        heap.push(tree.bounds, progress.bounds_size, -child.bound, node)
        progress.bounds_size += 1
    progress.opened += 1


@inlined
def pop(tree: Tree) -> int:
    """Close the node of the highest priority, and return it."""
    progress, node = tree.progress[0], node_of(tree.frontier[0].rank)
    if tree.queueing[0].pop.code:
        call(tree.queueing[0].pop)
    else:
        heap.pop(tree.frontier, progress.frontier_size)
    progress.frontier_size -= 1
    tree.nodes[node].open = False
    return node


@inlined
def lowest_bound(tree: Tree) -> float:
    progress = tree.progress[0]
    if progress.frontier_size == 0:
        return math.inf
    if len(tree.bounds) == 0:
        return tree.nodes[node_of(tree.frontier[0].rank)].bound
    while not tree.nodes[tree.bounds[0].rank].open:
        heap.pop(tree.bounds, progress.bounds_size)
        progress.bounds_size -= 1
    return -tree.bounds[0].key


@inlined
def suspend(tree: Tree, parent: int, choice: int, bound: float, held: bool) -> None:
    progress = tree.progress[0]
    entry = tree.suspended[progress.suspended_size]
    entry.parent, entry.choice, entry.bound, entry.held = parent, choice, bound, held
    progress.suspended_size += 1
    tree.metrics[0].held += held
