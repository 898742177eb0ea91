"""This module holds the dual simplex method on a `Basis`."""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, inlined, kernel
from bnbexp.jit.records import Rows
from bnbexp.scheduling.unrelated.basis import (
    ARTIFICIAL,
    NOISE,
    SLACK,
    TILT,
    Basis,
    difference,
    move_key,
    pivot,
    price,
    start,
    swap_key,
)
from bnbexp.search.clock import Clock, must_stop

SOLVED, BEYOND, IN_DOUBT, STOPPED = range(4)


class Workspace(NamedTuple):
    values: Floats  # of the basic variables
    noise: Floats  # how far each may be off
    multipliers: Floats
    direction: Floats  # in which the multipliers move
    key_cost: Floats  # for each job
    key_slope: Floats
    step: Floats  # at which the job finds another machine as cheap as its key
    clock: Rows[Clock]


def new_workspace(n: int, m: int, clock: Rows[Clock]) -> Workspace:
    return Workspace._make([*np.empty((4, m)), *np.empty((3, n)), clock])


@inlined
def solve(basis: Basis, work: Workspace, beyond: float) -> tuple[int, float]:
    """Pivot until the LP is solved or its value is past `beyond`. The bound is always valid."""
    for attempt in range(2):
        if attempt:  # errors have built up in the inverse, and a new one nearly always mends that
            start(basis, work.multipliers)
        outcome, bound = _pivot_to_the_end(basis, work, beyond)
        if outcome != IN_DOUBT:
            break
    return outcome, bound


@inlined
def _pivot_to_the_end(basis: Basis, work: Workspace, beyond: float) -> tuple[int, float]:
    m = len(basis.job)
    stalled, reached = 0, (-math.inf, -math.inf)
    for _ in range(200 + 50 * m + 3 * m * m):
        objectives = _update_values(basis, work)
        stopped = must_stop(work.clock[0], m * (m + len(basis.key)))
        if work.values[0] > beyond or stopped:
            bound = dual_bound(basis, work)
            if bound > beyond or stopped:
                return STOPPED if stopped else BEYOND, bound
        stalled += 1
        if difference(objectives[0], reached[0]) > 0 or difference(objectives[1], reached[1]) > 0:
            stalled, reached = 0, objectives
        # Least-index choices cannot cycle, but crawl. Equal machines stall for m^2 / 4 pivots.
        bland = stalled > 20 + m * m
        row, excess = _leaving(basis, work, bland)
        if row < 0:
            bound = dual_bound(basis, work)
            agree = _makespan(basis, work) - bound <= 1e-7 + 1e-11 * bound
            return SOLVED if agree else IN_DOUBT, bound
        job, machine = _entering(basis, work, row, 0.0 if bland else excess)
        if machine < 0:
            break
        pivot(basis, row, job, machine)
    return IN_DOUBT, 0.0


@inlined
def _update_values(basis: Basis, work: Workspace) -> tuple[float, float]:
    """Returns the values of the two objectives."""
    second = 0.0
    for row in range(len(basis.job)):
        value, size = 0.0, 0.0
        for machine in range(len(basis.job)):
            term = basis.inverse[row, machine] * basis.key_loads[machine]
            value, size = value - term, size + abs(term)
        work.noise[row] = NOISE * size
        work.values[row] = value if abs(value) > NOISE * size else 0.0
        work.multipliers[row] = max(0.0, -basis.inverse[0, row])
        second -= basis.inverse[-1, row] * basis.key_loads[row]
    return work.values[0], second


@inlined
def key_share(basis: Basis, work: Workspace, job: int) -> float:
    share, noise = 1.0, NOISE
    for row in range(1, len(basis.job)):
        if basis.job[row] == job:
            share, noise = share - work.values[row], noise + work.noise[row]
    return share if abs(share) > noise else 0.0


@inlined
def _leaving(basis: Basis, work: Workspace, bland: bool) -> tuple[int, float]:
    """Find the row that is furthest out of bounds by steepest edge, and set `direction`."""
    m = len(basis.job)
    chosen, best, excess, swap = -1, -math.inf, 0.0, False
    for row in range(1, m):
        job, value = basis.job[row], work.values[row]
        of_basic = abs(value) if job == ARTIFICIAL else -value
        of_key = -key_share(basis, work, job) if job >= 0 else 0.0
        if of_basic <= 0 and of_key <= 0:
            continue
        if bland:
            by_key = of_key > 0 and (of_basic <= 0 or basis.key[job] < basis.machine[row])
            score = -float(job * m + (basis.key[job] if by_key else basis.machine[row]))
        else:
            by_key, norm = of_key > of_basic, 0.0
            for machine in range(m):
                norm += basis.inverse[row, machine] ** 2
            score = max(of_basic, of_key) ** 2 / norm
        if score > best:
            chosen, best, excess, swap = row, score, of_key if by_key else of_basic, by_key
    if chosen >= 0:
        if swap:
            swap_key(basis, chosen)
        sign = -1 if basis.job[chosen] == ARTIFICIAL and work.values[chosen] > 0 else 1
        for machine in range(m):
            work.direction[machine] = sign * basis.inverse[chosen, machine]
    return chosen, excess


