"""This module holds a tabu search from a node's rounded schedule, with moves and swaps of jobs.

It aims at a makespan one below the best known. A machine costs its multiplier times its load,
plus a penalty for each unit past that aim, whose weight grows while the machine stays overloaded.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Floats, Ints, allocating, copy_into, inlined, kernel
from bnbexp.scheduling.subproblem import Subproblem, offer, tally
from bnbexp.search.clock import must_stop
from bnbexp.search.model import Model
from bnbexp.search.random import draw
from bnbexp.tuned.tuning import Tuning

_MAX_PAIRS = 1_000_000  # its arrays are n by m, so a larger instance goes without
_PATIENCE = 100  # steps without a better schedule, at the root
_PATIENCE_A_NODE = 20
_MAX_WORK = 10_000_000  # swaps looked at without a better schedule
_JOBS_TRIED = 8  # of the overloaded machine, in one step
_TABU_STEPS = 2
_LEAST_MULTIPLIER = 0.02  # this and the three penalties are in units of the mean multiplier
_FIRST_PENALTY, _LEAST_PENALTY, _HIGHEST_PENALTY = 0.5, 0.05, 1e6
_PENALTY_GROWTH, _PENALTY_DECAY = 1.2, 0.98  # at a local optimum: if overloaded, and if not

_Rates = tuple[float, float, float]  # a machine's multiplier and penalty, and the aim


class TabuData(NamedTuple):
    node: Subproblem
    times: Ints
    multipliers: Floats  # of the machines, in the child's LP


def attach(model: Model, tuning: Tuning) -> None:
    node, scaled = model.data, model.instance.scaled
    if model.instance.n * model.instance.m <= _MAX_PAIRS:
        multipliers = (
            model.exchange.warm_start if len(model.exchange.warm_start) else node.speeds * 1.0
        )
        times = scaled._replace(sizes=node.sizes).times()
        tuning.local_search = Step(tabu_search, TabuData(node, times, multipliers))


class Walk(NamedTuple):
    times: Ints
    forbidden: int
    multipliers: Floats
    cheapest: Floats  # for each job: its least time, weighted by the multipliers
    penalties: Floats
    place: Ints
    loads: Ints
    jobs: Ints  # a row a machine,
    size: Ints  # of this length
    tabu: Ints  # for each job: the step from which it may move again


@allocating
def tabu_search(data: TabuData) -> float:
    """Return the best makespan known in the end. A schedule that beats the incumbent is kept."""
    node, walk, (n, m) = data.node, _start(data), data.times.shape
    child, fractional = node.exchange.child[0], node.state[0].fractional_count
    patience = min(_PATIENCE + _PATIENCE_A_NODE * child.nodes, 2 + _MAX_WORK // (_JOBS_TRIED * n))
    weight, least = _total(walk.multipliers), _total(walk.cheapest)
    record, seed, step, last = child.incumbent, child.nodes, 0, patience
    while step < last and not must_stop(node.exchange.clock[0], 4 * _JOBS_TRIED * n):
        step += 1
        if _highest(walk.loads) < record:
            record, last = float(_highest(walk.loads)), min(step + patience, 20 * patience)
            copy_into(node.machine, walk.place)
        if record <= child.stopping_value:
            break
        aim = record - 1
        seed, source = draw(seed, m)
        while walk.loads[source] <= aim:
            source = (source + 1) % m
        seed, first = draw(seed, walk.size[source])
        change, slot, target, other_slot = _best_move(
            walk, source, first, aim, aim * weight - least, step
        )
        if change >= 0:
            for machine in range(m):
                penalty = walk.penalties[machine] * (
                    _PENALTY_GROWTH if walk.loads[machine] > aim else _PENALTY_DECAY
                )
                walk.penalties[machine] = min(
                    max(penalty, _LEAST_PENALTY * weight / m), _HIGHEST_PENALTY * weight
                )
        if slot >= 0:
            _move(walk, source, slot, target, step)
            if other_slot >= 0:
                _move(walk, target, other_slot, source, step)
    tally(node)  # on uniform machines the walk's times may be rounded up
    node.state[0].fractional_count = fractional
    return offer(node)


@allocating
def _start(data: TabuData) -> Walk:
    (n, m), multipliers, place = data.times.shape, data.multipliers.copy(), data.node.machine.copy()
    for machine in range(m):
        multipliers[machine] += _LEAST_MULTIPLIER * _total(data.multipliers) / m
    jobs, count, cheapest = np.empty((m, n), np.int64), np.zeros(m, np.int64), np.full(n, math.inf)
    loads, forbidden = np.zeros(m, np.int64), data.node.state[0].forbidden
    for job, source in enumerate(place):
        jobs[source, count[source]] = job
        count[source] += 1
        loads[source] += data.times[job, source]
        for machine in range(m):
            cheapest[job] = min(cheapest[job], multipliers[machine] * data.times[job, machine])
    penalties, tabu = np.full(m, _FIRST_PENALTY * _total(multipliers) / m), np.zeros(n, np.int64)
    return Walk(
        data.times, forbidden, multipliers, cheapest, penalties, place, loads, jobs, count, tabu
    )


@kernel
def _total(numbers: Floats) -> float:
    total = 0.0
    for number in numbers:
        total += number
    return total


@inlined
def _highest(loads: Ints) -> int:
    top = 0
    for load in loads:
        top = max(top, load)
    return top


@inlined
def _best_move(
    walk: Walk, source: int, first: int, aim: float, spare: float, step: int
) -> tuple[float, int, int, int]:
    """Return the change in cost, the job's slot, its new machine, and its partner's slot there or
    -1.
    """
    times, best = walk.times, (math.inf, -1, -1, -1)
    at_source = _rates(walk, source, aim)
    for tried in range(min(walk.size[source], _JOBS_TRIED)):
        slot = (first + tried) % walk.size[source]
        job = walk.jobs[source, slot]
        if walk.tabu[job] > step:
            continue
        here = walk.loads[source] - times[job, source]
        for target in range(len(walk.loads)):
            reduced_cost = walk.multipliers[target] * times[job, target] - walk.cheapest[job]
            if target == source or reduced_cost > spare or times[job, target] >= walk.forbidden:
                continue  # no schedule at the aim has that pair
            there = walk.loads[target] + times[job, target]
            at_target = _rates(walk, target, aim)
            now = _cost(at_source, walk.loads[source]) + _cost(at_target, walk.loads[target])
            change = _cost(at_source, here) + _cost(at_target, there) - now
            if change < best[0]:
                best = (change, slot, target, -1)
            for other_slot in range(walk.size[target]):
                other = walk.jobs[target, other_slot]
                change = _cost(at_source, here + times[other, source]) - now
                change += _cost(at_target, there - times[other, target])
                if change < best[0] and walk.tabu[other] <= step:
                    if times[job, source] != times[other, source] < walk.forbidden:
                        best = (change, slot, target, other_slot)
    return best


@inlined
def _rates(walk: Walk, machine: int, aim: float) -> _Rates:
    """Return Python's floats, with which a plain search is far quicker than with NumPy's."""
    return float(walk.multipliers[machine]), float(walk.penalties[machine]), float(aim)


@inlined
def _cost(rates: _Rates, load: int) -> float:
    (multiplier, penalty, aim), time = rates, float(load)
    return multiplier * time + penalty * max(0.0, time - aim)


@inlined
def _move(walk: Walk, source: int, slot: int, target: int, step: int) -> None:
    job = walk.jobs[source, slot]
    walk.size[source] -= 1
    walk.jobs[source, slot] = walk.jobs[source, walk.size[source]]
    walk.jobs[target, walk.size[target]] = job
    walk.size[target] += 1
    walk.loads[source] -= walk.times[job, source]
    walk.loads[target] += walk.times[job, target]
    walk.place[job], walk.tabu[job] = target, step + _TABU_STEPS
