"""This module holds the LP bound of a user's program. GLOP only suggests multipliers; what they
prove is our work.

For multipliers y of the rows Ax <= b, no solution has more profit than y b + max (c - y A) x over
the node's box. That holds whatever y is. With c = 0, a negative result shows that there is no
solution. A node for which GLOP leads to neither is kept, with the bound of y = 0.
"""

import math
import sys
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from bnbexp.core.problem import reaches
from bnbexp.custom.instance import UsersInstance
from bnbexp.custom.program import Program, Row, Terms
from bnbexp.jit.kernels import Floats
from bnbexp.search.clock import STOP, Timer
from bnbexp.search.glop import Glop

LP_REACH = 1e-12  # relative: the bound's rounding error, and so how near a value must come to it
_WHOLE = 1e-9  # a share this near to 0 or 1
_EPSILON = sys.float_info.epsilon


class Relaxation:
    """It maximises: a cost is a negative profit."""

    def __init__(self, instance: UsersInstance, program: Program, timer: Timer) -> None:
        self._instance, self._program, self._timer = instance, program, timer
        self.multipliers = np.zeros(len(program.rows))  # of the last LP
        self._sign = sign = 1 if instance.maximise else -1
        self._binaries = instance.n * program.width
        self._size = size = self._binaries + len(program.ranges)
        ranges = np.array([(0, 1)] * self._binaries + program.ranges, float).reshape(-1, 2)
        self._low, self._high = ranges.T.copy()
        self._fixed: list[int] | None = None
        self._values = self._low
        # An item's variables, by its choice. The last row is for a free one.
        chosen = np.array([[0.0], [1.0]]) if instance.choices == 2 else np.eye(program.width)
        self._lows = np.vstack([chosen, np.zeros(program.width)])
        self._highs = np.vstack([chosen, np.ones(program.width)])
        self._objective = {variable: sign * c for variable, c in program.objective.items()}
        self._profits = np.zeros(size)
        self._profits[list(self._objective)] = list(map(float, self._objective.values()))
        entries = [(r, *term) for r, row in enumerate(program.rows) for term in row.terms.items()]
        table = np.array(entries, float).reshape(-1, 3).T
        self._ranks, self._variables, self._numbers = *table[:2].astype(int), table[2]
        self._sides = np.array([row.side for row in program.rows], float)
        self._noise = np.array([row.noise for row in program.rows], float)
        self._is_equation = np.array([row.is_equation for row in program.rows], bool)
        self._least_error, self._errors = self._rounding_errors(np.abs(ranges).max(axis=1))
        self._lp = _Lp(program.rows, self._objective, self._low, self._high, has_slacks=False)

    def _rounding_errors(self, sizes: Floats) -> tuple[float, Floats]:
        """Bound the float error of a bound: in any case, and for a unit of
        each row's multiplier.
        """
        relative = _EPSILON * (4 + np.bincount(self._variables).max(initial=0))  # of one term
        terms = np.abs(self._numbers) * sizes[self._variables]
        rows = np.abs(self._sides) + np.bincount(self._ranks, terms, len(self._sides))
        objective = abs(self._program.constant) + np.abs(self._profits) @ sizes
        return relative * objective, relative * rows + self._noise

    def solve(self, fixed: list[int]) -> tuple[float, list[Any]] | None:
        """The shares are a number for each item, or with more than two choices a list for each."""
        self._fix(fixed)
        if (multipliers := self._lp.solve(self._low, self._high, self._timer)) is not None:
            self._values = np.minimum(np.maximum(self._lp.values, self._low), self._high)
            shares = self._values[: self._binaries]
            np.rint(shares, out=shares, where=np.abs(shares - 0.5) >= 0.5 - _WHOLE)
        elif not self._timer.is_up() and self._is_infeasible():
            return None
        else:
            multipliers = np.zeros(len(self._sides))
            self._values = self._low + (self._high - self._low) / self._instance.choices
            shares = self._values[: self._binaries]
            if self._timer.is_up():  # the node is made again, should the search go on
                self._timer.clock[0].command = STOP
        if self._instance.choices != 2:
            shares = shares.reshape(-1, self._program.width)
        self.multipliers = multipliers
        return self._sign * self._most_profit(multipliers), (shares + 0.0).tolist()

    def cost_by(self, multipliers: Floats, fixed: list[int]) -> float:
        """Return a bound without solving an LP. With the parent's multipliers, it rules out many
        children.
        """
        self._fix(fixed)
        return -self._most_profit(multipliers)

    def may_mislead(self, most_profit: float, shares: list[Any]) -> bool:
        """Return whether the shares break a row, or are a solution with less than the most profit.

        A method that counts on an exact LP may then fail, and is not to blame.
        """
        binaries, others = np.ravel(shares).tolist(), self._values[self._binaries :].tolist()
        values = binaries + others
        inexact = [share % 1 != 0 for share in binaries] + [abs(value) for value in others]
        for row in self._program.rows:
            split = sum(abs(c) * inexact[variable] for variable, c in row.terms.items())
            last_digits = min(8 * _EPSILON * split, 0.5) if split else -row.noise
            if row.excess(values) > last_digits or _EPSILON * split > 0.01:
                return True
        value = self._program.value([int(share) for share in binaries] + others)
        is_whole = not any(share % 1 for share in binaries)
        return is_whole and not reaches(-self._sign * value, -most_profit, LP_REACH)

    def _fix(self, fixed: list[int]) -> None:
        if fixed != self._fixed:
            self._fixed, choices = fixed, np.array(fixed, int)
            self._low[: self._binaries] = self._lows.take(choices, 0).ravel()
            self._high[: self._binaries] = self._highs.take(choices, 0).ravel()

    def _most_profit(self, multipliers: Floats) -> float:
        """Use floats where their error is too small to matter, and else exact fractions."""
        constant = self._sign * self._program.constant
        charges = multipliers.take(self._ranks) * self._numbers
        reduced = self._profits - np.bincount(self._variables, charges, self._size)
        gains = np.maximum(reduced * self._high, reduced * self._low)
        terms = (multipliers * self._sides).tolist() + gains[gains != 0].tolist()
        bound = math.fsum([constant, *terms])
        error = self._least_error + np.abs(multipliers) @ self._errors
        if error <= min(LP_REACH * abs(bound), 0.1):
            return bound
        exact = Fraction(constant) + self._exactly(multipliers, self._objective)
        return float(exact) if float(exact) >= exact else math.nextafter(exact, math.inf)

    def _exactly(self, multipliers: Floats, profits: Terms) -> Fraction:
        reduced = {variable: Fraction(c) for variable, c in profits.items()}
        total = Fraction(0)
        for rank in np.flatnonzero(multipliers).tolist():
            row, y = self._program.rows[rank], Fraction(multipliers[rank])
            total += y * Fraction(row.side) + abs(y) * Fraction(self._noise[rank])
            for variable, c in row.terms.items():
                reduced[variable] = reduced.get(variable, 0) - y * Fraction(c)
        low, high = self._low.tolist(), self._high.tolist()
        for variable, (least, most) in enumerate(self._program.ranges, self._binaries):
            low[variable], high[variable] = least, most  # floats may have rounded them
        ends = ((c, (high if c > 0 else low)[variable]) for variable, c in reduced.items())
        return total + sum(c * Fraction(end) for c, end in ends if end)

    def _is_infeasible(self) -> bool:
        """Mostly one row shows it. Else the multipliers of the least violation may."""
        for sign in (1, -1) if len(self._sides) else ():
            numbers = sign * self._numbers
            ends = np.where(numbers > 0, self._low[self._variables], self._high[self._variables])
            excess = np.bincount(self._ranks, numbers * ends, len(self._sides)) - sign * self._sides
            excess = np.where(self._is_equation | (sign > 0), excess, 0)
            one_row = sign * (np.arange(len(excess)) == excess.argmax()) * 1.0
            if excess.max() > 0 and self._exactly(one_row, {}) < 0:
                return True
        multipliers = self._lp_with_slacks.solve(self._low, self._high, self._timer)
        return multipliers is not None and self._exactly(multipliers, {}) < 0

    @cached_property
    def _lp_with_slacks(self) -> "_Lp":
        return _Lp(self._program.rows, {}, self._low, self._high, has_slacks=True)


