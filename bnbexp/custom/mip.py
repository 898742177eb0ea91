"""This module holds a user's program for the library solvers: whole numbers in each row, and a
scaled objective.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Inexact, Mip
from bnbexp.core.problem import NOISE
from bnbexp.custom.instance import UsersInstance
from bnbexp.custom.program import Program, Row, read_program
from bnbexp.errors import RunError

Exact = dict[int, Fraction]  # a coefficient for each variable

_MOST_BITS = 44  # a wider range gets a coarser unit
_MOST_STEPS = 10**6
_MOST_DECIMAL = 10**12  # floats that need more digits than this are not taken for decimals
_OBJECTIVE_BITS = 17  # of the largest coefficient: far above SCIP's tolerances, and safe for it


def as_mip(instance: UsersInstance) -> Mip:
    program, mip = read_program(instance), Mip(instance.maximise, may_be_infeasible=True)
    mip.choice_variables = instance.n * program.width
    mip.upper = [1] * mip.choice_variables
    spans = {mip.variable(): _Span.of(*each) for each in program.ranges}
    one = mip.variable()  # it carries the objective's constant
    mip.equal.append(([(one, 1)], 1))
    for row in [*program.rows, *_range_rows(program, spans)]:
        _add_row(mip, row, spans)
    numbers, is_decimal = _as_decimals([*program.objective.values(), program.constant])
    objective, shift = _shifted(dict(zip(program.objective, numbers, strict=False)), spans)
    objective[one] = numbers[-1] + shift
    mip.continuous = set(spans)
    for variable, span in spans.items():
        mip.upper[variable] = span.length
        objective = _on_its_own_grid(mip, variable, objective)
    mip.is_whole = is_decimal and not mip.continuous & objective.keys()
    coefficients, mip.factor = (_as_whole if mip.is_whole else _by_a_power_of_two)(
        objective.values()
    )
    mip.objective = list(zip(objective, coefficients, strict=True))
    mip.decode = partial(_decode, instance, program)
    return mip


class _Span(NamedTuple):
    """A continuous variable is low + unit * y, with y from 0 to `length`."""

    low: Fraction
    unit: Fraction
    length: int

    @classmethod
    def of(cls, low: float, high: float) -> "_Span":
        bits = math.frexp(high - low)[1]
        unit = Fraction(2) ** (0 if 0 <= bits <= _MOST_BITS else bits - _OBJECTIVE_BITS)
        start = math.floor(Fraction(low) / unit)
        return cls(start * unit, unit, math.ceil(Fraction(high) / unit) - start)


def _range_rows(program: Program, spans: dict[int, _Span]) -> Iterator[Row]:
    """Make rows for the spans that are wider than their ranges."""
    for (variable, span), (low, high) in zip(spans.items(), program.ranges, strict=True):
        if span.low < low:
            yield Row({variable: -1}, -low, False)
        if span.low + span.length * span.unit > high:
            yield Row({variable: 1}, high, False)


def _shifted(terms: Exact, spans: dict[int, _Span]) -> tuple[Exact, Fraction]:
    """Return the terms in the spans' own variables, and the constant that this leaves."""
    constant = sum((c * spans[v].low for v, c in terms.items() if v in spans), Fraction(0))
    return {v: c * spans[v].unit if v in spans else c for v, c in terms.items()}, constant


def _add_row(mip: Mip, row: Row, spans: dict[int, _Span]) -> None:
    numbers, is_decimal = _as_decimals([*row.terms.values(), row.side])
    terms, constant = _shifted(dict(zip(row.terms, numbers, strict=False)), spans)
    side = numbers[-1] - constant
    if is_decimal:
        *whole, whole_side = _as_whole([*terms.values(), side])[0]
        rows = mip.equal if row.is_equation else mip.at_most
        rows.append((list(zip(terms, whole, strict=True)), whole_side))
        return
    # Rows of whole numbers that allow all that `evaluate` may
    unit = Fraction(2) ** (math.frexp(row.noise)[1] - 5)
    for sign in (1, -1) if row.is_equation else (1,):
        rounded = [(variable, sign * c // unit) for variable, c in terms.items()]
        mip.at_most.append((rounded, math.ceil((sign * side + Fraction(row.noise)) / unit)))


def _on_its_own_grid(mip: Mip, variable: int, objective: Exact) -> Exact:
    """Make a continuous variable whole, in a finer unit, if that loses no optimum.

    Where it is the only one in its rows, it is best put where one of them is tight.
    """
    rows = [row for row in mip.at_most + mip.equal if variable in dict(row[0])]
    steps = math.lcm(*(dict(terms)[variable] or 1 for terms, _ in rows))
    others = mip.continuous - {variable}
    if steps > _MOST_STEPS or any(others & dict(terms).keys() for terms, _ in rows):
        return objective
    mip.refine(variable, steps)
    return {v: c / steps if v == variable else c for v, c in objective.items()}


def _as_decimals(numbers: list[float]) -> tuple[list[Any], bool]:
    """Return the numbers exactly, and whether they are taken for integers or short decimals."""
    decimals = [Fraction(x if type(x) is int else f"{x:.15g}") for x in numbers]
    if float in map(type, numbers) and max(map(abs, _as_whole(decimals)[0])) > _MOST_DECIMAL:
        return list(map(Fraction, numbers)), False
    return decimals, True


def _as_whole(numbers: Collection[Fraction]) -> tuple[list[Any], Fraction]:
    """Return the least whole multiples, and the factor that gives them."""
    common = math.lcm(*(x.denominator for x in numbers))
    divisor = math.gcd(*(int(x * common) for x in numbers)) or 1
    return [int(x * common) // divisor for x in numbers], Fraction(common, divisor)


def _by_a_power_of_two(numbers: Collection[Fraction]) -> tuple[list[Any], Fraction]:
    factor = Fraction(2) ** (_OBJECTIVE_BITS - math.frexp(max(map(abs, numbers)))[1])
    return [float(number * factor) for number in numbers], factor


def _decode(instance: UsersInstance, program: Program, values: Sequence[int]) -> Assignment:
    """The method `program` is blamed only for a solution that its rows allow beyond doubt."""
    table = np.array(values[: instance.n * program.width]).reshape(instance.n, program.width)
    solution = (table[:, 0] if instance.choices == 2 else table.argmax(axis=1)).tolist()
    try:
        value = instance.evaluate(solution)
    except RunError as error:
        if program.ranges or any(row.excess(values) > -row.noise for row in program.rows):
            raise Inexact(str(error)) from None
        raise instance.fault("program", f"allows {solution!r:.60}, but {error}") from None
    if program.ranges:  # the solver's values for those need not be the best, nor exact
        return solution
    stated = program.value(values)
    size = abs(program.constant) + sum(abs(c) for v, c in program.objective.items() if values[v])
    if abs(value - stated) > NOISE * size:
        if any(row.excess(values) > row.noise for row in program.rows):
            raise Inexact("it breaks a row")
        raise instance.fault(
            "program", f"values {solution!r:.60} at {stated:.12g}, and evaluate at {value}"
        )
    return solution
