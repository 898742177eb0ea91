"""This module holds rivals of our search, stored and plotted like its variants."""

import contextlib
import math
import time
from collections.abc import Sequence
from functools import partial
from typing import Any

from bnbexp.core.baselines import MOST_SECONDS, Baseline, Outcome, Rival
from bnbexp.core.guarantee import is_optimal, is_within
from bnbexp.core.history import History, Sample
from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.mip import Mip
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem
from bnbexp.core.status import Limits, Status
from bnbexp.errors import RunError
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends, claims, own_baselines
from bnbexp.solvers.backends import Event

PLAIN_SCIP = "scip-plain"  # the paper's baseline: bare branch-and-bound, to optimality
GREEDY = "greedy"
SOLVERS = (PLAIN_SCIP, "scip", "cp-sat", "scip-strong", "cp-sat-strong")


def baselines_of(problem: Problem) -> dict[str, Rival]:
    rivals: dict[str, Rival] = {
        name: partial(_mip_solver, name) for name in SOLVERS if problem.plain_mip
    }
    return rivals | ({GREEDY: _greedy} if problem.greedy else {}) | dict(problem.baselines)


def aims_at_the_optimum(solver: str) -> bool:
    """Return whether it ignores the tolerance. A problem's own specialised solvers do."""
    return solver == PLAIN_SCIP or any(solver in each.baselines for each in PROBLEMS.values())


def solver_gap(solver: str, maximise: bool, tolerance: float) -> float:
    """Return the solver's own gap at which value / bound is alpha, or 1 + epsilon.

    SCIP divides |value - bound| by the smaller of the two, and CP-SAT by the value.
    """
    if maximise:
        return (1 - tolerance) / tolerance
    return tolerance if solver.startswith("scip") else tolerance / (1 + tolerance)


def run_baseline(
    instance: Instance,
    solver: str | Baseline,
    tolerance: float,
    limits: Limits,
    with_history: bool = False,
) -> dict[str, Any]:
    """Return a run's record.

    The status rests on the checked value and the bound, not on the solver.
    """
    problem = PROBLEMS[instance.problem]
    if isinstance(solver, Baseline):
        outcome = own_baselines.outcome_of(solver, instance, tolerance, limits)
    elif solver in SOLVERS:
        outcome = _mip_solver(solver, instance, tolerance, limits, with_history)
    else:
        outcome = baselines_of(problem)[solver](instance, tolerance, limits)
    assignment, bound, nodes, seconds, status, samples = outcome
    record: dict[str, Any] = {"value": None, "bound": None}
    if assignment is not None and math.isfinite(bound):
        objective = instance.objective(assignment)
        record["value"], record["bound"], precision = instance.certify(assignment, objective, bound)
        record |= {"precision": precision} if precision else {}
        if is_optimal(problem, objective, bound) or record["value"] == record["bound"]:
            status = Status.OPTIMAL
        elif (ratio := problem.factor(tolerance)) != 1 and is_within(
            problem, ratio, objective, bound
        ):
            # Plain SCIP aims at the optimum, so what stopped it stays its status.
            status = status if solver == PLAIN_SCIP else Status.TOLERANCE
    elif assignment is not None:
        record["value"] = instance.evaluate(assignment)
    elif math.isfinite(bound):
        record["bound"] = instance.unscaled(bound)
    if isinstance(solver, Baseline):
        record["bound_from"] = solver.describe()
        status = Status.TIME_LIMIT if seconds > 1.1 * (limits.seconds or math.inf) + 0.2 else status
    record["nodes"] = None if nodes is None else max(1, nodes)
    if with_history:
        history = History(samples)
        history.end(Sample(seconds, record["nodes"], record["value"], record["bound"]))
        record["history"] = history.as_rows()
    return record | {
        "status": status.value,
        "seconds": round(seconds, 7),
        "assignment": assignment and list(assignment),
    }