class _Lp:
    """GLOP keeps its basis from node to node. With slacks, a row may be broken, at a cost."""

    def __init__(
        self, rows: list[Row], profits: Terms, low: Floats, high: Floats, has_slacks: bool
    ) -> None:
        entries, size = sum(len(row.terms) for row in rows), len(low)
        settings = "use_preprocessing: false use_dual_simplex: true"
        self._glop = Glop(len(rows), size + 2 * len(rows) * has_slacks, entries, settings)
        solver = self._glop.solver
        self._x = [
            solver.NumVar(*ends, "") for ends in zip(low.tolist(), high.tolist(), strict=True)
        ]
        self._rows, objective = [], solver.Objective()
        for terms, side, is_equation in rows:
            row = solver.Constraint(float(side) if is_equation else -math.inf, float(side))
            for variable, number in terms.items():
                row.SetCoefficient(self._x[variable], float(number))
            for sign in (-1, 1)[: 1 + is_equation] if has_slacks else ():
                slack = solver.NumVar(0, math.inf, "")
                row.SetCoefficient(slack, sign * float(max(map(abs, terms.values()), default=1)))
                objective.SetCoefficient(slack, -1)
            self._rows.append(row)
        for variable, number in profits.items():
            objective.SetCoefficient(self._x[variable], float(number))
        objective.SetMaximization()
        self._least = np.array([-math.inf if row.is_equation else 0 for row in rows])
        self._low, self._high = low.copy(), high.copy()

    def solve(self, low: Floats, high: Floats, timer: Timer) -> Floats | None:
        """Return the multipliers, with the signs that their rows allow; None if GLOP has none."""
        changed = ((low != self._low) | (high != self._high)).nonzero()[0]
        for variable, *ends in zip(
            changed.tolist(), low[changed].tolist(), high[changed].tolist(), strict=True
        ):
            self._x[variable].SetBounds(*ends)
        self._low[:], self._high[:] = low, high
        if not self._glop.solve(timer):
            return None
        multipliers, self.values = self._glop.solution()
        multipliers = np.maximum(self._least, multipliers)
        return multipliers if np.isfinite(multipliers).all() else None
