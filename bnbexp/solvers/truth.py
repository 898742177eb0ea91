"""An instance's optimum, from a library solver that knows nothing of our search."""

import contextlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.mip import time_limit
from bnbexp.core.numbers import MAX_PAIRS, Number
from bnbexp.custom.instance import UsersInstance
from bnbexp.errors import RunError
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends

SOLVERS = ("scip", "cp-sat")
MAX_ENUMERATED = 2**14  # solutions of a user's instance that may all be tried
METHOD = 2  # the first one let CP-SAT presolve instances with large numbers


class Effort(NamedTuple):
    solver: str = "scip"
    seconds: float = 120


class Truth(NamedTuple):
    """The best solution found. Its value is the optimum only if `proven`.

    Proven without a value, it says that there is no solution.
    """

    value: Number | None
    proven: bool
    assignment: list[int | None] | None
    solver: str  # as asked for
    seconds: float  # as allowed
    reused: bool = False
    method: int = 1

    def settles(self, effort: Effort) -> bool:
        """Whether solving again with this effort would be pointless."""
        return self.proven or (self.solver == effort.solver and self.seconds >= effort.seconds)


def doubt(instance: Instance, truth: Truth, solutions: Iterable[Assignment] = ()) -> str | None:
    """Why a proved optimum must be withdrawn, if it must."""
    if not truth.proven:
        return None
    if truth.method < METHOD and instance.magnitude >= backends.CP_SAT_PRESOLVE_LIMIT:
        return f"{truth.value} was proved by a solver setting that errs on numbers this large"
    problem = PROBLEMS[instance.problem]
    for solution in solutions:
        with contextlib.suppress(RunError):  # an infeasible one shows nothing
            value = instance.evaluate(solution)
            if truth.assignment is None:
                return f"that there is no solution is refuted by one of value {value}"
            if problem.beats(instance.objective(solution), instance.objective(truth.assignment)):
                return f"{truth.value} is beaten by a checked solution of value {value}"
    return None


def find_optimum(instance: Instance, effort: Effort, known: Sequence[Assignment] = ()) -> Truth:
    """The effort's seconds cover building the model too."""
    if isinstance(instance, UsersInstance) and not PROBLEMS[instance.problem].strong_mip:
        if instance.solutions <= MAX_ENUMERATED:
            best = instance.best_by_enumeration()
            value = None if best is None else instance.evaluate(best)
            return Truth(value, True, best, *effort, method=METHOD)  # type: ignore[arg-type]
    elif isinstance(instance, UsersInstance) or instance.n * instance.m <= MAX_PAIRS:
        backends.load()
        with contextlib.suppress(TimeoutError), time_limit(effort.seconds):
            return _solve(instance, effort, known)
    return Truth(None, False, None, *effort, method=METHOD)


def _solve(instance: Instance, effort: Effort, known: Sequence[Assignment]) -> Truth:
    """The other solver takes over where one is unfit, or where a `known` solution refutes it."""
    problem = PROBLEMS[instance.problem]
    assert problem.strong_mip
    mip = problem.strong_mip(instance)
    solvers = (
        [backends.ortools_scip] if mip.magnitude <= backends.SCIP_LIMIT or not mip.is_whole else []
    )
    if mip.is_whole:
        solvers.insert(int(effort.solver == "scip"), backends.cp_sat)
    truth = Truth(None, False, None, *effort, method=METHOD)
    for solver in solvers:
        answer = solver(mip, effort.seconds)
        if answer.is_infeasible and not known:
            return truth._replace(proven=True)
        if answer.values is None:
            break
        assignment = list(mip.decode(answer.values))
        try:
            value = instance.evaluate(assignment)
        except RunError:  # feasible within the solver's tolerance only
            continue
        distance = abs(mip.factor * instance.objective(assignment) - answer.bound)
        proven = answer.finished and distance < (
            0.5 if mip.is_whole else 1e-6 * max(1, abs(answer.bound))
        )
        truth = truth._replace(value=value, proven=proven, assignment=assignment)
        if not doubt(instance, truth, known):
            return truth
    return truth._replace(proven=False)
