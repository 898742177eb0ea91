"""The branch-and-bound loop of every problem: the paper's Algorithm 1. It minimises.

All its state is in the tree, so it can return between any two children and be called again.
"""

import math

import numpy as np

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import copy_into, inlined, kernel
from bnbexp.search import certificate, frontier, profile_table
from bnbexp.search.clock import RUN, STOP, must_stop
from bnbexp.search.model import STEPS
from bnbexp.search.tree import HELD, OPENED, PRUNED, WITHIN_TOLERANCE, Tree

GO_ON, FINISHED, NODE_LIMIT, FULL, PAUSED, FAILED = range(6)
_BOUNDING, _OWN_BOUNDING, _ROUNDING, _BRANCHING, _SELECTION = map(
    STEPS.index, ("bounding", "own_bounding", "rounding", "branching", "selection")
)
_LOCAL_SEARCH_SPACING = 8  # the node count grows by an eighth between two local searches


@kernel
def search(tree: Tree) -> int:
    """Go on until there is a reason to return, and give it."""
    progress, steps = tree.progress[0], tree.steps[0]
    if progress.rehash:
        profile_table.refill(tree)
    while True:
        while progress.children_left or progress.returning:  # at first, the root alone
            outcome = _reason_to_pause(tree)
            if outcome == GO_ON:
                outcome = _make_child(tree)
            if outcome != GO_ON:
                return outcome
            frontier.finish_child(tree)
        outcome = int(call(steps.stop)) if steps.stop.code else _reason_to_stop(tree)
        if outcome == GO_ON:
            outcome = _reason_to_pause(tree)
        if outcome != GO_ON:
            return outcome
        _select(tree)


@inlined
def _make_child(tree: Tree) -> int:
    """Branch, bound, round and prune. A child that fails or is stopped is made again later."""
    child, steps = tree.exchange.request[0], tree.steps[0]
    if not _branch(tree):
        return GO_ON

    _bound(tree)
    if tree.exchange.clock[0].order == STOP:
        if child.depth == 0:
            certificate.raise_floor(tree, child.bound)  # what its relaxation has proved so far
        return PAUSED
    if math.isnan(child.relaxed):
        return _fail(tree, _BOUNDING)
    if child.relaxed < child.cutoff:
        own_bound = call(steps.own_bounding) if steps.own_bounding.code else -math.inf
        if math.isnan(own_bound):
            return _fail(tree, _OWN_BOUNDING)
        child.bound = max(child.bound, own_bound)

        child.value = call(steps.rounding)
        if math.isnan(child.value):
            return _fail(tree, _ROUNDING)
        _offer(tree, child.value)
        if steps.own_bounding.code and child.value < child.bound and not child.strays:
            return _fail(tree, _OWN_BOUNDING)
        _improve(tree)

    fate = _prune(tree)
    outcome = _open(tree) if fate == OPENED else GO_ON
    if outcome == GO_ON:
        _trace(tree, fate)
    return outcome


@inlined
def _select(tree: Tree) -> None:
    progress, node = tree.progress[0], frontier.pop(tree)
    selected = tree.nodes[node]
    if tree.settings[0].early_pruning and selected.bound >= progress.target:
        frontier.suspend(tree, selected.parent, selected.choice, selected.bound, False)
    else:
        progress.parent, progress.children_left = node, tree.settings[0].width
        tree.metrics[0].nodes += 1


@inlined
def _branch(tree: Tree) -> bool:
    """Fix the next child's item. False if there is no such child."""
    child, steps = tree.exchange.request[0], tree.steps[0]
    parent, child.choice = frontier.next_child(tree)
    child.value, child.parent, child.parent_bound = math.inf, parent, -math.inf
    child.order, child.nodes = tree.progress[0].opened, tree.metrics[0].nodes
    tree.nodes[child.order].parent = parent
    if parent < 0:
        child.item, child.bound, child.depth, child.left_turns = -1, -math.inf, 0, 0
        return True
    node = tree.nodes[parent]
    child.item, child.bound, child.depth = node.branch, node.bound, node.depth + 1
    child.parent_bound = node.bound
    child.left_turns = node.left_turns + (child.choice < tree.settings[0].left_choices)
    if tree.progress[0].entered != parent:
        _enter(tree, parent)
    return call(steps.fix) == 1 and not (steps.symmetry.code and call(steps.symmetry) == 1)


@inlined
def _enter(tree: Tree, parent: int) -> None:
    """Write the parent's path, as far up as it differs from the last one, and hand it over."""
    progress, path, node = tree.progress[0], tree.exchange.path, parent
    row = tree.nodes[parent].depth - 1
    while row >= 0 and (row >= progress.entered_depth or path[row, 2] != node):
        path[row, 0], path[row, 1] = tree.nodes[node].fixes, tree.nodes[node].choice
        path[row, 2], node, row = node, tree.nodes[node].parent + 0, row - 1
    copy_into(tree.exchange.warm_start, tree.warm_starts[parent])
    call(tree.steps[0].enter)
    progress.entered_depth = tree.nodes[parent].depth
    progress.entered = parent if tree.exchange.clock[0].order != STOP else -1


