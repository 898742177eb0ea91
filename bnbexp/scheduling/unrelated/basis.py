"""This module holds a basis of the makespan LP, and the ways to change it. `docs/paper/lp.md` has
the mathematics.

    minimise T  subject to  load[i] + slack[i] = T  and  sum over i of x[j, i] = 1

Each job has a key machine, which takes whatever the job's other basic variables leave. That
disposes of the n assignment rows, and the working basis is m by m.
"""

import math
from typing import NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints, inlined

# What a row of the working basis holds in place of a job. Row 0 is always T.
MAKESPAN, SLACK, ARTIFICIAL = -1, -2, -3  # an artificial variable must end at 0
NOISE = 1e-12  # a difference this small beside its terms is cancellation, and counts as 0
# Where one machine's fixed jobs set T, all other multipliers are 0 and every ratio test is a tie.
# A second objective, the total load, of this weight breaks such ties.
TILT = 1e-14


class Basis(NamedTuple):
    times: Floats  # [machine, job]; NaN, which loses every comparison, for a forbidden pair
    key: Ints
    key_time: Floats
    key_loads: Floats  # with every job whole on its key machine
    # Of the working basis. Row 0 is minus the multipliers y, and an extra row m is minus those of
    # the second objective.
    inverse: Floats
    job: Ints  # the variable of each row
    machine: Ints


def new_basis(n: int, m: int) -> Basis:
    job, machine = np.zeros((2, m), np.int64)
    key, times, inverse = np.empty(n, np.int64), np.empty((m, n)), np.empty((m + 1, m))
    return Basis(times, key, np.empty(n), np.empty(m), inverse, job, machine)


@inlined
def difference(first: float, second: float) -> float:
    result = first - second
    return result if abs(result) > 1000 * NOISE * abs(first) else 0.0


@inlined
def price(basis: Basis, machine: int) -> float:
    return max(0.0, -basis.inverse[0, machine] - TILT * basis.inverse[-1, machine])


@inlined
def copy(source: Basis, basis: Basis) -> None:
    m, n = source.times.shape
    for machine in range(m):
        for job in range(n):
            basis.times[machine, job] = source.times[machine, job]
        basis.key_loads[machine] = source.key_loads[machine]
        basis.job[machine], basis.machine[machine] = source.job[machine], source.machine[machine]
    for row in range(m + 1):
        for machine in range(m):
            basis.inverse[row, machine] = source.inverse[row, machine]
    for job in range(n):
        basis.key[job], basis.key_time[job] = source.key[job], source.key_time[job]


@inlined
def start(basis: Basis, multipliers: Floats) -> bool:
    """Start from a dual feasible basis with these multipliers, scaled. False if some job has no
    machine.

    Beside T it holds artificial variables only: their rows of the inverse are e_i - y, for all i
    but one with y[i] > 0.
    """
    m, n = basis.times.shape
    heaviest, total = 0, 0.0
    for machine in range(m):
        total += multipliers[machine]
        if multipliers[machine] > multipliers[heaviest]:
            heaviest = machine
    usable = 0 < total < math.inf
    for row in range(m):
        for machine in range(m):
            basis.inverse[row, machine] = -(multipliers[machine] / total if usable else 1 / m)
        if row:
            basis.inverse[row, 0 if row == heaviest else row] += 1
        basis.job[row], basis.key_loads[row] = ARTIFICIAL if row else MAKESPAN, 0
        basis.inverse[m, row] = -1
    for job in range(n):
        basis.key[job], basis.key_time[job] = 0, 0
        if not _move_to_cheapest(basis, job):
            return False
    return True


@inlined
def move_key(basis: Basis, job: int, machine: int) -> None:
    basis.key_loads[basis.key[job]] -= basis.key_time[job]
    basis.key[job], basis.key_time[job] = machine, basis.times[machine, job]
    basis.key_loads[machine] += basis.key_time[job]


@inlined
def _move_to_cheapest(basis: Basis, job: int) -> bool:
    best, least = -1, math.inf
    for machine in range(len(basis.job)):
        cost = price(basis, machine) * basis.times[machine, job]
        if cost < least:
            best, least = machine, cost
    if best >= 0:
        move_key(basis, job, best)
    return best >= 0


@inlined
def swap_key(basis: Basis, row: int) -> None:
    """Let a row's variable and its job's key variable change places."""
    job, m = basis.job[row], len(basis.job)
    for machine in range(m):
        basis.inverse[row, machine] *= -1
    for other in range(m):
        if other != row and basis.job[other] == job:
            for machine in range(m):
                entry = basis.inverse[row, machine]
                basis.inverse[row, machine] = difference(entry, basis.inverse[other, machine])
    machine, basis.machine[row] = basis.machine[row], basis.key[job]
    move_key(basis, job, machine)


@inlined
def repair(basis: Basis) -> bool:
    """Stay dual feasible after pairs were forbidden. False if some job has no machine left."""
    for row in range(1, len(basis.job)):
        job = basis.job[row]
        if job >= 0:
            if math.isnan(basis.times[basis.machine[row], job]):
                basis.job[row] = ARTIFICIAL
            elif math.isnan(basis.times[basis.key[job], job]):
                swap_key(basis, row)
                basis.job[row] = ARTIFICIAL
    for job in range(len(basis.key)):
        if math.isnan(basis.times[basis.key[job], job]) and not _move_to_cheapest(basis, job):
            return False
    return True


@inlined
def forbid_other_machines(basis: Basis, job: int, machine: int) -> None:
    for other in range(len(basis.job)):
        if other != machine:
            basis.times[other, job] = math.nan


@inlined
def forbid_longer(basis: Basis, cap: float) -> None:
    for machine in range(len(basis.job)):
        for job in range(len(basis.key)):
            time = basis.times[machine, job]
            basis.times[machine, job] = time if time <= cap else math.nan


@inlined
def pivot(basis: Basis, row: int, job: int, machine: int) -> None:
    """Put x[job, machine], or the machine's slack, in the place of a row's variable."""
    inverse, m = basis.inverse, len(basis.job)
    time, key, key_time = 1.0, 0, 0.0
    if job >= 0:
        time, key, key_time = basis.times[machine, job], basis.key[job], basis.key_time[job]
    scale = 1 / (inverse[row, machine] * time - inverse[row, key] * key_time)
    for column in range(m):
        inverse[row, column] *= scale
    for other in range(m + 1):
        factor = difference(inverse[other, machine] * time, inverse[other, key] * key_time)
        factor += other == m and job < 0  # a slack's cost in the second objective
        if other != row and factor != 0:
            for column in range(m):
                change = factor * inverse[row, column]
                inverse[other, column] = difference(inverse[other, column], change)
    basis.job[row], basis.machine[row] = job, machine
