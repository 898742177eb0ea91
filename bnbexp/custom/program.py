"""This module holds a user's integer program, read and checked.

A variable says that an item takes a choice. With two choices there is one for each item, for the
choice 1. With more there is one for each pair, and each item takes exactly one.
"""

import math
import operator
import sys
from collections.abc import Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, NamedTuple

from bnbexp.core.problem import EXACT_IN_FLOATS
from bnbexp.custom.instance import UsersInstance

Terms = dict[int, float]  # a coefficient for each variable; an int wherever it is exact


class Row(NamedTuple):
    terms: Terms
    side: float
    is_equation: bool  # else the terms are at most the side

    @property
    def noise(self) -> float:
        """Return by how much `evaluate` may be off on this row, if it adds these
        numbers as floats.
        """
        numbers = [*self.terms.values(), self.side]
        if all(type(number) is int for number in numbers):
            return 0
        return len(numbers) * sys.float_info.epsilon * sum(map(abs, numbers))

    def excess(self, values: Sequence[float]) -> Fraction:
        """Return exactly how far the values are outside the row, which is negative inside it."""
        total = sum(Fraction(c) * Fraction(values[v]) for v, c in self.terms.items() if values[v])
        over = total - Fraction(self.side)
        return abs(over) if self.is_equation else over


class Program(NamedTuple):
    width: int  # variables for each item
    objective: Terms
    constant: float
    rows: list[Row]
    ranges: list[tuple[float, float]]  # of the continuous variables, which come last

    def value(self, values: Sequence[float]) -> float:
        return self.constant + sum(c * values[v] for v, c in self.objective.items() if values[v])


def read_program(instance: UsersInstance) -> Program:
    try:
        given = instance.thing.program()
    except Exception as error:
        raise instance.raised("program", error) from error
    try:
        return _Reader(instance).program(*given)
    except (TypeError, ValueError, OverflowError) as error:
        form = "an objective and a list of rows (coefficients, sense, side)"
        cause = error if isinstance(given, Sequence) and len(given) in (2, 3) else repr(given)[:60]
        raise instance.fault("program", f"must return {form}: {cause}") from None


def _finite(number: Any) -> float:
    if not isinstance(number, Real) or not math.isfinite(number):
        raise ValueError(f"{number!r:.40} is no finite number")
    if isinstance(number, Integral):
        return int(number)
    real = float(number)
    return int(real) if real.is_integer() and abs(real) < EXACT_IN_FLOATS else real


class _Reader:
    def __init__(self, instance: UsersInstance) -> None:
        self._instance, self._width = instance, 1 if instance.choices == 2 else instance.choices
        self._continuous: dict[str, int] = {}  # the variable of each name that has been used
        self._ranges: list[tuple[float, float]] = []

    def program(self, objective: Any, constraints: Any, constant: Any = 0) -> Program:
        instance, width, rows = self._instance, self._width, []
        for coefficients, sense, side in constraints:
            if sense not in ("<=", "==", ">="):
                raise ValueError(f"{sense!r:.20} is none of <=, == and >=")
            terms, offset = self._terms(coefficients)
            sign = -1 if sense == ">=" else 1
            terms = {variable: sign * number for variable, number in terms.items()}
            rows.append(Row(terms, sign * (_finite(side) - offset), sense == "=="))
        for item in range(instance.n if instance.choices != 2 else 0):
            rows.append(Row(dict.fromkeys(range(item * width, (item + 1) * width), 1), 1, True))
        terms, offset = self._terms(objective)
        return Program(width, terms, offset + _finite(constant), rows, self._ranges)

    def _terms(self, given: Any) -> tuple[Terms, float]:
        """Return the terms, and a constant.

        From a number for each item, or a dict by item, pair or name.
        """
        instance = self._instance
        if not isinstance(given, Mapping) and len(given := dict(enumerate(given))) != instance.n:
            raise ValueError(f"a list of coefficients has {len(given)} entries, not {instance.n}")
        terms: Terms = {}
        constant: float = 0
        for key, number in given.items():
            number = _finite(number)
            if isinstance(key, str):
                terms[self._variable_named(key)] = number
                continue
            item, choice = map(operator.index, key if isinstance(key, tuple) else (key, 1))
            if not (0 <= item < instance.n and 0 <= choice < instance.choices):
                raise ValueError(f"{key!r} is no item, nor an item and a choice")
            variable = item * self._width + (choice if self._width > 1 else 0)
            if instance.choices == 2 and choice == 0:  # that is 1 less the variable
                constant, number = constant + number, -number
            terms[variable] = terms.get(variable, 0) + number
        return {variable: number for variable, number in terms.items() if number}, constant

    def _variable_named(self, name: str) -> int:
        if name not in self._continuous:
            ranges = getattr(self._instance.thing, "continuous", None)
            if not isinstance(ranges, Mapping) or name not in ranges:
                raise ValueError(f"{name!r:.40} needs a range (low, high) in self.continuous")
            try:
                low, high = map(_finite, ranges[name])
            except (TypeError, ValueError):
                low, high = 1, 0
            if low > high:
                wanted = "a finite range (low, high)"
                raise ValueError(f"{name!r:.40} needs {wanted}, not {ranges[name]!r:.40}")
            self._continuous[name] = self._instance.n * self._width + len(self._ranges)
            self._ranges.append((low, high))
        return self._continuous[name]
