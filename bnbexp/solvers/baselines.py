"""Rivals of our search, stored and plotted like its variants."""

import math
import time
from typing import Any

from bnbexp.core.guarantee import is_within
from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.status import Limits, Status
from bnbexp.errors import RunError
from bnbexp.knapsack.instance import Knapsack
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends
from bnbexp.solvers.coarse import coarsened, repaired

PLAIN_SCIP = "scip-plain"  # the paper's baseline: bare branch-and-bound, to optimality
GREEDY, ORTOOLS_KNAPSACK = "greedy", "ortools-knapsack"
BASELINES = (
    *(PLAIN_SCIP, "scip", "cp-sat", "scip-strong", "cp-sat-strong"),
    *(GREEDY, ORTOOLS_KNAPSACK),
)

# A solution, a bound in scaled integers, nodes, seconds, and what kept it from its tolerance.
Outcome = tuple[Assignment | None, float, int, float, Status]


def solver_gap(solver: str, maximise: bool, tolerance: float) -> float:
    """The solver's own gap at which value / bound is alpha, or 1 + epsilon.

    SCIP divides |value - bound| by the smaller of the two, and CP-SAT by the value.
    """
    if maximise:
        return (1 - tolerance) / tolerance
    return tolerance if solver.startswith("scip") else tolerance / (1 + tolerance)


def run_baseline(
    instance: Instance, solver: str, tolerance: float, limits: Limits
) -> dict[str, Any]:
    """A run's record. The status rests on the checked value and the bound, not on the solver."""
    problem = PROBLEMS[instance.problem]
    run = {GREEDY: _greedy, ORTOOLS_KNAPSACK: _ortools_knapsack}.get(solver, _mip_solver)
    assignment, bound, nodes, seconds, status = run(instance, solver, tolerance, limits)
    record: dict[str, Any] = {"value": None, "bound": None}
    if assignment is not None and math.isfinite(bound):
        objective = instance.objective(assignment)
        record["value"], record["bound"], precision = instance.certify(assignment, objective, bound)
        record |= {"precision": precision} if precision else {}
        if objective == bound or record["value"] == record["bound"]:
            status = Status.OPTIMAL
        elif is_within(problem, problem.factor(tolerance), objective, bound):
            # Plain SCIP aims at the optimum, so what stopped it stays its status.
            status = status if solver == PLAIN_SCIP else Status.TOLERANCE
    elif assignment is not None:
        record["value"] = instance.evaluate(assignment)
    elif math.isfinite(bound):
        record["bound"] = instance.unscaled(bound)
    return record | {
        "status": status.value,
        "nodes": max(1, nodes),
        "seconds": round(seconds, 7),
        "assignment": assignment and list(assignment),
    }


def _greedy(instance: Instance, solver: str, tolerance: float, limits: Limits) -> Outcome:
    start = time.perf_counter()
    assignment, bound = PROBLEMS[instance.problem].greedy(instance)
    return assignment, bound, 1, time.perf_counter() - start, Status.NODE_LIMIT


def _mip_solver(instance: Instance, solver: str, tolerance: float, limits: Limits) -> Outcome:
    """The node limit binds plain SCIP only: the others' nodes are not ours."""
    problem, factor = PROBLEMS[instance.problem], 1
    mip = (problem.strong_mip if solver.endswith("strong") else problem.plain_mip)(instance)
    if solver.startswith("scip") and mip.magnitude > backends.FINE_SCIP_LIMIT:
        coarse, factor = coarsened(instance, backends.FINE_SCIP_LIMIT)
        mip = PROBLEMS[coarse.problem].plain_mip(coarse)
    gap = solver_gap(solver, problem.maximise, tolerance)
    if solver == PLAIN_SCIP:
        answer = backends.scip(mip, limits.seconds, nodes=limits.nodes, plain=True)
    else:
        backend = backends.scip if solver.startswith("scip") else backends.cp_sat
        answer = backend(mip, limits.seconds, gap)
    assignment = None if answer.values is None else repaired(instance, mip.decode(answer.values))
    bound, sign = answer.bound, problem.sign
    if math.isfinite(bound):  # the objective is an integer
        slack = max(1e-6, 2e-9 * abs(bound) * solver.startswith("scip"))
        bound = factor * sign * math.ceil(sign * bound - slack)
    status = Status.PRECISION_LIMIT if answer.finished else Status.TIME_LIMIT
    if solver == PLAIN_SCIP and not answer.finished and answer.nodes >= (limits.nodes or math.inf):
        status = Status.NODE_LIMIT
    return assignment, bound, answer.nodes, answer.seconds, status


def _ortools_knapsack(instance: Instance, solver: str, tolerance: float, limits: Limits) -> Outcome:
    """Its branch-and-bound. It knows no tolerance and gives no bound, so it gets Dantzig's."""
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    if not isinstance(instance, Knapsack) or instance.m > 1:
        raise RunError(f"{solver} is for a single knapsack")
    profits, weights, capacities = instance.scaled[:3]
    library = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    library.set_time_limit(limits.seconds or math.inf)
    start = time.perf_counter()
    library.init(profits, [weights], capacities)
    value, seconds = library.solve(), time.perf_counter() - start
    assignment = [0 if library.best_solution_contains(j) else None for j in range(instance.n)]
    # It multiplies profits by weights, and can vouch for nothing where that overflows.
    is_safe = sum(profits) * max([1, *weights, *capacities]) < 2**62
    proved = library.is_solution_optimal()
    bound = value if proved and is_safe else PROBLEMS["knapsack"].greedy(instance)[1]
    return assignment, bound, 1, seconds, Status.PRECISION_LIMIT if proved else Status.TIME_LIMIT
