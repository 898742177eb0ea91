"""This module computes the authors' bounds on unrelated machines.

`bs_start`: their bisection starts from the time at which each free job can end at the earliest.
`vertex`: they round the vertex that SCIP finds. Our LP still decides which children get that far.
"""

import functools
import math
import time
from typing import NamedTuple

import numpy as np

from bnbexp.authors import scip_lp
from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, RunError
from bnbexp.jit.calls import Call, call
from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.subproblem import NOWHERE, Subproblem, add_part, tally
from bnbexp.scheduling.unrelated.bounding import linear_relaxation
from bnbexp.search.clock import STOP
from bnbexp.search.model import Model
from bnbexp.search.steps import Wrapped

_WHOLE = 1e-6  # a share this near to 0 or 1
_NOISE = 1e-9  # relative, of SCIP's objective value
_MAX_TIME = 500_000  # past it, those tolerances would blur whole makespans


class Settings(Record):
    vertex: Call  # optional
    bound: float  # ours, for `vertex`
    margin: float  # by which our bound may pass the incumbent where SCIP's does not
    raises_start: bool


class TheirBound(NamedTuple):
    node: Subproblem
    settings: Rows[Settings]


def attach(model: Model, bs_start: bool, vertex: bool) -> None:
    settings, is_bs = Settings.new(), model.rule("bounding") is not linear_relaxation
    settings[0].raises_start = bs_start and is_bs
    model.steps.wrap("bounding", bound_as_they_do, TheirBound(model.data, settings))
    if vertex:
        if model.data.shortest.sum() > _MAX_TIME:
            raise InputError(
                f"SCIP's vertex is safe only for whole times that add up to {_MAX_TIME:,}; set "
                "vertex to ours"
            )
        take = functools.partial(_take_vertex, model, settings[0], is_bs)
        settings[0].vertex.code = model.steps.address_of(take, model.timer.errors)
        settings[0].margin = 0 if is_bs else 1e-4
        model.reporting.noise = _NOISE
        model.reporting.columns["scip_version"] = lambda tree: scip_lp.version()


@inlined
def bound_as_they_do(step: Wrapped) -> float:
    work = step.data
    settings, child = work.settings[0], work.node.exchange.child[0]
    cutoff = child.cutoff
    child.cutoff += settings.margin
    bound = call(step.inner[0])
    child.cutoff = cutoff
    if settings.raises_start:
        bound = max(bound, _latest_earliest_end(work.node))
    is_stopped = work.node.exchange.clock[0].command == STOP
    if settings.vertex.code == 0 or is_stopped or bound >= cutoff + settings.margin:
        return bound
    settings.bound, child.bound = bound, -math.inf  # it may be a little better than its parent's
    return call(settings.vertex)


@inlined
def _latest_earliest_end(node: Subproblem) -> float:
    latest = 0
    for job in range(len(node.free)):
        if node.free[job]:
            earliest = node.sizes[job, 0] + node.overheads[0]
            for machine in range(1, len(node.overheads)):
                earliest = min(earliest, node.sizes[job, machine] + node.overheads[machine])
            latest = max(latest, earliest)
    return float(latest)


@functools.lru_cache(maxsize=1)
def _solved(instance: Instance) -> dict[bytes, tuple[scip_lp.Vertex, float]]:
    """Return the LPs of the latest instance, with their seconds: its variants meet many of the
    same.
    """
    return {}


def _take_vertex(model: Model, settings: Settings, is_bs: bool) -> float:
    """Put SCIP's solution in the place of ours, and return its bound."""
    node, solved, bound = model.data, _solved(model.instance), float(settings.bound)
    jobs, makespan = np.flatnonzero(node.free), int(bound) if is_bs else None
    key = np.where(node.free, -1, node.fixed).astype(np.int16).tobytes() + repr(makespan).encode()
    if key in solved:
        model.timer.count_as_spent(solved[key][1])
    else:
        start = time.perf_counter()
        vertex = scip_lp.solve(node.sizes[jobs], node.overheads, makespan, node.state[0].forbidden)
        solved[key] = vertex, time.perf_counter() - start
    model.timer.clock[0].next_poll = 0  # SCIP's work is not counted
    vertex = solved[key][0]
    is_split = np.minimum(np.abs(vertex.amounts), np.abs(vertex.amounts - 1)) > _WHOLE
    split = jobs[np.unique(vertex.jobs[is_split])]
    if abs(vertex.value - bound) > 1e-5 * max(1, bound):
        raise RunError(f"SCIP's solution has the value {vertex.value}, and not {bound}")
    if len(split) > len(node.fractional):  # among many ties it may be no vertex, so ours stays
        return bound
    node.machine[:], node.state[0].part_count = node.fixed, 0
    node.machine[jobs[vertex.jobs]] = node.home[jobs[vertex.jobs]] = vertex.machines
    node.machine[split] = NOWHERE
    for part in np.flatnonzero(is_split)[: len(node.parts)]:
        add_part(node, jobs[vertex.jobs[part]], vertex.machines[part], vertex.amounts[part])
    tally(node)
    return vertex.value if len(split) else float(node.loads.max())
