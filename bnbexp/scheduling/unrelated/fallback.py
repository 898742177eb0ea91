"""This module lets GLOP take over an LP for which the dual simplex cannot vouch."""

import math

import numpy as np

from bnbexp.jit.kernels import Floats
from bnbexp.scheduling.unrelated.basis import ARTIFICIAL, Basis
from bnbexp.scheduling.unrelated.simplex import Workspace
from bnbexp.search.clock import Timer
from bnbexp.search.glop import Glop


def solve_with_glop(basis: Basis, work: Workspace, timer: Timer) -> bool:
    """Write a basic solution and its multipliers as the dual simplex would; False if stopped.

    Should GLOP fail too, each job goes to its fastest machine and the multipliers are equal:
    a weak answer, whose bound is valid like any other.
    """
    m = len(basis.job)
    shares, multipliers = _glop(basis.times, timer) or (-basis.times, np.ones(m))
    if timer.is_up():
        return False
    basis.key[:] = np.nanargmax(shares, axis=0)
    shares[basis.key, np.arange(len(basis.key))] = 0
    machines, jobs = np.nonzero(shares > 0)
    basis.job[1:], work.noise[:] = ARTIFICIAL, 0
    for row, job, machine in zip(range(1, m), jobs, machines, strict=False):
        basis.job[row], basis.machine[row], work.values[row] = job, machine, shares[machine, job]
    work.multipliers[:] = multipliers / multipliers.sum()
    return True


def _glop(times: Floats, timer: Timer) -> tuple[Floats, Floats] | None:
    glop = Glop(sum(times.shape), times.size, 2 * times.size)
    solver = glop.solver
    makespan = solver.NumVar(-math.inf, math.inf, "")
    loads = [solver.Add(-makespan <= 0) for _ in times]
    jobs = [solver.Constraint(1, 1) for _ in times[0]]
    x = {}
    for machine, job in zip(*(a.tolist() for a in np.nonzero(~np.isnan(times))), strict=True):
        if timer.is_up():
            return None
        x[machine, job] = solver.NumVar(0, math.inf, "")
        loads[machine].SetCoefficient(x[machine, job], times[machine, job])
        jobs[job].SetCoefficient(x[machine, job], 1)
    solver.Minimize(makespan)
    if not glop.solve(timer):
        return None
    shares = np.full(times.shape, math.nan)
    for pair, variable in x.items():
        shares[pair] = variable.solution_value()
    multipliers = np.maximum(0, [-row.dual_value() for row in loads])
    return (shares, multipliers) if multipliers.sum() > 0 else None
