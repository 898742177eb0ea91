"""This module holds what a run promises, checked from its reported numbers alone."""

import math
from numbers import Real
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.core.problem import PROFILE_SCHEMES, Problem, reaches
from bnbexp.core.rules import Rule
from bnbexp.core.status import FINISHED, Status
from bnbexp.errors import InputError

_ROUNDING = 1e-12  # relative; alpha * bound is a float product
_SLACK = 3e-9  # of the search's own test. It must shrink with numbers below 1.


class Breach(NamedTuple):
    cause: str
    is_false_bound: bool = False


def promised_ratio(problem: Problem, tolerance: float, profiles: str | None) -> float:
    """Return the worst value / optimum of a finished run. Profiles spend epsilon a second time."""
    return problem.factor(tolerance) ** (2 if profiles in PROFILE_SCHEMES else 1)


def own_promise(problem: Problem, author: Rule | Instance | str, tolerance: float) -> float | None:
    """Ask a profile rule, or an instance of a user's problem, for the ratio that it promises."""
    promise = getattr(getattr(author, "original", author), "promise", None)
    if not callable(promise):
        return None
    where = author.describe() if isinstance(author, Rule) else f"the problem {problem.name}"
    try:
        ratio = promise(tolerance)
    except Exception as error:
        raise InputError(f"{where}: its promise raised {error!r:.200}") from error
    number = float(ratio) if isinstance(ratio, Real) else math.nan
    if not (0 < number < math.inf and problem.sign * (number - 1) >= 0):
        wanted = "above 0 and at most 1" if problem.maximise else "of at least 1"
        raise InputError(f"{where}: its promise must be a ratio {wanted}, and not {ratio!r:.40}")
    return number


def is_optimal(problem: Problem, value: Number, bound: Number) -> bool:
    cost, least = problem.sign * value, problem.sign * bound
    return cost <= least or (problem.is_users and reaches(cost, least))


def is_within(
    problem: Problem, ratio: float, value: Number, bound: Number, precision: float = 0.0
) -> bool:
    """Of two negative numbers, the sizes are held against each other."""
    cost, least = problem.sign * value, problem.sign * bound
    if is_optimal(problem, value, bound):
        return True
    slack = (_ROUNDING + precision * ratio) * abs(value) + (not problem.is_users) * _SLACK * min(
        1, abs(value)
    )
    return cost - max(least * ratio, least / ratio) <= slack


def breach(
    problem: Problem,
    tolerance: float,
    status: str,
    value: Number | None,
    bound: Number | None,
    known: Number | None = None,
    precision: float = 0.0,
) -> Breach | None:
    """Say what is wrong, if anything. `known` is the value of any feasible solution."""
    if status == Status.INFEASIBLE:
        cause = f"it cuts off a known solution of value {known}"
        return None if known is None else Breach(cause, True)
    for feasible, what in ((value, "its own value"), (known, "a known solution of value")):
        if bound is not None and feasible is not None and problem.beats(feasible, bound):
            return Breach(f"the bound {bound} cuts off {what} {feasible}", True)
    if status in FINISHED:
        if value is None or bound is None:
            return Breach(f"the status is {status}, but the value or the bound is missing")
        is_apart = problem.beats(bound, value) and abs(value - bound) > precision * abs(value)
        if status == Status.OPTIMAL and is_apart:
            return Breach(f"the status is optimal, but the value {value} is not the bound {bound}")
        ratio = problem.factor(tolerance) ** (2 if status == Status.GUARANTEED else 1)
        if not is_within(problem, ratio, value, bound, precision):
            return Breach(
                f"the value {value} is not within the ratio {ratio:g} of the bound {bound}"
            )
    return None
