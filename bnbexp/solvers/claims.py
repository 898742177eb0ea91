"""This module holds what a library's solver is given of a user's program, and what is taken from
its answer.
"""

import functools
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
_NARROW_BITS = 4
_GRID_BITS, _FINE_GRID_BITS = 22, 38  # a continuous variable's range gets this many, for CP-SAT


def suits_scip(mip: Mip) -> bool:
    """Return whether it can tell all values of the objective apart."""
    sizes = [abs(c) for _, c in mip.objective if c]
    most = backends.SCIP_LIMIT if mip.is_whole else _WIDEST_SPAN * min(sizes, default=0)
    return max(sizes, default=0) <= most


def for_scip(mip: Mip) -> Mip:
    """Return a relaxation of a user's program whose numbers SCIP can tell apart."""
    wide = [variable for variable, top in enumerate(mip.upper) if top > backends.SCIP_LIMIT]
    relaxed = _with_rows_up_to(functools.reduce(_narrowed, wide, mip), backends.SCIP_LIMIT)
    if suits_scip(mip) and not wide:
        return relaxed
    return _with_objective_up_to(relaxed, backends.FINE_SCIP_LIMIT)


def _narrowed(mip: Mip, variable: int) -> Mip:
    """Make this variable continuous, in a unit that brings its range near 1."""
    narrowed, unit = copy(mip), 2 ** (mip.upper[variable].bit_length() - _NARROW_BITS)

    def in_that_unit(terms: Terms) -> Terms:
        return [(v, c * unit if v == variable else c) for v, c in terms]

    narrowed.at_most = [(in_that_unit(terms), side) for terms, side in mip.at_most]
    narrowed.equal = [(in_that_unit(terms), side) for terms, side in mip.equal]
    narrowed.upper = [-(-top // unit) if v == variable else top for v, top in enumerate(mip.upper)]
    narrowed.objective, narrowed.is_whole = in_that_unit(mip.objective), False
    narrowed.continuous = mip.continuous | {variable}
    return narrowed


def for_cp_sat(mip: Mip) -> Mip:
    """Do the same for CP-SAT, whose LP works in floats, and whose variables are whole."""
    for variable in sorted(mip.continuous):
        mip = _on_a_grid(mip, variable)
    limit = EXACT_IN_FLOATS // (2 * len(mip.upper))
    return _with_objective_up_to(_with_rows_up_to(mip, limit, mip.upper), limit, mip.upper)


def _on_a_grid(mip: Mip, variable: int) -> Mip:
    """The variable is rounded to a grid, towards a better objective, and its rows make room."""
    relaxed, own = copy(mip), dict(mip.objective).get(variable, 0)
    rounds_up = (own > 0) == mip.maximise
    rows = [dict(terms) for terms, _ in mip.at_most + mip.equal] + [dict(mip.objective)]
    sizes = [Fraction(abs(row[variable])) for row in rows if row.get(variable)]
    is_binary = all(size.numerator.bit_count() == 1 for size in sizes)  # so none gets rounded
    bits = (_FINE_GRID_BITS if is_binary else _GRID_BITS) - mip.upper[variable].bit_length()
    relaxed.refine(variable, steps := 2 ** max(0, bits))
    touched = [row for row in relaxed.equal if variable in dict(row[0])]
    relaxed.equal = [row for row in relaxed.equal if variable not in dict(row[0])]
    relaxed.at_most = [
        (terms, side + max(0, dict(terms).get(variable, 0) * (1 if rounds_up else -1)))
        for terms, side in relaxed.at_most + touched + list(map(_negated, touched))
    ]
    objective: Any = [(v, Fraction(c) / (steps if v == variable else 1)) for v, c in mip.objective]
    relaxed.objective, relaxed.is_whole = objective, False
    return relaxed


def _negated(row: tuple[Terms, int]) -> tuple[Terms, int]:
    return [(variable, -c) for variable, c in row[0]], -row[1]


def _unit_for(largest: Any, limit: int) -> Fraction:
    """Return a power of two, which leaves such coefficients exact."""
    return Fraction(2) ** math.frexp(largest / Fraction(limit + 1))[1]


def _with_rows_up_to(mip: Mip, limit: int, weights: list[int] | None = None) -> Mip:
    """Rounding down keeps every solution, since no variable is negative.

    With `weights`, it is a coefficient times its variable's weight that must be within the limit.
    """

    def unit_of(terms: Terms, side: int) -> int:
        largest = max([abs(side), *(abs(c) * (weights[v] if weights else 1) for v, c in terms)])
        return int(_unit_for(largest, limit)) if largest > limit else 1

    relaxed, rows = copy(mip), list(mip.at_most)
    relaxed.at_most, relaxed.equal = [], []
    for row in mip.equal:
        if unit_of(*row) == 1:
            relaxed.equal.append(row)
        else:
            rows += [row, _negated(row)]
    for terms, side in rows:
        side = min(side, sum(c * mip.upper[variable] for variable, c in terms if c > 0))
        unit, is_whole = unit_of(terms, side), mip.continuous.isdisjoint(dict(terms))
        side = side // unit if is_whole else -(-side // unit)
        relaxed.at_most.append(([(variable, c // unit) for variable, c in terms], side))
    return relaxed


def _with_objective_up_to(mip: Mip, limit: int, weights: list[int] | None = None) -> Mip:
    """Make the objective whole, rounded so that no solution loses."""
    largest = max(abs(c) * (weights[v] if weights else 1) for v, c in mip.objective)
    if mip.is_whole and largest <= limit:
        return mip
    relaxed, factor = copy(mip), 1 / _unit_for(largest or 1, limit)
    outwards = math.ceil if mip.maximise else math.floor
    relaxed.objective = [(v, outwards(Fraction(c) * factor)) for v, c in mip.objective]
    relaxed.factor = mip.factor * factor
    relaxed.is_whole = mip.continuous.isdisjoint(v for v, c in mip.objective if c)
    return relaxed


def checked_answer(solver: Solver, mip: Mip, seconds: float) -> tuple[Answer, Assignment | None]:
    """A solution that holds only in the solver's numbers is ruled out, and it tries again."""
    spent, nodes, mip = 0.0, 0, copy(mip)
    for _ in range(_MOST_TRIES):
        answer = solver(mip, seconds - spent)
        events = [event._replace(seconds=spent + event.seconds) for event in answer.events]
        spent, nodes = spent + answer.seconds, nodes + answer.nodes
        answer = answer._replace(seconds=spent, nodes=nodes, events=events)
        if answer.values is None:
            break
        try:
            return answer, mip.decode(answer.values)
        except Inexact:
            choices = answer.values[: mip.choice_variables]
            flips = [(variable, 1 if on else -1) for variable, on in enumerate(choices)]
            mip.at_most = [*mip.at_most, (flips, sum(choices) - 1)]
        if spent >= seconds:
            break
    return answer._replace(values=None), None


def bound_of(mip: Mip, claimed: float, slack: float) -> Number:
    """Return the bound in scaled numbers, if the solver's is within `slack` of a true one."""
    if not math.isfinite(claimed):
        return math.nan
    sign = -1 if mip.maximise else 1
    cost: Any = sign * claimed - max(slack, 1e-10 * abs(claimed) if mip.continuous else 0)
    bound = sign * Fraction(math.ceil(cost) if mip.is_whole else cost) / mip.factor
    return int(bound) if bound.denominator == 1 else float(bound)
