"""This module holds what rules see of a scheduling node, and how their answers are checked."""

import math
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import numpy as np

from bnbexp.errors import InputError
from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import Flags, Floats, Ints, copy_into, fill, inlined, read_only
from bnbexp.jit.records import Record, Rows
from bnbexp.plugins.fingerprint import may_read
from bnbexp.plugins.own_rules import snapped
from bnbexp.plugins.probing import Prober, new_prober, probe
from bnbexp.scheduling.subproblem import (
    Subproblem,
    fastest_machine,
    finish,
    offer,
    size,
    tally,
)
from bnbexp.search.hooks import Splits
from bnbexp.search.model import Model

_MAX_COPIED = 1_000_000  # entries of a time matrix that is spelled out for identical machines
_MAX_ENTRIES = 300_000_000


class ScheduleNode(NamedTuple):
    """This holds what a branching rule sees.

    On uniform and identical machines the longest job is job 0.
    """

    times: Ints  # times[job, machine]
    free: Flags  # for each job: not fixed
    fractional: Ints  # the jobs that the LP splits; never empty
    loads: Ints  # the time that the fixed jobs take on each machine
    shortest: Ints  # each job's least time
    longest_first: Ints  # the jobs by falling least time
    bound: float
    shares: Floats  # shares[k, i] of the job fractional[k] lies on machine i
    depth: int
    incumbent: float
    last_item: int  # the job that this node fixed; -1 at the root
    parent_bound: float
    prober: Prober

    def probe(self, item: int) -> Floats:
        return probe(self, item)


class ScheduleRelaxation(NamedTuple):
    """This holds what a user's bounding or rounding rule sees."""

    times: Ints
    free: Flags
    fractional: Ints
    loads: Ints
    shortest: Ints
    bound: float
    assignment: Ints  # the machine of each fixed or whole job, else -1
    shares: Floats
    depth: int
    incumbent: float


class Helpers(Record):
    write_shares: Call  # if the branching rule may read them


class Workspace(NamedTuple):
    node: Subproblem
    times: Ints
    longest_first: Ints
    loads: Ints
    shares: Floats
    rank: Ints  # of each fractional job among them; anything for another job
    too_long: Flags  # [job, machine]: allowed, but sized as if forbidden. Empty if there is none.
    helpers: Rows[Helpers]
    prober: Prober


def new_workspace(model: Model, axis: str) -> Workspace:
    """Only a user's rule needs uniform machines as a matrix, or the shares."""
    node, instance, is_branching = model.data, cast(Any, model.instance), axis == "branching"
    is_users = not is_branching or model.has_users_rule(axis)
    sees_shares = not is_branching or may_read(model, axis, "shares")
    n, m, times = len(node.free), len(node.speeds), node.sizes
    if is_users and n * m > _MAX_COPIED and node.speeds.max() == 1:
        times = np.broadcast_to(times, (n, m))
    elif is_users and n * m > _MAX_ENTRIES:
        raise InputError(
            f"a rule of your own takes uniform machines up to n * m = {_MAX_ENTRIES:,}"
        )
    elif is_users:
        times = times // node.speeds
    too_long = np.zeros((0, m), np.bool_)
    if not is_branching and (marked := node.sizes >= node.state[0].forbidden).any():
        too_long = marked & np.isfinite(np.array(instance.times, float))
    work = Workspace(
        node,
        times,
        longest_first=np.argsort(-node.shortest, kind="stable"),
        loads=np.empty(m if is_users else 0, np.int64),
        shares=np.empty((min(n, m) if sees_shares else 0, m)),
        rank=np.zeros(n if sees_shares else 0, np.int64),
        too_long=too_long,
        helpers=Helpers.new(),
        prober=new_prober(model, axis),
    )
    if sees_shares and is_branching:
        model.steps.helpers.append((work.helpers[0].write_shares, Step(write_shares, work)))
    return work


@inlined
def node_view(work: Workspace) -> ScheduleNode:
    node, child = work.node, work.node.exchange.child[0]
    for machine in range(len(work.loads)):  # our own rules do not look at them
        work.loads[machine] = finish(node, machine, node.overheads[machine])
    if work.helpers[0].write_shares.code:
        call(work.helpers[0].write_shares)
    count = node.state[0].fractional_count
    return ScheduleNode(
        read_only(work.times),
        read_only(node.free),
        read_only(node.fractional[:count]),
        read_only(work.loads),
        read_only(node.shortest),
        read_only(work.longest_first),
        child.bound,
        read_only(work.shares[:count]),
        child.depth,
        child.incumbent,
        child.item,
        child.parent_bound,
        work.prober,
    )


