"""A user's integer program: its LP bound, and its form for the library solvers.

A variable says that an item takes a choice. With two choices there is one for each item, for the
choice 1. With more there is one for each pair, and each item takes exactly one.
"""

import math
import operator
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Mip
from bnbexp.core.problem import NOISE
from bnbexp.custom.instance import UsersInstance
from bnbexp.errors import RunError

Terms = dict[int, float]  # a coefficient for each variable
_FACTORS = [10**digits for digits in range(7)]  # that may make a row's numbers whole
_WHOLE = 1e-9  # a share this near to 0 or 1


class Row(NamedTuple):
    terms: Terms
    side: float
    is_equation: bool  # else the terms are at most the side


class Program(NamedTuple):
    width: int  # variables for each item
    objective: Terms
    constant: float
    rows: list[Row]


def read_program(instance: UsersInstance) -> Program:
    try:
        given = instance.thing.program()
    except Exception as error:
        raise instance.raised("program", error) from error
    width, rows = 1 if instance.choices == 2 else instance.choices, []
    try:
        objective, constraints = given
        for coefficients, sense, side in constraints:
            if sense not in ("<=", "==", ">="):
                raise ValueError(f"{sense!r:.20} is none of <=, == and >=")
            terms, constant = _terms(instance, coefficients, width)
            sign = -1 if sense == ">=" else 1
            terms = {variable: sign * number for variable, number in terms.items()}
            rows.append(Row(terms, sign * (_finite(side) - constant), sense == "=="))
        for item in range(instance.n if width > 1 or instance.choices == 1 else 0):
            rows.append(Row(dict.fromkeys(range(item * width, (item + 1) * width), 1), 1, True))
        return Program(width, *_terms(instance, objective, width), rows)
    except (TypeError, ValueError) as error:
        form = "an objective and a list of rows (coefficients, sense, side)"
        raise instance.fault("program", f"must return {form}: {error}") from None


def _finite(number: Any) -> float:
    if not isinstance(number, Real) or not math.isfinite(number):
        raise ValueError(f"{number!r:.40} is no finite number")
    return float(number)


def _terms(instance: UsersInstance, given: Any, width: int) -> tuple[Terms, float]:
    """From a number for each item, or a dict with items or (item, choice) as keys; and a
    constant."""
    if not isinstance(given, Mapping):
        if len(given := dict(enumerate(given))) != instance.n:
            raise ValueError(f"a list of coefficients has {len(given)} entries, not {instance.n}")
    terms: Terms = {}
    constant = 0.0
    for key, number in given.items():
        item, choice = map(operator.index, key if isinstance(key, tuple) else (key, 1))
        if not (0 <= item < instance.n and 0 <= choice < instance.choices):
            raise ValueError(f"{key!r} is no item, nor an item and a choice")
        variable, number = item * width + (choice if width > 1 else 0), _finite(number)
        if instance.choices == 2 and choice == 0:  # that is 1 less the variable
            constant, number = constant + number, -number
        terms[variable] = terms.get(variable, 0) + number
    return {variable: number for variable, number in terms.items() if number}, constant


