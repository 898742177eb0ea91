"""This module holds a local search for unrelated machines, after Yagiura, Ibaraki and Glover
(2004).

In an ejection chain a job moves to another machine and pushes one out there, which moves on in
turn. The search aims at a makespan. A schedule costs the reduced costs of its pairs in the root's
LP, plus a penalty for overload. At a local optimum the overloaded machines' penalty weights grow.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, IntTable, inlined, kernel
from bnbexp.jit.records import Record, Rows
from bnbexp.scheduling.subproblem import Subproblem
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.tuned.context import Context
from bnbexp.tuned.tuning import Tuning

_MAX_PAIRS = 1_000_000
_WORK_A_CALL = 2_000_000
_MAX_TARGETS = 8  # of a job's machines, only those of the least reduced costs are tried
_MAX_EJECTED = 60  # jobs that one search for a chain follows up
_LEAST_MULTIPLIER = 0.001  # of all machines together
_LEAST_PENALTY, _HIGHEST_PENALTY = 0.3, 10.0  # in units of the machine's multiplier
_PENALTY_GROWTH, _PENALTY_DECAY = 1.05, 0.997
_LEAST_GAIN = 1e-9
_NONE = -1


class State(Record):
    aim: int
    seed: int
    searches: int  # for a chain, so far
    queued: int
    work: int


class Label(Record):
    """This is the best chain known that ends with this job pushed out of its machine."""

    cost: float
    pusher: int  # the job that takes its place, or _NONE at the start of the chain
    start: int  # the chain's first job
    search: int  # in which the label was set
    is_final: bool


class Chains(NamedTuple):
    state: Rows[State]
    times: IntTable  # [job, machine]
    reduced_costs: FloatTable
    targets: IntTable  # a row a job: its machines by rising reduced cost, then _NONE
    multipliers: Floats
    penalties: Floats
    machine: Ints
    loads: Ints
    jobs: IntTable  # a row a machine,
    held: Ints  # of this length
    labels: Rows[Label]
    queue: Ints


def attach(model: Model, tuning: Tuning) -> None:
    if 0 < model.instance.n * model.instance.m <= _MAX_PAIRS and model.instance.m > 1:
        tuning.routines["ejection_chains"] = partial(_routine, model.data)
        tuning.kernels.append((_improve,))


def _routine(node: Subproblem, context: Context) -> Iterator[None]:
    """Aim just below the incumbent, whoever has found it."""
    n, m = node.sizes.shape
    if not context.reserve(48 * n * m):
        return
    multipliers = context.root_multipliers + _LEAST_MULTIPLIER / m
    costs = np.where(node.sizes < node.state[0].forbidden, multipliers * node.sizes, np.inf)
    least = costs.min(axis=1, keepdims=True)
    ranked = np.argsort(costs, axis=1, kind="stable")[:, :_MAX_TARGETS]
    chains = _new_chains(node.sizes, costs - least, ranked.copy(), multipliers, context.best)
    state, aim = chains.state[0], _NONE
    context.count(30 * n * m)
    while True:
        if aim != context.incumbent - 1:
            state.aim = aim = context.incumbent - 1
            spare = aim * multipliers.sum() - least.sum()  # what the reduced costs may add up to
            is_possible = np.take_along_axis(chains.reduced_costs, ranked, 1) <= spare
            chains.targets[:] = np.where(is_possible, ranked, _NONE)
        state.work = 0
        context.run(_improve, chains, _WORK_A_CALL)
        context.count(int(state.work) + 20_000)
        context.offer(chains.loads.max(), chains.machine)
        yield


def _new_chains(
    times: Ints, reduced: Floats, targets: Ints, multipliers: Floats, start: Ints
) -> Chains:
    n, m = times.shape
    chains = Chains(
        State.new(),
        times,
        reduced,
        targets,
        multipliers,
        penalties=multipliers.copy(),
        machine=start.copy(),
        loads=np.zeros(m, np.int64),
        jobs=np.empty((m, n), np.int64),
        held=np.bincount(start, minlength=m),
        labels=Label.new(n),
        queue=np.empty(n, np.int64),
    )
    for machine, count in enumerate(chains.held):
        chains.jobs[machine, :count] = jobs = np.flatnonzero(start == machine)
        chains.loads[machine] = times[jobs, machine].sum()
    return chains


@kernel
def _improve(chains: Chains, budget: int) -> None:
    """Until no machine is overloaded, or the budget is spent."""
    state, m = chains.state[0], len(chains.loads)
    while state.work < budget:
        state.seed, first = draw(state.seed, m)
        is_overloaded = has_moved = False
        for step in range(m):
            machine = (first + step) % m
            if chains.loads[machine] > state.aim:
                is_overloaded = True
                has_moved = _apply_chain_from(chains, machine) or has_moved
        if not is_overloaded:
            return
        state.work += 4 * m
        if not has_moved and not _apply_chain_from(chains, first):
            for machine in range(m):
                factor = _PENALTY_GROWTH if chains.loads[machine] > state.aim else _PENALTY_DECAY
                penalty = chains.penalties[machine] * factor / chains.multipliers[machine]
                penalty = min(max(penalty, _LEAST_PENALTY), _HIGHEST_PENALTY)
                chains.penalties[machine] = penalty * chains.multipliers[machine]


@kernel
def _apply_chain_from(chains: Chains, source: int) -> bool:
    """Search breadth-first, over chains that gain at every step and meet no machine twice."""
    state = chains.state[0]
    state.searches += 1
    state.queued = 0
    state.seed, first = draw(state.seed, max(1, chains.held[source]))
    for step in range(chains.held[source]):
        job = chains.jobs[source, (first + step) % chains.held[source]]
        relief = _penalty_change(chains, source, 0, -chains.times[job, source])
        _label(chains, job, relief - chains.reduced_costs[job, source], _NONE, job)
    best, last_job, last_machine, position = -_LEAST_GAIN, _NONE, _NONE, 0
    while position < min(state.queued, chains.held[source] + _MAX_EJECTED):
        if last_job != _NONE and position >= chains.held[source]:
            break
        job = chains.queue[position]
        label = chains.labels[job]
        label.is_final, position = True, position + 1
        for target in chains.targets[job]:
            if target == _NONE:
                break
            cost, time = label.cost + chains.reduced_costs[job, target], chains.times[job, target]
            state.work += 6
            if cost >= 0:
                break
            if target == source and label.pusher != _NONE:  # a cycle
                cost += _penalty_change(chains, target, -chains.times[label.start, source], time)
            elif _is_on_chain(chains, job, target):
                continue
            else:
                _push_out(chains, job, target, cost)
                cost += _penalty_change(chains, target, 0, time)
            if cost < best:
                best, last_job, last_machine = cost, job, target
    is_found = last_job != _NONE
    while last_job != _NONE:
        vacated = chains.machine[last_job]
        _move(chains, last_job, last_machine)
        last_job, last_machine = chains.labels[last_job].pusher, vacated
    state.work += 20 + 6 * chains.held[source]
    return is_found


@inlined
def _push_out(chains: Chains, job: int, target: int, cost: float) -> None:
    """Label each job of the target that the arriving job could replace."""
    for other in chains.jobs[target, : chains.held[target]]:
        change = chains.times[job, target] - chains.times[other, target]
        extra = _penalty_change(chains, target, 0, change) - chains.reduced_costs[other, target]
        _label(chains, other, cost + extra, job, chains.labels[job].start)
    chains.state[0].work += 5 * chains.held[target]


@inlined
def _label(chains: Chains, job: int, cost: float, pusher: int, start: int) -> None:
    state, label = chains.state[0], chains.labels[job]
    if cost >= -_LEAST_GAIN:
        return
    if label.search != state.searches:
        label.search, label.is_final, label.cost = state.searches, False, math.inf
        chains.queue[state.queued] = job
        state.queued += 1
    if not label.is_final and cost < label.cost:
        label.cost, label.pusher, label.start = cost, pusher, start


@inlined
def _is_on_chain(chains: Chains, job: int, machine: int) -> bool:
    while job != _NONE and chains.machine[job] != machine:
        job = chains.labels[job].pusher
    return job != _NONE


@inlined
def _penalty_change(chains: Chains, machine: int, earlier_change: int, change: int) -> float:
    overload = chains.loads[machine] + earlier_change - chains.state[0].aim
    return chains.penalties[machine] * (max(0, overload + change) - max(0, overload))


@inlined
def _move(chains: Chains, job: int, target: int) -> None:
    source, slot = chains.machine[job], 0
    while chains.jobs[source, slot] != job:
        slot += 1
    chains.held[source] -= 1
    chains.jobs[source, slot] = chains.jobs[source, chains.held[source]]
    chains.jobs[target, chains.held[target]] = job
    chains.held[target] += 1
    chains.loads[source] -= chains.times[job, source]
    chains.loads[target] += chains.times[job, target]
    chains.machine[job] = target