@inlined
def relaxation_view(work: Workspace) -> ScheduleRelaxation:
    write_shares(work)
    seen = node_view(work)
    return ScheduleRelaxation(
        seen.times,
        seen.free,
        seen.fractional,
        seen.loads,
        seen.shortest,
        seen.bound,
        read_only(work.node.machine),
        seen.shares,
        seen.depth,
        seen.incumbent,
    )


@inlined
def write_shares(work: Workspace) -> float:
    node, count = work.node, work.node.state[0].fractional_count
    for rank, job in enumerate(node.fractional[:count]):
        fill(work.shares[rank], 0)
        work.rank[job], work.shares[rank, node.home[job]] = rank, 1
    for index in range(node.state[0].part_count):
        part = node.parts[index]
        rank = work.rank[part.job]
        is_fractional = rank < count and node.fractional[rank] == part.job
        if is_fractional and part.machine != node.home[part.job]:
            share = part.amount / (node.sizes[part.job, 0] if node.sizes.shape[1] == 1 else 1)
            work.shares[rank, part.machine] += share
            work.shares[rank, node.home[part.job]] -= share
    return 0.0


def profile_view(model: Model) -> Callable[[], dict[str, Any]]:
    node, times = model.data, new_workspace(model, "profiles").times
    arrays = {"times": times, "shortest": node.shortest, "free": node.free}
    shown = {name: read_only(array) for name, array in arrays.items()}
    return lambda: shown | {"loads": -(-node.overheads // node.speeds)}


def splits(node: Subproblem) -> Splits:
    (n, _), m, count = node.sizes.shape, len(node.speeds), node.state[0].fractional_count
    work = SimpleNamespace(node=node, shares=np.empty((count, m)), rank=np.zeros(n, np.int64))
    write_shares(cast(Workspace, work))
    return {
        job: {machine: share for machine, share in enumerate(shares) if share > 1e-9}
        for job, shares in zip(node.fractional[:count].tolist(), work.shares.tolist(), strict=True)
    }


@inlined
def branch(work: Workspace, rule: Callable[[ScheduleNode], int]) -> float:
    node = work.node
    if node.state[0].fractional_count == 0 and not node.state[0].by_level:
        # The LP's schedule is whole, yet its bound, rounded down for safety, leaves a gap.
        for free in range(len(node.free)):
            if node.free[free]:
                return float(free)
    job = rule(node_view(work))
    return float(job) if 0 <= job < len(node.free) and node.free[job] else math.nan


@inlined
def own_bound(work: Workspace, rule: Callable[[ScheduleRelaxation], float]) -> float:
    """Return NaN if the incumbent shows the rule's bound to be false."""
    node, incumbent = work.node, work.node.exchange.child[0].incumbent
    if node.state[0].fractional_count == 0:
        return -math.inf
    bound = snapped(rule(relaxation_view(work)))
    return math.nan if bound > incumbent and _holds(node, node.exchange.best) else bound


@inlined
def own_rounding(work: Workspace, rule: Callable[[ScheduleRelaxation], Ints]) -> float:
    node = work.node
    count = node.state[0].fractional_count
    if count:
        answer = rule(relaxation_view(work))
        if len(answer) != len(node.machine):
            return math.nan
        is_useless = False
        for job, machine in enumerate(answer):
            if not 0 <= machine < len(node.loads):
                return math.nan
            if size(node, job, np.int64(machine)) >= node.state[0].forbidden:  # type: ignore[arg-type]
                if not work.too_long[job, machine]:
                    return math.nan
                is_useless = True
        copy_into(node.machine, answer)
        if is_useless:  # that one job outlasts the schedule with every job at its fastest
            for job in range(len(node.machine)):
                node.machine[job] = fastest_machine(node, job)
        tally(node)
        node.state[0].fractional_count = count  # the branching rule is still to see them
    node.exchange.child[0].strays = not _holds(node, node.machine)
    return offer(node)


@inlined
def _holds(node: Subproblem, schedule: Ints) -> bool:
    strays = False
    for job in range(len(schedule)):
        strays |= (node.fixed[job] != schedule[job]) > node.free[job]
    return not strays
