"""What a library's solver is given of a user's program, and what is taken from its answer."""

import math
from collections.abc import Callable
from copy import copy
from fractions import Fraction
from typing import Any

from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Inexact, Mip, Terms
from bnbexp.core.numbers import Number
from bnbexp.core.problem import EXACT_IN_FLOATS
from bnbexp.solvers import backends
from bnbexp.solvers.backends import Answer

Solver = Callable[[Mip, float], Answer]  # within so many seconds

_WIDEST_SPAN = 1e6  # of an objective's floats, at which SCIP still sees the smallest
_MOST_TRIES = 30


def suits_scip(mip: Mip) -> bool:
    """Whether it can tell all values of the objective apart."""
    sizes = [abs(c) for _, c in mip.objective if c]
    most = backends.SCIP_LIMIT if mip.is_whole else _WIDEST_SPAN * min(sizes)
    return max(sizes, default=0) <= most


def for_scip(mip: Mip) -> Mip:
    """Of a user's program: a relaxation whose numbers SCIP can tell apart."""
    relaxed = _with_rows_up_to(mip, backends.SCIP_LIMIT)
    return relaxed if suits_scip(mip) else _with_objective_up_to(relaxed, backends.FINE_SCIP_LIMIT)


def for_cp_sat(mip: Mip) -> Mip:
    """The same for CP-SAT, whose LP works in floats."""
    limit = EXACT_IN_FLOATS // (2 * len(mip.upper))
    return _with_objective_up_to(_with_rows_up_to(mip, limit), limit)


def _with_rows_up_to(mip: Mip, limit: int) -> Mip:
    """Rounding down keeps every solution, since no variable is negative."""

    def unit_of(terms: Terms, side: int) -> int:
        return 1 + max([abs(side), *(abs(c) for _, c in terms)]) // (limit + 1)

    relaxed, rows = copy(mip), list(mip.at_most)
    relaxed.at_most, relaxed.equal = [], []
    for terms, side in mip.equal:
        if unit_of(terms, side) == 1:
            relaxed.equal.append((terms, side))
        else:
            rows += [(terms, side), ([(variable, -c) for variable, c in terms], -side)]
    for terms, side in rows:
        side = min(side, sum(c for _, c in terms if c > 0))  # every variable is 0 or 1
        unit = unit_of(terms, side)
        relaxed.at_most.append(([(variable, c // unit) for variable, c in terms], side // unit))
    return relaxed


def _with_objective_up_to(mip: Mip, limit: int) -> Mip:
    """In whole numbers, rounded so that no solution loses."""
    largest = max(abs(c) for _, c in mip.objective)
    if mip.is_whole and largest <= limit:
        return mip
    relaxed, factor = copy(mip), limit / Fraction(largest)
    outwards = math.ceil if mip.maximise else math.floor
    relaxed.objective = [
        (variable, outwards(Fraction(c) * factor)) for variable, c in mip.objective
    ]
    relaxed.factor, relaxed.is_whole = mip.factor * factor, True
    return relaxed


def checked_answer(solver: Solver, mip: Mip, seconds: float) -> tuple[Answer, Assignment | None]:
    """A solution that holds only in the solver's numbers is ruled out, and it tries again."""
    spent, nodes, mip = 0.0, 0, copy(mip)
    for _ in range(_MOST_TRIES):
        answer = solver(mip, seconds - spent)
        spent, nodes = spent + answer.seconds, nodes + answer.nodes
        answer = answer._replace(seconds=spent, nodes=nodes)
        if answer.values is None:
            break
        try:
            return answer, mip.decode(answer.values)
        except Inexact:
            flips = [(variable, 1 if on else -1) for variable, on in enumerate(answer.values)]
            mip.at_most = [*mip.at_most, (flips, sum(answer.values) - 1)]
        if spent >= seconds:
            break
    return answer._replace(values=None), None


def bound_of(mip: Mip, claimed: float, slack: float) -> Number:
    """In the instance's scaled numbers, if the solver's is within `slack` of a true one."""
    if not math.isfinite(claimed):
        return math.nan
    sign = -1 if mip.maximise else 1
    cost: Any = sign * claimed - slack
    bound = sign * Fraction(math.ceil(cost) if mip.is_whole else cost) / mip.factor
    return int(bound) if bound.denominator == 1 else float(bound)
