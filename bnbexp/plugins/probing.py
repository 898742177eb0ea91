"""`node.probe`: the children of the child in hand are bounded on a second copy of the problem."""

import math
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.problem import Problem
from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import Floats, allocating, copy_into, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.plugins.fingerprint import may_read
from bnbexp.search.clock import RUN
from bnbexp.search.model import Model
from bnbexp.search.state import Exchange
from bnbexp.search.steps import Steps


class ProbeState(Record):
    bound_children: Call  # of `item`; it gives how many there are
    own_bounding: Call  # of the copy, if the user has one
    item: int
    probes: int
    entered: int = -1  # the order of the child whose path the copy holds


class Prober(NamedTuple):
    state: Rows[ProbeState]
    bounds: Floats  # one for each choice; none if the rule cannot probe


class Probing(NamedTuple):
    prober: Prober
    steps: Rows[Steps]  # of the copy
    real: Exchange
    copy: Exchange


def new_prober(model: Model, axis: str) -> Prober:
    may_probe = axis == "branching" and may_read(model, axis, "probe")
    return Prober(ProbeState.new(), np.empty(model.settings.width if may_probe else 0))


@allocating
def probe(node: Any, item: int) -> Floats:
    """Return the bounds of the children that branching on a free item would make,
    in their order.
    """
    if not (0 <= item < len(node.free) and node.free[item]):
        raise ValueError("only what is free can be probed")
    state = node.prober.state[0]
    state.item = item
    state.probes += 1
    return node.prober.bounds[: int(call(state.bound_children))].copy()


def shadow_of(model: Model, problem: Problem) -> Model | None:
    """Return the copy, if the branching rule may probe.

    It has only what a child's bound depends on.
    """
    workspace: Any = model.steps["branching"].data
    if not hasattr(workspace, "prober") or not len(workspace.prober.bounds):
        return None
    prober, axes = workspace.prober, [each.axis for each in problem.improvements if each.in_probes]
    plain = {axis: choices[0] for axis, choices in problem.axes.items()}
    copy = problem.build(model.instance, plain | {a: model.variant[a] for a in ("bounding", *axes)})
    for name in set(copy.steps) - {"enter", "fix", "bounding", "own_bounding"}:
        del copy.steps[name]
    copy.steps.plain = {name: step for name, step in copy.steps.plain.items() if name == "bounding"}
    copy.steps.slots["own_bounding"] = prober.state[0].own_bounding
    copy.exchange.child[0].sign = problem.sign
    copy.exchange.clock[0].poll.code = model.exchange.clock[0].poll.code
    model.timer.share_with(copy.timer)
    probing = Probing(prober, copy.steps.calls, model.exchange, copy.exchange)
    model.steps.helpers.append((prober.state[0].bound_children, Step(bound_children, probing)))
    model.reporting.columns["probes"] = lambda tree: int(prober.state[0].probes)
    return copy


@kernel
def bound_children(probing: Probing) -> float:
    """Each is solved to the end, whatever the incumbent. Returns how many there are."""
    state, steps = probing.prober.state[0], probing.steps[0]
    parent, child = probing.real.child[0], probing.copy.child[0]
    work_before, count = probing.copy.clock[0].work, 0
    probing.copy.clock[0].command = RUN
    child.item, child.depth = state.item, parent.depth + 1
    if state.entered != parent.order:
        _enter(probing)
    for choice in range(len(probing.prober.bounds)):
        child.choice, child.bound = choice, parent.bound
        if call(steps.fix) == 1:
            relaxed = call(steps.bounding)
            child.bound = max(child.bound, relaxed)
            if state.own_bounding.code and relaxed < math.inf:
                child.bound = max(child.bound, call(state.own_bounding))
            probing.prober.bounds[count] = child.sign * child.bound
            count += 1
    probing.real.clock[0].work += probing.copy.clock[0].work - work_before + len(probing.real.best)
    return float(count)


@kernel
def _enter(probing: Probing) -> None:
    parent, path = probing.real.child[0], probing.copy.path
    for row in range(parent.depth - 1):
        path[row] = probing.real.path[row]
    if parent.depth > 0:
        path[parent.depth - 1].item, path[parent.depth - 1].choice = parent.item, parent.choice
    copy_into(probing.copy.warm_start, probing.real.warm_start)
    call(probing.steps[0].enter)
    probing.prober.state[0].entered = parent.order