def _greedy(instance: Instance, tolerance: float, limits: Limits) -> Outcome:
    start, greedy = time.perf_counter(), PROBLEMS[instance.problem].greedy
    assert greedy
    assignment, bound = greedy(instance)
    return Outcome(assignment, bound, 1, time.perf_counter() - start, Status.FEASIBLE)


def _mip_solver(
    solver: str, instance: Instance, tolerance: float, limits: Limits, with_history: bool = False
) -> Outcome:
    """The node limit binds plain SCIP only: the others' nodes are not ours."""
    problem, is_scip = PROBLEMS[instance.problem], solver.startswith("scip")
    assert problem.strong_mip and problem.plain_mip
    whole = (problem.strong_mip if solver.endswith("strong") else problem.plain_mip)(instance)
    mip, seconds = _fit_for(is_scip, instance, whole), limits.seconds or MOST_SECONDS
    gap = solver_gap(solver, problem.maximise, tolerance)
    if problem.maximise and not is_scip and any(c < 0 for _, c in mip.objective):
        gap = 1 - tolerance  # a negative value is larger in size than its bound
    call: claims.Solver = partial(backends.scip if is_scip else backends.cp_sat, gap=gap)
    if solver == PLAIN_SCIP:
        call = partial(backends.scip, nodes=limits.nodes, plain=True)
    call = partial(call, megabytes=limits.memory_mb)  # type: ignore[call-arg]
    if with_history:
        call = partial(call, with_events=True)
    answer, assignment = claims.checked_answer(call, mip, seconds)
    assignment = None if assignment is None else _repaired(instance, assignment)
    status = Status.PRECISION_LIMIT if answer.finished else Status.TIME_LIMIT
    if solver == PLAIN_SCIP and not answer.finished and answer.nodes >= (limits.nodes or math.inf):
        status = Status.NODE_LIMIT
    if answer.is_out_of_memory:
        status = Status.MEMORY_LIMIT
    if answer.is_infeasible:  # CP-SAT counts exactly, and must agree
        if not is_scip or backends.cp_sat(claims.for_cp_sat(whole), seconds).is_infeasible:
            status = Status.INFEASIBLE
    samples = _samples(instance, mip, is_scip, answer.events)
    bound = _bound(mip, is_scip, answer.bound)
    return Outcome(assignment, bound, answer.nodes, answer.seconds, status, samples)


def _repaired(instance: Instance, assignment: Assignment) -> Assignment:
    coarsening = PROBLEMS[instance.problem].coarsening
    return coarsening.repaired(instance, assignment) if coarsening else assignment


def _bound(mip: Mip, is_scip: bool, claimed: float) -> Number:
    slack = max(1e-6, 2e-9 * abs(claimed) if is_scip and mip.is_whole else 0)
    return claims.bound_of(mip, claimed, slack)


def _samples(instance: Instance, mip: Mip, is_scip: bool, events: Sequence[Event]) -> list[Sample]:
    """Each solution is checked, and each bound gets its margin, as the last ones do."""
    samples, sign = [], PROBLEMS[instance.problem].sign
    value = bound = None
    for event in events:
        with contextlib.suppress(RunError):
            if event.values is not None:
                found = instance.evaluate(_repaired(instance, mip.decode(event.values)))
                value = found if value is None or sign * found < sign * value else value
        if math.isfinite(scaled := _bound(mip, is_scip, event.bound)):
            bound = instance.safe_bound(scaled)
        samples.append(Sample(event.seconds, event.nodes, value, bound))
    return samples


def _fit_for(is_scip: bool, instance: Instance, mip: Mip) -> Mip:
    """Return a relaxation, where the solver could not tell the instance's numbers apart."""
    problem = PROBLEMS[instance.problem]
    if problem.is_users:
        return claims.for_scip(mip) if is_scip else claims.for_cp_sat(mip)
    if is_scip and problem.coarsening and mip.magnitude > backends.FINE_SCIP_LIMIT:
        coarse, unit = problem.coarsening.coarsened(instance, backends.FINE_SCIP_LIMIT)
        mip = PROBLEMS[coarse.problem].plain_mip(coarse)  # type: ignore[misc]
        mip.factor /= unit
    return mip
