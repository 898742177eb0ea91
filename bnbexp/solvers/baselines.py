"""Rivals of our search, stored and plotted like its variants."""

import math
import time
from functools import partial
from numbers import Real
from typing import Any

from bnbexp.core.baselines import MOST_SECONDS, Baseline, Outcome, Rival
from bnbexp.core.code import code_of
from bnbexp.core.guarantee import is_optimal, is_within
from bnbexp.core.instance import Instance
from bnbexp.core.mip import Mip
from bnbexp.core.problem import REACH, Problem
from bnbexp.core.status import Limits, Status
from bnbexp.errors import EndlessRule, InputError, RunError, where_raised
from bnbexp.jit.background import in_background, wait_for
from bnbexp.plugins.watchdog import grace
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends, claims

PLAIN_SCIP = "scip-plain"  # the paper's baseline: bare branch-and-bound, to optimality
GREEDY = "greedy"
SOLVERS = (PLAIN_SCIP, "scip", "cp-sat", "scip-strong", "cp-sat-strong")


def baselines_of(problem: Problem) -> dict[str, Rival]:
    rivals: dict[str, Rival] = {
        name: partial(_mip_solver, name) for name in SOLVERS if problem.plain_mip
    }
    return rivals | ({GREEDY: _greedy} if problem.greedy else {}) | dict(problem.baselines)


def solver_gap(solver: str, maximise: bool, tolerance: float) -> float:
    """The solver's own gap at which value / bound is alpha, or 1 + epsilon.

    SCIP divides |value - bound| by the smaller of the two, and CP-SAT by the value.
    """
    if maximise:
        return (1 - tolerance) / tolerance
    return tolerance if solver.startswith("scip") else tolerance / (1 + tolerance)


def run_baseline(
    instance: Instance, solver: str | Baseline, tolerance: float, limits: Limits
) -> dict[str, Any]:
    """A run's record. The status rests on the checked value and the bound, not on the solver."""
    problem = PROBLEMS[instance.problem]
    rival = (
        partial(_users, solver) if isinstance(solver, Baseline) else baselines_of(problem)[solver]
    )
    assignment, bound, nodes, seconds, status = rival(instance, tolerance, limits)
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
    return record | {
        "status": status.value,
        "nodes": None if nodes is None else max(1, nodes),
        "seconds": round(seconds, 7),
        "assignment": assignment and list(assignment),
    }


def _greedy(instance: Instance, tolerance: float, limits: Limits) -> Outcome:
    start, greedy = time.perf_counter(), PROBLEMS[instance.problem].greedy
    assert greedy
    assignment, bound = greedy(instance)
    return Outcome(assignment, bound, 1, time.perf_counter() - start, Status.NODE_LIMIT)


def _mip_solver(solver: str, instance: Instance, tolerance: float, limits: Limits) -> Outcome:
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
    answer, assignment = claims.checked_answer(call, mip, seconds)
    if assignment is not None and problem.coarsening:
        assignment = problem.coarsening.repaired(instance, assignment)
    slack = max(1e-6, 2e-9 * abs(answer.bound) if is_scip and mip.is_whole else 0)
    status = Status.PRECISION_LIMIT if answer.finished else Status.TIME_LIMIT
    if solver == PLAIN_SCIP and not answer.finished and answer.nodes >= (limits.nodes or math.inf):
        status = Status.NODE_LIMIT
    if answer.is_infeasible:  # CP-SAT counts exactly, and must agree
        if not is_scip or backends.cp_sat(claims.for_cp_sat(whole), seconds).is_infeasible:
            status = Status.INFEASIBLE
    bound = claims.bound_of(mip, answer.bound, slack)
    return Outcome(assignment, bound, answer.nodes, answer.seconds, status)


def _fit_for(is_scip: bool, instance: Instance, mip: Mip) -> Mip:
    """A relaxation, where the solver could not tell the instance's numbers apart."""
    problem = PROBLEMS[instance.problem]
    if problem.is_users:
        return claims.for_scip(mip) if is_scip else claims.for_cp_sat(mip)
    if is_scip and problem.coarsening and mip.magnitude > backends.FINE_SCIP_LIMIT:
        coarse, unit = problem.coarsening.coarsened(instance, backends.FINE_SCIP_LIMIT)
        mip = PROBLEMS[coarse.problem].plain_mip(coarse)  # type: ignore[misc]
        mip.factor /= unit
    return mip


def _users(baseline: Baseline, instance: Instance, tolerance: float, limits: Limits) -> Outcome:
    """Where it gives no bound, the problem's simple one stands in, if there is one."""
    problem = PROBLEMS[instance.problem]
    answer, seconds = _call(baseline, instance, tolerance, limits)
    is_pair = (
        isinstance(answer, tuple | list) and len(answer) == 2 and hasattr(answer[0], "__len__")
    )
    assignment, bound = answer if is_pair else (answer, None)
    if assignment is None:
        return Outcome(None, math.nan, None, seconds, Status.NO_SOLUTION)
    try:
        assignment = [None if place is None or place == -1 else place for place in assignment]
        value = instance.evaluate(assignment)
        if bound is not None and not isinstance(bound, Real):
            raise RunError(f"its bound, {bound!r:.40}, is not a number")
    except (RunError, TypeError, ValueError) as error:
        raise InputError(f"{baseline.describe()} gave no feasible solution: {error}") from None
    if bound is None:
        bound = problem.greedy(instance)[1] if problem.greedy else math.nan
    elif _is_noise(bound, value, 1 / instance.scaled.scale):
        bound = instance.objective(_as_integers(assignment))
    else:
        bound = float(bound) * float(instance.scaled.scale)
        bound = (
            round(bound) if math.isfinite(bound) and _is_noise(bound, round(bound), 1) else bound
        )
    return Outcome(_as_integers(assignment), bound, None, seconds, Status.FEASIBLE)


def _is_noise(bound: Any, value: float, step: Any) -> bool:
    """Whether a user's floats may have meant the value. Values lie at least `step` apart."""
    return math.isclose(bound, value, rel_tol=REACH) and abs(bound - value) <= max(
        step / 4, 4 * math.ulp(value)
    )


def _as_integers(assignment: list[Any]) -> list[int | None]:
    return [None if place is None or place != place else int(place) for place in assignment]


def _call(
    baseline: Baseline, instance: Instance, tolerance: float, limits: Limits
) -> tuple[Any, float]:
    given = instance.copy().original

    def timed() -> tuple[Any, float]:
        start = time.perf_counter()
        try:
            return baseline.function(given, tolerance, limits.seconds), time.perf_counter() - start
        except (Exception, SystemExit) as error:
            cause = where_raised(error, code_of(baseline.function).co_filename)
            raise InputError(f"{baseline.describe()} raised an error: {cause}") from error

    if not limits.seconds:
        return timed()
    deadline = time.perf_counter() + limits.seconds + grace(limits.seconds)

    def look() -> None:
        if time.perf_counter() > deadline:
            raise EndlessRule(
                f"{baseline.describe()} did not return, long after the time limit had passed"
            )

    return wait_for(in_background(timed), look)
