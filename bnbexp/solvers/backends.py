"""One `Mip`, three libraries. Each runs on one thread and leaves Ctrl-C to Python."""

import math
import time
from typing import NamedTuple

from bnbexp.core.mip import Mip, in_time, seconds_left
from bnbexp.errors import RunError

# From about 10^10 on, CP-SAT 9.15's presolve removes optimal solutions.
CP_SAT_PRESOLVE_LIMIT = 2**31
SCIP_LIMIT = 500_000  # past this, its default tolerance of 10^-6 blurs neighbouring integers
FINE_SCIP_LIMIT = 20_000_000  # the same, with the tolerance at 10^-9


class Answer(NamedTuple):
    values: list[int] | None  # of the best solution, if there is one
    bound: float
    finished: bool  # the solver stopped at its gap rather than at a limit
    nodes: int
    seconds: float  # model building left out
    is_infeasible: bool = False


def load() -> None:
    """Import OR-Tools, which takes up to a second and is no part of a time limit."""
    import ortools.linear_solver.pywraplp
    import ortools.sat.python.cp_model  # noqa: F401


def ortools_scip(mip: Mip, seconds: float) -> Answer:
    """Solve to optimality with the SCIP inside OR-Tools, as the paper does."""
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("SCIP")
    x = [solver.IntVar(0, upper, "") for upper in in_time(mip.upper)]
    rows = [(solver.Constraint(-math.inf, side), terms) for terms, side in in_time(mip.at_most)]
    rows += [(solver.Constraint(side, side), terms) for terms, side in in_time(mip.equal)]
    for row, terms in [*rows, (solver.Objective(), mip.objective)]:
        for variable, coefficient in in_time(terms):
            row.SetCoefficient(x[variable], coefficient)
    solver.Objective().SetOptimizationDirection(mip.maximise)
    solver.SetTimeLimit(math.ceil(min(seconds, seconds_left()) * 1000))
    solver.SetSolverSpecificParametersAsString("misc/catchctrlc = FALSE")
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    start = time.perf_counter()
    status = solver.Solve(parameters)
    elapsed = time.perf_counter() - start
    if status == solver.INFEASIBLE and mip.may_be_infeasible:
        return Answer(None, math.nan, True, solver.nodes(), elapsed, True)
    if status not in (solver.OPTIMAL, solver.FEASIBLE, solver.NOT_SOLVED):
        raise RunError(f"SCIP ended with OR-Tools' status {status}, on a feasible instance")
    if status == solver.NOT_SOLVED:
        return Answer(None, math.nan, False, 0, elapsed)
    values = [round(variable.solution_value()) for variable in x]
    bound = solver.Objective().BestBound()
    return Answer(values, bound, status == solver.OPTIMAL, solver.nodes(), elapsed)


def cp_sat(mip: Mip, seconds: float, gap: float = 0.0) -> Answer:
    """Stop once |value - bound| / value is at most `gap`."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x = [model.new_int_var(0, upper, "") for upper in in_time(mip.upper)]

    def total(terms: list[tuple[int, int]]) -> "cp_model.LinearExpr":
        return cp_model.LinearExpr.weighted_sum([x[v] for v, _ in terms], [c for _, c in terms])

    for terms, side in in_time(mip.at_most):
        model.add(total(terms) <= side)
    for terms, side in in_time(mip.equal):
        model.add(total(terms) == side)
    (model.maximize if mip.maximise else model.minimize)(total(mip.objective))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.relative_gap_limit = gap
    if mip.magnitude >= CP_SAT_PRESOLVE_LIMIT:
        solver.parameters.cp_model_presolve = False
    solver.parameters.max_time_in_seconds = min(seconds, seconds_left())
    start = time.perf_counter()
    status = solver.solve(model)
    elapsed = time.perf_counter() - start
    if status == cp_model.INFEASIBLE and mip.may_be_infeasible:
        return Answer(None, math.nan, True, solver.num_branches, elapsed, True)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RunError(f"CP-SAT ended with the status {solver.status_name(status)}")
    if status == cp_model.UNKNOWN:
        return Answer(None, math.nan, False, solver.num_branches, elapsed)
    values = [solver.value(variable) for variable in x]
    finished = status == cp_model.OPTIMAL
    # Its `best_objective_bound` is a float, which may lie just past the whole optimum.
    bound = solver.response_proto.inner_objective_lower_bound * (-1 if mip.maximise else 1)
    return Answer(values, bound, finished, solver.num_branches, elapsed)


def scip(
    mip: Mip, seconds: float, gap: float = 0.0, nodes: int | None = None, plain: bool = False
) -> Answer:
    """PySCIPOpt, stopping once |value - bound| / min(value, bound) is at most `gap`.

    `plain` turns off presolve, cuts, heuristics, restarts and propagation.
    """
    from pyscipopt import SCIP_PARAMSETTING, Model, quicksum

    model = Model()
    model.hideOutput()
    x = [model.addVar(vtype="B" if upper == 1 else "I", ub=upper) for upper in mip.upper]
    for terms, side in mip.at_most:
        model.addCons(quicksum(c * x[v] for v, c in terms) <= side)
    for terms, side in mip.equal:
        model.addCons(quicksum(c * x[v] for v, c in terms) == side)
    objective = quicksum(c * x[v] for v, c in mip.objective)
    model.setObjective(objective, "maximize" if mip.maximise else "minimize")
    model.setParams({"misc/catchctrlc": False, "limits/gap": gap, "limits/totalnodes": nodes or -1})
    model.setParam("limits/time", seconds)
    if mip.magnitude > SCIP_LIMIT:
        model.setParam("numerics/feastol", 1e-9)
    if plain:
        model.setPresolve(SCIP_PARAMSETTING.OFF)
        model.setSeparating(SCIP_PARAMSETTING.OFF)
        model.setHeuristics(SCIP_PARAMSETTING.OFF)
        model.setParam("presolving/maxrestarts", 0)
        model.setParam("estimation/restarts/restartpolicy", "n")
        model.disablePropagation()
    start = time.perf_counter()
    model.optimizeNogil()
    elapsed = time.perf_counter() - start
    if model.getStatus() == "infeasible" and mip.may_be_infeasible:
        return Answer(None, math.nan, True, model.getNTotalNodes(), elapsed, True)
    if model.getStatus() not in ("optimal", "gaplimit", "timelimit", "totalnodelimit"):
        raise RunError(f"SCIP ended with the status {model.getStatus()}")
    values = [round(model.getVal(variable)) for variable in x] if model.getNSols() else None
    bound = math.nan if model.isInfinity(abs(model.getDualbound())) else model.getDualbound()
    finished = model.getStatus() in ("optimal", "gaplimit")
    return Answer(values, bound, finished, model.getNTotalNodes(), elapsed)
