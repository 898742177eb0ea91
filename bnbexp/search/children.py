"""This module holds the children that are still to be made: a selected node's, and suspended ones
that return.
"""

import math

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import copy_into, inlined
from bnbexp.search import frontier
from bnbexp.search.certificate import is_within_tolerance
from bnbexp.search.clock import STOP
from bnbexp.search.tree import Tree


@inlined
def begin(tree: Tree, node: int) -> None:
    """With early pruning it has none, if it is within tolerance by now."""
    progress, selected = tree.progress[0], tree.nodes[node]
    if tree.settings[0].early_pruning and is_within_tolerance(tree, selected.bound):
        frontier.suspend(tree, selected.parent, selected.choice, selected.bound, False)
    else:
        progress.parent, progress.children_left = node, tree.settings[0].width
        tree.metrics[0].nodes += 1


@inlined
def are_left(tree: Tree) -> bool:
    return tree.progress[0].children_left > 0 or tree.progress[0].returning > 0


@inlined
def fix_next(tree: Tree) -> bool:
    """Put the next one in hand, where it stays until `finish`. False if there is no such child."""
    child = tree.exchange.child[0]
    parent, child.choice = _next(tree)
    child.value, child.parent, child.parent_bound = math.inf, parent, -math.inf
    child.order, child.nodes = tree.progress[0].opened, tree.metrics[0].nodes
    if parent < 0:
        child.item, child.bound, child.depth, child.left_turns = -1, -math.inf, 0, 0
        return True
    node = tree.nodes[parent]
    child.item, child.depth = node.branch, node.depth + 1
    child.bound = child.parent_bound = node.bound
    child.left_turns = node.left_turns + (child.choice < tree.settings[0].left_choices)
    if tree.progress[0].entered != parent:
        _enter(tree, parent)
    return call(tree.steps[0].fix) == 1


@inlined
def _next(tree: Tree) -> tuple[int, int]:
    progress, settings = tree.progress[0], tree.settings[0]
    if progress.children_left == 0:
        entry = tree.suspended[progress.returning - 1]
        return entry.parent + 0, entry.choice + 0  # widened to 64 bits
    left = progress.children_left
    return progress.parent, left - 1 if settings.reverse else settings.width - left


@inlined
def _enter(tree: Tree, parent: int) -> None:
    """Write the parent's path, as far up as it differs from the last one, and hand it over."""
    progress, path, node = tree.progress[0], tree.exchange.path, parent
    row = tree.nodes[parent].depth - 1
    while row >= 0 and (row >= progress.entered_depth or path[row].node != node):
        path[row].item, path[row].choice = tree.nodes[node].fixes, tree.nodes[node].choice
        path[row].node = node
        node, row = tree.nodes[node].parent + 0, row - 1
    copy_into(tree.exchange.warm_start, tree.warm_starts[parent])
    call(tree.steps[0].enter)
    progress.entered_depth = tree.nodes[parent].depth
    progress.entered = parent if tree.exchange.clock[0].command != STOP else -1


@inlined
def set_bound(tree: Tree, relaxed: float) -> None:
    """A child's bound is no better than its parent's."""
    child, metrics = tree.exchange.child[0], tree.metrics[0]
    child.relaxed, child.bound = relaxed, max(child.bound, relaxed)
    metrics.depth = max(metrics.depth, child.depth)
    metrics.left_turns = max(metrics.left_turns, child.left_turns)


@inlined
def note(tree: Tree, fate: int) -> None:
    """The root's bound is kept whatever its fate."""
    child, metrics = tree.exchange.child[0], tree.metrics[0]
    if child.depth == 0:
        tree.nodes[0].bound = child.bound
    if metrics.made < len(tree.trace):
        row = tree.trace[metrics.made]
        row.bound, row.value, row.incumbent = child.bound, child.value, child.incumbent
        row.nodes, row.parent, row.order = child.nodes, child.parent, child.order
        row.item, row.choice, row.depth, row.fate = child.item, child.choice, child.depth, fate
    metrics.made += 1


@inlined
def finish(tree: Tree) -> None:
    progress = tree.progress[0]
    if progress.children_left:
        progress.children_left -= 1
    else:
        progress.returning -= 1
        progress.suspended_size -= 1
        tree.suspended[progress.returning] = tree.suspended[progress.suspended_size]
