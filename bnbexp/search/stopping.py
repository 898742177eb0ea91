"""This module defines why the loop returns."""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined
from bnbexp.search import frontier
from bnbexp.search.certificate import is_within_tolerance
from bnbexp.search.clock import RUN, must_stop
from bnbexp.search.tree import Tree

GO_ON, FINISHED, NODE_LIMIT, FULL, PAUSED, FAILED = range(6)


@inlined
def reason_to_stop(tree: Tree) -> int:
    """After a node's children are made."""
    progress, outcome = tree.progress[0], GO_ON
    if tree.steps[0].stop.code:
        outcome = int(call(tree.steps[0].stop))
    elif is_within_tolerance(tree, max(frontier.lowest_bound(tree), progress.dual_bound)):
        outcome = FINISHED
    elif tree.metrics[0].nodes >= tree.settings[0].node_limit:
        outcome = NODE_LIMIT
    return reason_to_pause(tree) if outcome == GO_ON else outcome


@inlined
def reason_to_pause(tree: Tree) -> int:
    progress, settings, clock = tree.progress[0], tree.settings[0], tree.exchange.clock[0]
    if progress.opened == len(tree.nodes) or progress.suspended_size == len(tree.suspended):
        return FULL
    if clock.work >= settings.work_limit or clock.command != RUN:
        return PAUSED
    must_stop(clock, settings.child_work)
    return GO_ON
