"""GLOP takes over an LP for which the dual simplex cannot vouch."""

import math

import numpy as np

from bnbexp.jit.compiler import Floats
from bnbexp.scheduling.unrelated.basis import ARTIFICIAL, Basis
from bnbexp.scheduling.unrelated.simplex import Workspace


def solve_with_glop(basis: Basis, work: Workspace) -> None:
    """Write a basic solution and its multipliers where the dual simplex would have.

    Should GLOP fail too, each job goes to its fastest machine and the multipliers are equal:
    a weak answer, whose bound is valid like any other.
    """
    m = len(basis.job)
    shares, multipliers = _glop(basis.times) or (-basis.times, np.ones(m))
    basis.key[:] = np.nanargmax(shares, axis=0)
    shares[basis.key, np.arange(len(basis.key))] = 0
    machines, jobs = np.nonzero(shares > 0)
    basis.job[1:], work.noise[:] = ARTIFICIAL, 0
    for row, job, machine in zip(range(1, m), jobs, machines, strict=False):
        basis.job[row], basis.machine[row], work.values[row] = job, machine, shares[machine, job]
    work.multipliers[:] = multipliers / multipliers.sum()


def _glop(times: Floats) -> tuple[Floats, Floats] | None:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    makespan = solver.NumVar(-math.inf, math.inf, "")
    loads = [solver.Add(-makespan <= 0) for _ in times]
    jobs = [solver.Constraint(1, 1) for _ in times[0]]
    x = {}
    for machine, job in np.argwhere(~np.isnan(times)).tolist():
        x[machine, job] = solver.NumVar(0, math.inf, "")
        loads[machine].SetCoefficient(x[machine, job], times[machine, job])
        jobs[job].SetCoefficient(x[machine, job], 1)
    solver.Minimize(makespan)
    # GLOP's own verdict on precision is absolute, and would turn down every LP with long times.
    solver.SetSolverSpecificParametersAsString("change_status_to_imprecise: false")
    if solver.Solve() != solver.OPTIMAL:
        return None
    shares = np.full(times.shape, math.nan)
    for pair, variable in x.items():
        shares[pair] = variable.solution_value()
    multipliers = np.maximum(0, [-row.dual_value() for row in loads])
    return (shares, multipliers) if multipliers.sum() > 0 else None
