"""This module defines which nodes the authors queue, how they count them, and when they stop.

`queueing`: a fractional child is queued even if its own rounding has reached its bound.
`node_count`: a fractional root is always expanded, and a whole one counts as 0 nodes. A run
ends unfinished once its count is past the limit.
`stop_test`: the ratio is a float quotient, and a schedule's must be strictly below 1 + epsilon.
"""

from collections.abc import Callable
from typing import Any

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import inlined
from bnbexp.search import frontier
from bnbexp.search.certificate import is_within_tolerance
from bnbexp.search.model import Model
from bnbexp.search.stopping import FINISHED, GO_ON, NODE_LIMIT
from bnbexp.search.tree import Tree

Test = Callable[[Tree], bool]


def attach(model: Model, queueing: bool, node_count: bool, stop_test: bool) -> None:
    if queueing or node_count:
        review = keep_fractional if queueing else keep_fractional_root
        model.steps["review"] = Step(review, model.data)
    if node_count or stop_test:
        stop = stop_as_they_count if node_count else stop_as_we_count
        model.steps.add_on_tree("stop", stop, quotient_is_within if stop_test else bound_is_within)
    model.reporting.stops_at_limit = node_count


@inlined
def keep_fractional(node: Any) -> float:
    return 1.0 if node.state[0].fractional_count > 0 else 0.0


@inlined
def keep_fractional_root(node: Any) -> float:
    return keep_fractional(node) if node.exchange.child[0].depth == 0 else 0.0


@inlined
def stop_as_they_count(tree: Tree, is_within: Test) -> float:
    metrics = tree.metrics[0]
    if tree.progress[0].opened == 0:
        metrics.nodes = metrics.found_at = 0
        return FINISHED
    if metrics.nodes > tree.settings[0].node_limit:
        return NODE_LIMIT
    return FINISHED if metrics.nodes > 1 and is_within(tree) else GO_ON


@inlined
def stop_as_we_count(tree: Tree, is_within: Test) -> float:
    if is_within(tree):
        return FINISHED
    return NODE_LIMIT if tree.metrics[0].nodes >= tree.settings[0].node_limit else GO_ON


@inlined
def bound_is_within(tree: Tree) -> bool:
    return is_within_tolerance(tree, frontier.lowest_bound(tree))


@inlined
def quotient_is_within(tree: Tree) -> bool:
    child, bound = tree.exchange.child[0], frontier.lowest_bound(tree)
    if bound >= child.incumbent:
        return True
    if child.sign < 0:
        return child.incumbent / bound >= tree.settings[0].factor
    return child.incumbent / bound < tree.settings[0].factor
