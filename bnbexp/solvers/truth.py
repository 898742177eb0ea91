"""This module holds an instance's optimum, from a library solver that knows nothing
of our search.
"""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.mip import Mip, time_limit
from bnbexp.core.numbers import MAX_PAIRS, Number
from bnbexp.core.problem import reaches
from bnbexp.errors import RunError
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends, claims

SOLVERS = ("scip", "cp-sat")
METHOD = 3  # it is stored with an optimum, and raised when a fix puts the earlier ones in doubt


class Effort(NamedTuple):
    solver: str = "scip"
    seconds: float = 120


class Truth(NamedTuple):
    """This is the best solution found. Its value is the optimum only if `proven`.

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
        """Return whether solving again with this effort would be pointless."""
        return self.proven or (self.solver == effort.solver and self.seconds >= effort.seconds)


def doubt(instance: Instance, truth: Truth, solutions: Iterable[Assignment] = ()) -> str | None:
    """Why a proved optimum must be withdrawn, if it must."""
    if not truth.proven:
        return None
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
    problem = PROBLEMS[instance.problem]
    truth = Truth(None, False, None, *effort, method=METHOD)
    is_small = instance.solutions_to_try > 0
    if problem.strong_mip and (problem.is_users or instance.n * instance.m <= MAX_PAIRS):
        backends.load()
        with contextlib.suppress(TimeoutError), time_limit(effort.seconds):
            mip = problem.strong_mip(instance)
            if not is_small or (mip.is_whole and mip.magnitude <= backends.SCIP_LIMIT):
                truth = _solve(instance, mip, effort, known)
    if is_small and not truth.proven:
        best = instance.best_by_enumeration()
        value = None if best is None else instance.evaluate(best)
        return Truth(value, True, best, *effort, method=METHOD)  # type: ignore[arg-type]
    return truth


def _solve(instance: Instance, mip: Mip, effort: Effort, known: Sequence[Assignment]) -> Truth:
    """The other solver takes over where one is unfit, or where a `known` solution refutes it.

    That there is no solution is taken from CP-SAT alone, which counts exactly.
    """
    sign, truth = -1 if mip.maximise else 1, Truth(None, False, None, *effort, method=METHOD)
    with contextlib.suppress(TimeoutError):
        for solver, given in _solvers(mip, effort, PROBLEMS[instance.problem].is_users):
            answer, assignment = claims.checked_answer(solver, given, effort.seconds)
            if answer.is_infeasible and solver is backends.cp_sat and truth.value is None:
                return truth._replace(proven=not known)
            if assignment is not None:
                with contextlib.suppress(RunError):  # feasible within the solver's tolerance only
                    value = instance.evaluate(assignment)
                    truth = truth._replace(value=value, assignment=list(assignment))
                    bound = claims.bound_of(given, answer.bound, 0.5 if given.is_whole else 1e-6)
                    proved = truth._replace(proven=answer.finished)
                    is_reached = reaches(sign * instance.objective(assignment), sign * bound)
                    if is_reached and not doubt(instance, proved, known):
                        return proved
            if not answer.finished:
                break
    return truth


def _solvers(mip: Mip, effort: Effort, is_users: bool) -> Iterator[tuple[claims.Solver, Mip]]:
    """Return the solvers that are fit for it, each with its form of the program."""
    for name in sorted(SOLVERS, key=lambda name: name != effort.solver):
        if name == "cp-sat":
            yield backends.cp_sat, claims.for_cp_sat(mip) if is_users else mip
        elif claims.suits_scip(mip) if is_users else mip.magnitude <= backends.SCIP_LIMIT:
            yield backends.ortools_scip, claims.for_scip(mip) if is_users else mip
