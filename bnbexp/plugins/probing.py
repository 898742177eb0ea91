"""`node.probe`: the children of the child in hand are bounded on a second copy of the problem."""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.core.problem import Problem
from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import copy_into, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.search.clock import RUN
from bnbexp.search.model import Exchange, Model, Prober, ProbeState

_STEPS = ("enter", "fix", "bounding", "own_bounding")


class Shadow(Record):
    enter: Call
    fix: Call
    bounding: Call
    own_bounding: Call
    width: int
    entered: int = -1  # the order of the child whose path the copy holds, or -1
    integer_bounds: bool


class Probing(NamedTuple):
    prober: Prober
    shadow: Rows[Shadow]
    real: Exchange
    copy: Exchange


def new_prober(model: Model) -> Prober:
    """For a problem's `build`, if the branching rule may probe."""
    if model.may_read("branching", "probe"):
        model.prober = Prober(ProbeState.new(), np.empty(model.width))
    return model.prober


def attach(model: Model, problem: Problem) -> None:
    if not len(model.prober.bounds):
        return
    plain = {axis: choices[0] for axis, choices in problem.axes.items()}
    copy = problem.build(model.instance, plain | {"bounding": model.variant["bounding"]})
    copy.steps = {name: step for name, step in copy.steps.items() if name in _STEPS}
    copy.exchange.clock[0].poll.code = model.exchange.clock[0].poll.code
    model.timer.share_with(copy.timer)
    copy.exchange.request[0].sign, shadow = problem.sign, Shadow.new()
    shadow[0].width, shadow[0].integer_bounds = model.width, model.integer_bounds
    copy.calls, model.shadow = shadow[0], copy
    probing = Probing(model.prober, shadow, model.exchange, copy.exchange)
    model.helpers.append((model.prober.state[0].bound_children, Step(bound_children, probing)))


@kernel
def bound_children(probing: Probing) -> float:
    """Each is solved to the end, whatever the incumbent. Returns how many there are."""
    shadow, parent, child = probing.shadow[0], probing.real.request[0], probing.copy.request[0]
    work_before, count = probing.copy.clock[0].work, 0
    probing.copy.clock[0].order = RUN
    child.item, child.depth = probing.prober.state[0].item, parent.depth + 1
    if shadow.entered != parent.order:
        _enter(probing)
    for choice in range(shadow.width):
        child.choice, child.bound = choice, parent.bound
        if call(shadow.fix) == 1:
            relaxed = call(shadow.bounding)
            child.bound = max(child.bound, np.ceil(relaxed) if shadow.integer_bounds else relaxed)
            if shadow.own_bounding.code and relaxed < math.inf:
                child.bound = max(child.bound, call(shadow.own_bounding))
            probing.prober.bounds[count] = child.sign * child.bound
            count += 1
    probing.real.clock[0].work += probing.copy.clock[0].work - work_before + len(probing.real.best)
    return float(count)


@kernel
def _enter(probing: Probing) -> None:
    parent, path = probing.real.request[0], probing.copy.path
    for row in range(parent.depth - 1):
        path[row, 0], path[row, 1] = probing.real.path[row, 0], probing.real.path[row, 1]
    if parent.depth > 0:
        path[parent.depth - 1, 0], path[parent.depth - 1, 1] = parent.item, parent.choice
    copy_into(probing.copy.warm_start, probing.real.warm_start)
    call(probing.shadow[0].enter)
    probing.shadow[0].entered = parent.order
