"""A user's program for the library solvers: whole numbers in each row, and a scaled objective."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Inexact, Mip, Terms
from bnbexp.core.problem import NOISE
from bnbexp.custom.instance import UsersInstance
from bnbexp.custom.program import Program, Row, read_program
from bnbexp.errors import RunError

_MOST_DECIMAL = 10**12  # floats that need more digits than this are not taken for decimals
_OBJECTIVE_BITS = 17  # of the largest coefficient: far above SCIP's tolerances, and safe for it


def as_mip(instance: UsersInstance) -> Mip:
    program, mip = read_program(instance), Mip(instance.maximise, may_be_infeasible=True)
    mip.upper = [1] * (instance.n * program.width + 1)
    one = len(mip.upper) - 1  # a variable that carries the objective's constant
    mip.equal.append(([(one, 1)], 1))
    for row in program.rows:
        if whole := _as_whole([*row.terms.values(), row.side]):
            *numbers, side = whole[0]
            terms = list(zip(row.terms, numbers, strict=True))
            (mip.equal if row.is_equation else mip.at_most).append((terms, side))
        else:
            mip.at_most += _loosened(row)
    objective = program.objective | {one: program.constant}
    whole = _as_whole(list(objective.values()))
    coefficients, mip.factor = whole or _by_a_power_of_two(list(objective.values()))
    mip.objective = list(zip(objective, coefficients, strict=True))
    mip.is_whole, mip.decode = bool(whole), partial(_decode, instance, program)
    return mip


def _as_whole(numbers: list[float]) -> tuple[list[int], Fraction] | None:
    """The least whole multiples of integers or short decimals, and the factor that gives them."""
    exact: list[Any] = [x if type(x) is int else Fraction(f"{x:.15g}") for x in numbers]
    common = math.lcm(*(x.denominator for x in exact))
    divisor = math.gcd(*(int(x * common) for x in exact)) or 1
    whole = [int(x * common) // divisor for x in exact]
    if float in map(type, numbers) and max(map(abs, whole)) > _MOST_DECIMAL:
        return None
    return whole, Fraction(common, divisor)


def _by_a_power_of_two(numbers: list[float]) -> tuple[list[Any], Fraction]:
    shift = _OBJECTIVE_BITS - math.frexp(max(map(abs, numbers)))[1]
    return [math.ldexp(number, shift) for number in numbers], Fraction(2) ** shift


def _loosened(row: Row) -> Iterator[tuple[Terms, int]]:
    """Rows of whole numbers that allow all that `evaluate` may."""
    unit = Fraction(row.noise) / 16
    for sign in (1, -1) if row.is_equation else (1,):
        terms = [(variable, sign * Fraction(c) // unit) for variable, c in row.terms.items()]
        yield terms, (sign * Fraction(row.side) + Fraction(row.noise)) // unit


def _decode(instance: UsersInstance, program: Program, values: Sequence[int]) -> Assignment:
    """The method `program` is blamed only for a solution that its rows allow beyond doubt."""
    table = np.array(values[:-1]).reshape(instance.n, program.width)
    solution = (table[:, 0] if instance.choices == 2 else table.argmax(axis=1)).tolist()
    try:
        value = instance.evaluate(solution)
    except RunError as error:
        if any(row.excess(values) > -row.noise for row in program.rows):
            raise Inexact(str(error)) from None
        raise instance.fault("program", f"allows {solution!r:.60}, but {error}") from None
    stated = program.value(values)
    size = abs(program.constant) + sum(abs(c) for v, c in program.objective.items() if values[v])
    if abs(value - stated) > NOISE * size:
        if any(row.excess(values) > row.noise for row in program.rows):
            raise Inexact("it breaks a row")
        raise instance.fault(
            "program", f"values {solution!r:.60} at {stated:.12g}, and evaluate at {value}"
        )
    return solution