@inlined
def _bound(tree: Tree) -> None:
    """Solve the relaxation. The child's bound is no better than its parent's."""
    child, metrics = tree.exchange.request[0], tree.metrics[0]
    child.relaxed = whole(tree, call(tree.steps[0].bounding))
    child.bound = max(child.bound, child.relaxed)
    metrics.depth = max(metrics.depth, child.depth)
    metrics.left_turns = max(metrics.left_turns, child.left_turns)


@inlined
def _improve(tree: Tree) -> None:
    """Not in the paper: a local search now and then, and a second bound."""
    child, steps, progress = tree.exchange.request[0], tree.steps[0], tree.progress[0]
    if steps.local_search.code and child.nodes >= progress.next_local_search:
        if max(child.bound, progress.floor) < progress.target:
            progress.next_local_search = child.nodes + 1 + child.nodes // _LOCAL_SEARCH_SPACING
            child.goal = max(child.bound, progress.floor) * tree.settings[0].factor + 1e-9
            _offer(tree, call(steps.local_search))
    if steps.tighten.code and max(child.bound, progress.floor) < progress.target:
        child.bound = max(child.bound, whole(tree, call(steps.tighten)))


@inlined
def whole(tree: Tree, bound: float) -> float:
    return np.ceil(bound) if tree.settings[0].integer_bounds else bound


@inlined
def _prune(tree: Tree) -> int:
    """Drop a child that cannot beat the incumbent; suspend one that can, but need not be opened."""
    child, steps = tree.exchange.request[0], tree.steps[0]
    node = tree.nodes[child.order]
    node.fixes, node.choice, node.bound = child.item, child.choice, child.bound
    node.depth, node.left_turns = child.depth, child.left_turns
    if child.bound >= child.incumbent:
        return OPENED if steps.keep.code and call(steps.keep) == 1 else PRUNED
    if child.bound >= child.cutoff:
        frontier.suspend(tree, node.parent, child.choice, child.bound, False)
        return WITHIN_TOLERANCE
    if steps.profile.code and child.depth > 0:
        if profile_table.is_taken(tree, call(steps.profile) == 1):
            frontier.suspend(tree, node.parent, child.choice, child.bound, True)
            return HELD
    return OPENED


@inlined
def _open(tree: Tree) -> int:
    """The item to branch on is chosen now, while the child's relaxation is at hand."""
    child, steps = tree.exchange.request[0], tree.steps[0]
    item = call(steps.branching)
    if math.isnan(item):
        return _fail(tree, _BRANCHING)
    priority = call(steps.selection)
    if math.isnan(priority):
        return _fail(tree, _SELECTION)
    tree.nodes[child.order].branch = int(item)
    copy_into(tree.warm_starts[child.order], tree.exchange.warm_start)
    frontier.push(tree, priority)
    return GO_ON


@inlined
def _trace(tree: Tree, fate: int) -> None:
    child, metrics = tree.exchange.request[0], tree.metrics[0]
    if metrics.made < len(tree.trace):
        row = tree.trace[metrics.made]
        row.bound, row.value, row.incumbent = child.bound, child.value, child.incumbent
        row.nodes, row.parent, row.order = child.nodes, child.parent, child.order
        row.item, row.choice, row.depth, row.fate = child.item, child.choice, child.depth, fate
    metrics.made += 1


@inlined
def _offer(tree: Tree, value: float) -> None:
    if value < tree.exchange.request[0].incumbent:
        tree.metrics[0].found_at = tree.metrics[0].nodes
        set_incumbent(tree, value)


@inlined
def set_incumbent(tree: Tree, value: float) -> None:
    request, settings = tree.exchange.request[0], tree.settings[0]
    target = value
    if settings.factor != 1:  # the product is the lower one where the objective is negative
        target = min((value - settings.slack) / settings.factor, value * settings.factor)
    request.incumbent, tree.progress[0].target = value, target
    request.cutoff = tree.progress[0].target if settings.early_pruning else value


@inlined
def _reason_to_stop(tree: Tree) -> int:
    if max(frontier.lowest_bound(tree), tree.progress[0].floor) >= tree.progress[0].target:
        return FINISHED
    return NODE_LIMIT if tree.metrics[0].nodes >= tree.settings[0].node_limit else GO_ON


@inlined
def _reason_to_pause(tree: Tree) -> int:
    progress, settings, clock = tree.progress[0], tree.settings[0], tree.exchange.clock[0]
    if progress.opened == len(tree.nodes) or progress.suspended_size == len(tree.suspended):
        return FULL
    if clock.work >= settings.work_limit or clock.order != RUN:
        return PAUSED
    must_stop(clock, settings.child_work)
    return GO_ON


@inlined
def _fail(tree: Tree, step: int) -> int:
    tree.progress[0].failed = step
    return FAILED
