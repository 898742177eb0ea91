"""An instance's optimum, from a library solver that knows nothing of our search."""

import contextlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.mip import time_limit
from bnbexp.core.numbers import MAX_PAIRS, Number
from bnbexp.errors import RunError
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends

SOLVERS = ("scip", "cp-sat")
METHOD = 2  # the first one let CP-SAT presolve instances with large numbers


class Effort(NamedTuple):
    solver: str = "scip"
    seconds: float = 120


class Truth(NamedTuple):
    """The best solution found. Its value is the optimum only if `proven`."""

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
    sign = PROBLEMS[instance.problem].sign
    for solution in solutions:
        with contextlib.suppress(RunError):  # an infeasible one shows nothing
            value = instance.evaluate(solution)
            if sign * instance.objective(solution) < sign * instance.objective(
                truth.assignment or []
            ):
                return f"{truth.value} is beaten by a checked solution of value {value}"
    return None


def find_optimum(instance: Instance, effort: Effort, known: Sequence[Assignment] = ()) -> Truth:
    """The effort's seconds cover building the model too."""
    if instance.n * instance.m <= MAX_PAIRS:
        backends.load()
        with contextlib.suppress(TimeoutError), time_limit(effort.seconds):
            return _solve(instance, effort, known)
    return Truth(None, False, None, *effort, method=METHOD)


def _solve(instance: Instance, effort: Effort, known: Sequence[Assignment]) -> Truth:
    """The other solver takes over where one is unfit, or where a `known` solution refutes it."""
    mip = PROBLEMS[instance.problem].strong_mip(instance)
    solvers = [backends.ortools_scip] * (mip.magnitude <= backends.SCIP_LIMIT)
    solvers.insert(int(effort.solver == "scip"), backends.cp_sat)
    truth = Truth(None, False, None, *effort, method=METHOD)
    for solver in solvers:
        answer = solver(mip, effort.seconds)
        if answer.values is None:
            break
        assignment = list(mip.decode(answer.values))
        try:
            value = instance.evaluate(assignment)
        except RunError:  # feasible within the solver's tolerance only
            continue
        proven = answer.finished and abs(instance.objective(assignment) - answer.bound) < 0.5
        truth = truth._replace(value=value, proven=proven, assignment=assignment)
        if not doubt(instance, truth, known):
            return truth
    return truth._replace(proven=False)
