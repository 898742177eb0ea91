"""This module is the branch-and-bound loop of every problem, which is the paper's Algorithm 1.

It minimises. All its state is in the tree, so it can return between any two children and be called
again. The root is the one child of no node, so lines 4 to 8 are the first pass of the inner loop.
"""

import math

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined, kernel
from bnbexp.search import certificate, children, frontier, history
from bnbexp.search.clock import STOP
from bnbexp.search.stopping import FAILED, GO_ON, PAUSED, reason_to_pause, reason_to_stop
from bnbexp.search.tree import HELD, OPENED, PRUNED, WITHIN_TOLERANCE, Tree

FALLIBLE = ("bounding", "rounding", "branching", "selection")
_BOUNDING, _ROUNDING, _BRANCHING, _SELECTION = range(len(FALLIBLE))


@kernel
def search(tree: Tree) -> int:
    """Go on until there is a reason to return, and give it."""
    while True:  # line 9
        while children.are_left(tree):  # line 16
            outcome = reason_to_pause(tree)
            if outcome == GO_ON:
                outcome = _make_child(tree)  # lines 17 to 21
            if outcome != GO_ON:
                return outcome
            children.finish(tree)
        history.note_a_change(tree)
        outcome = reason_to_stop(tree)  # lines 23 to 25
        if outcome != GO_ON:
            return outcome
        children.begin(tree, frontier.pop(tree))  # line 10


@inlined
def _make_child(tree: Tree) -> int:
    """A child that fails, or is stopped, is made again later."""
    child, steps = tree.exchange.child[0], tree.steps[0]
    if not children.fix_next(tree):  # line 17: is it feasible?
        return GO_ON

    children.set_bound(tree, call(steps.bounding))  # line 18: its lower bound,
    if tree.exchange.clock[0].command == STOP:
        if child.depth == 0:
            certificate.raise_bound(tree, child.bound)  # what its relaxation has proved so far
        return PAUSED
    if math.isnan(child.relaxed):
        return _fail(tree, _BOUNDING)

    is_wanted = False
    if child.relaxed < child.cutoff:
        child.value = call(steps.rounding)  # and its upper bound
        if math.isnan(child.value):
            return _fail(tree, _ROUNDING)
        certificate.offer(tree, child.value)  # lines 11 to 13: a whole node is its own rounding
        is_wanted = steps.review.code != 0 and call(steps.review) == 1

    fate = _fate(tree, is_wanted)  # line 19
    if fate == OPENED:
        item = call(steps.branching)  # line 15, now that its relaxation is at hand
        if math.isnan(item):
            return _fail(tree, _BRANCHING)
        priority = call(steps.selection)
        if math.isnan(priority):
            return _fail(tree, _SELECTION)
        frontier.push(tree, int(item), priority)  # line 20
    elif fate != PRUNED:
        frontier.suspend(tree, child.parent, child.choice, child.bound, fate == HELD)
    children.note(tree, fate)
    return GO_ON


@inlined
def _fate(tree: Tree, is_wanted: bool) -> int:
    child = tree.exchange.child[0]
    if child.bound >= child.incumbent:
        return OPENED if is_wanted else PRUNED
    if child.bound >= child.cutoff:
        return WITHIN_TOLERANCE
    if tree.steps[0].hold.code and child.depth > 0 and call(tree.steps[0].hold) == 1:
        return HELD
    return OPENED


@inlined
def _fail(tree: Tree, step: int) -> int:
    tree.progress[0].failed = step
    return FAILED
