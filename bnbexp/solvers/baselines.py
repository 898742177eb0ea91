"""Library solvers as competitors, on the plain assignment model."""

import math
from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.core.status import Limits, Status
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends

PLAIN_SCIP = "scip-plain"  # the paper's baseline: bare branch-and-bound, to optimality
BASELINES = (PLAIN_SCIP, "scip", "cp-sat")


def solver_gap(solver: str, maximise: bool, tolerance: float) -> float:
    """The solver's own gap at which value / bound is alpha, or 1 + epsilon.

    SCIP divides |value - bound| by the smaller of the two, and CP-SAT by the value.
    """
    if maximise:
        return (1 - tolerance) / tolerance
    return tolerance if solver == "scip" else tolerance / (1 + tolerance)


def run_baseline(
    instance: Instance, solver: str, tolerance: float, limits: Limits
) -> dict[str, Any]:
    """A run's record. The node limit binds plain SCIP only: the others' nodes are not ours."""
    problem = PROBLEMS[instance.problem]
    mip = problem.plain_mip(instance)
    gap = solver_gap(solver, problem.maximise, tolerance)
    if solver == PLAIN_SCIP:
        answer = backends.scip(mip, limits.seconds, nodes=limits.nodes, plain=True)
    else:
        answer = (backends.scip if solver == "scip" else backends.cp_sat)(mip, limits.seconds, gap)
    assignment = None if answer.values is None else list(mip.decode(answer.values))
    value = None if assignment is None else instance.evaluate(assignment)
    bound = None
    if math.isfinite(answer.bound):  # the objective is an integer
        sign = -1 if problem.maximise else 1
        bound = instance.unscaled(sign * math.ceil(sign * answer.bound - 1e-6))
    if value is not None and value == bound:
        status = Status.OPTIMAL
    elif answer.finished:
        status = Status.TOLERANCE
    elif solver == PLAIN_SCIP and answer.nodes >= (limits.nodes or math.inf):
        status = Status.NODE_LIMIT
    else:
        status = Status.TIME_LIMIT
    return {
        "status": status.value,
        "value": value,
        "bound": bound,
        "nodes": max(1, answer.nodes),
        "seconds": round(answer.seconds, 7),
        "assignment": assignment,
    }