class Relaxation:
    """GLOP keeps its basis from node to node. Its value is not trusted: the bound is worked out
    from its multipliers, and is valid whatever they are."""

    def __init__(self, instance: UsersInstance) -> None:
        from ortools.linear_solver import pywraplp

        self._instance, self._program = instance, (program := read_program(instance))
        self._sign = sign = 1 if instance.maximise else -1  # the LP maximises
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_dual_simplex: true change_status_to_imprecise: false"
        )
        self._x = [solver.NumVar(0, 1, "") for _ in range(instance.n * program.width)]
        self._rows = [
            solver.Constraint(row.side if row.is_equation else -math.inf, row.side)
            for row in program.rows
        ]
        entries = [
            (rank, *term) for rank, row in enumerate(program.rows) for term in row.terms.items()
        ]
        for rank, variable, number in entries:
            self._rows[rank].SetCoefficient(self._x[variable], number)
        self._profits = np.zeros(len(self._x))
        for variable, number in program.objective.items():
            self._profits[variable] = sign * number
            solver.Objective().SetCoefficient(self._x[variable], sign * number)
        solver.Objective().SetMaximization()
        table = np.array(entries).reshape(-1, 3).T
        self._ranks, self._variables, self._numbers = (
            table[0].astype(int),
            table[1].astype(int),
            table[2],
        )
        self._sides = np.array([row.side for row in program.rows])
        self._least = np.array([-math.inf if row.is_equation else 0 for row in program.rows])
        self._low, self._high = np.zeros(len(self._x)), np.ones(len(self._x))

    def solve(self, fixed: list[int]) -> tuple[float, list[Any]] | None:
        """The shares are a number for each item, or with more than two choices a list for each."""
        self._fix(np.array(fixed, int))
        status = self._solver.Solve()
        if status == self._solver.INFEASIBLE:
            return None
        if status != self._solver.OPTIMAL:
            raise RunError(f"GLOP could not solve an LP of this program (status {status})")
        multipliers = np.maximum(self._least, [row.dual_value() for row in self._rows])
        prices = np.bincount(
            self._variables, multipliers[self._ranks] * self._numbers, len(self._x)
        )
        reduced = self._profits - prices
        bound = multipliers @ self._sides + reduced @ np.where(reduced > 0, self._high, self._low)
        shares = np.array([variable.solution_value() for variable in self._x])
        shares = np.where(np.abs(shares - np.rint(shares)) <= _WHOLE, np.rint(shares) + 0.0, shares)
        if self._instance.choices != 2:
            shares = shares.reshape(-1, self._program.width)
        return self._sign * float(bound) + self._program.constant, shares.tolist()

    def _fix(self, fixed: Any) -> None:
        choices = np.array([1]) if self._instance.choices == 2 else np.arange(self._program.width)
        low = (fixed[:, None] == choices).ravel() * 1.0
        high = np.maximum(low, np.repeat(fixed < 0, len(choices)))
        for variable in np.flatnonzero((low != self._low) | (high != self._high)).tolist():
            self._x[variable].SetBounds(low[variable], high[variable])
        self._low, self._high = low, high


def as_mip(instance: UsersInstance) -> Mip:
    """Rows are scaled to whole numbers where a power of ten does that, as CP-SAT needs them."""
    program, mip = read_program(instance), Mip(instance.maximise, may_be_infeasible=True)
    mip.upper = [1] * (instance.n * program.width + 1)
    one = len(mip.upper) - 1  # a variable that carries the objective's constant
    mip.equal.append(([(one, 1)], 1))

    def scaled(terms: Terms, side: float) -> tuple[Any, Any, float]:
        numbers = np.array([*terms.values(), side])
        factor = next(
            (f for f in _FACTORS if np.allclose(numbers * f, np.rint(numbers * f), 1e-14, 0)), 0
        )
        mip.is_whole &= factor > 0
        *entries, side = (
            [round(number * factor) for number in numbers] if factor else numbers.tolist()
        )
        return list(zip(terms, entries, strict=True)), side, factor or 1

    for row in program.rows:
        (mip.equal if row.is_equation else mip.at_most).append(scaled(row.terms, row.side)[:2])
    mip.objective, _, mip.factor = scaled(program.objective | {one: program.constant}, 0)

    def decode(values: Sequence[int]) -> Assignment:
        table = np.array(values[:one]).reshape(instance.n, program.width)
        solution = (table[:, 0] if instance.choices == 2 else table.argmax(axis=1)).tolist()
        stated = program.constant + sum(c * values[v] for v, c in program.objective.items())
        try:
            value = instance.evaluate(solution)
        except RunError as error:
            raise instance.fault("program", f"allows {solution!r:.60}, but {error}") from None
        if abs(value - stated) > NOISE * max(1, abs(value)):
            raise instance.fault(
                "program", f"values {solution!r:.60} at {stated:.12g}, and evaluate at {value}"
            )
        return solution

    mip.decode = decode
    return mip