@inlined
def _step(work: Workspace, y: float, direction: float, time: float, job: int) -> float:
    """Return how far the multipliers move before a pair is as cheap as its job's key."""
    cost, slope = work.key_cost[job], work.key_slope[job]
    reduced, fall = y * time - cost, slope - direction * time
    if fall > 1000 * NOISE * abs(slope):
        return (reduced if reduced > NOISE * cost else 0.0) / fall
    return math.inf


@inlined
def _price_key(basis: Basis, work: Workspace, job: int) -> None:
    work.key_cost[job] = price(basis, basis.key[job]) * basis.key_time[job]
    work.key_slope[job] = work.direction[basis.key[job]] * basis.key_time[job]
    work.step[job] = math.inf


@inlined
def _next_machine(basis: Basis, work: Workspace, job: int) -> tuple[int, float]:
    best, least = -1, math.inf
    for machine in range(len(basis.job)):
        y, direction = price(basis, machine), work.direction[machine]
        step = _step(work, y, direction, basis.times[machine, job], job)
        if step < least:
            best, least = machine, step
    return best, least


@inlined
def _entering(basis: Basis, work: Workspace, row: int, excess: float) -> tuple[int, int]:
    """Do the ratio test with long steps, in which a job that cannot absorb the
    excess moves whole.
    """
    m, n = basis.times.shape
    for job in range(n):
        _price_key(basis, work, job)
    slack, limit = -1, math.inf
    for machine in range(m):
        y, direction = price(basis, machine), work.direction[machine]
        if direction < 0 and max(0.0, y - TILT) / -direction < limit:
            slack, limit = machine, max(0.0, y - TILT) / -direction
        for job in range(n):
            step = _step(work, y, direction, basis.times[machine, job], job)
            work.step[job] = step if step < work.step[job] else work.step[job]
    while True:
        job = _first_least(work.step)
        if job < 0 or not work.step[job] < limit:
            return SLACK, slack
        machine, _ = _next_machine(basis, work, job)
        excess -= work.key_slope[job] - work.direction[machine] * basis.times[machine, job]
        if excess <= work.noise[row] or _has_row(basis, job) or must_stop(work.clock[0], n):
            return job, machine
        move_key(basis, job, machine)
        _price_key(basis, work, job)
        _, work.step[job] = _next_machine(basis, work, job)


@inlined
def _first_least(steps: Floats) -> int:
    """Floats from +0 up are ordered like their bits, and a minimum of integers is vectorised."""
    bits, least = steps.view(np.int64), 2**63 - 1
    for job in range(len(bits)):
        least = min(least, bits[job])
    for job in range(len(bits)):
        if bits[job] == least:
            return job
    return -1


@inlined
def _has_row(basis: Basis, job: int) -> bool:
    found = False
    for row in range(len(basis.job)):
        found |= basis.job[row] == job
    return found


@kernel
def dual_bound(basis: Basis, work: Workspace) -> float:
    """Return the sum over jobs of min y[i] p[j, i], a bound for any y >= 0 with sum 1, however
    found.

    It is snapped to a grid, so that equal bounds compare equal. The grid is coarser than the
    error of the sum and holds every integer, so snapping cannot pass the optimum; past 2^39,
    where it does not, the bound is lowered by one step.
    """
    m, n = basis.times.shape
    cheapest, weight = work.key_cost, 0.0
    for job in range(n):
        cheapest[job] = math.inf
    for machine in range(m):
        y = work.multipliers[machine]
        weight += y
        for job in range(n):
            cost = y * basis.times[machine, job]
            cheapest[job] = cost if cost < cheapest[job] else cheapest[job]
    total, lost = 0.0, 0.0
    for job in range(n):  # Kahan's summation
        term = cheapest[job] - lost
        lost, total = ((total + term) - total) - term, total + term
    bound = total / weight
    grid = 2.0**-24 if bound < 2**16 else 2.0 ** (math.frexp(bound)[1] - 40)
    return (np.rint(bound / grid) - (grid > 1)) * grid


@inlined
def _makespan(basis: Basis, work: Workspace) -> float:
    """Work the basic solution's makespan out from the times, rather than from the inverse."""
    loads, m = work.direction, len(basis.job)
    for machine in range(m):
        loads[machine] = basis.key_loads[machine]
    for row in range(1, m):
        job, machine = basis.job[row], basis.machine[row]
        if job >= 0:
            loads[machine] += work.values[row] * basis.times[machine, job]
            loads[basis.key[job]] -= work.values[row] * basis.key_time[job]
    top = 0.0
    for load in loads:
        top = max(top, load)
    return top
