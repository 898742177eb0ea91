"""This module defines what a routine may see and do.

A routine is an improvement that works on the whole instance: a generator that gets a `Context` and
yields now and then. It gives solutions and dual bounds, and ends when it has no more to try.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import numpy as np

from bnbexp.errors import RunError
from bnbexp.jit import background, compiler
from bnbexp.jit.kernels import Floats, Ints
from bnbexp.search import certificate
from bnbexp.search.model import Model

T = TypeVar("T")
Routine = Callable[["Context"], Iterator[None]]

NEVER = 2**61


class BadSolution(RunError):
    """A routine's solution is infeasible, or is not worth what the routine says."""


class Context:
    """Values are costs in the instance's scaled integers."""

    root_multipliers: Floats  # once there is a root

    def __init__(self, model: Model, attainable: Callable[[float], float] = float) -> None:
        """`attainable` rounds a bound up to the next cost that a solution can have."""
        # Not the model itself, which holds this: only the garbage collector could free the two.
        self._ledger, self._numbering, self._settings = (
            model.ledger,
            model.numbering,
            model.settings,
        )
        self._timer, self._attainable = model.timer, attainable
        self._child, self._progress = model.exchange.child[0], model.ledger.progress[0]
        self.clock, self.best = model.exchange.clock, model.exchange.best
        self.memory = 0.0  # bytes that the routine in turn may have,
        self.reserved = 0  # and has
        self.share = 1  # of the routine in turn: it gets this many times the usual work

    @property
    def incumbent(self) -> int:
        """Beyond any cost while there is no solution."""
        return int(min(self._child.incumbent, NEVER))

    @property
    def dual_bound(self) -> int:
        return int(np.ceil(self._progress.dual_bound))

    @property
    def stopping_bound(self) -> int:
        """A dual bound this high ends the search."""
        return int(np.ceil(self._progress.stopping_bound))

    @property
    def stopping_value(self) -> int:
        """A solution this good ends the search."""
        return int(np.floor(self.dual_bound * self._settings.factor + 1e-9))

    def offer(self, cost: float, solution: Ints) -> None:
        if cost < self._child.incumbent:
            self._check(cost, solution)
            self.best[:] = solution
            certificate.offer(self._ledger, float(cost))

    def _check(self, cost: float, solution: Ints) -> None:
        sign, width = self._child.sign, self._settings.width
        if len(solution) and not -1 <= solution.min() <= solution.max() < width:
            raise BadSolution("its solution names a place that does not exist")
        try:
            objective = self._numbering.objective(solution)
        except (RunError, IndexError) as error:
            raise BadSolution(str(error)) from None
        if sign * objective != cost:
            raise BadSolution(f"its solution is worth {objective}, not {sign * cost:.0f}")

    def reserve(self, size: int) -> bool:
        """Ask for this many bytes in all, in place of what the routine has asked for before."""
        if size <= self.memory:
            self.reserved = size
        return size <= self.memory

    def raise_bound(self, bound: float) -> None:
        if bound > self._progress.dual_bound:
            certificate.raise_bound(self._ledger, self._attainable(bound))

    def count(self, work: int) -> None:
        """Count work that is done outside the kernels."""
        self.clock[0].work += work

    def run(self, kernel: Callable[..., T], *arguments: Any) -> T:
        """Call a kernel, which belongs in `Tuning.kernels`. Compiling it is off the clock."""
        if self._timer.is_interpreted:
            return background.until(self._timer.is_up, partial(_interpret, kernel, arguments))
        if not compiler.has_compiled(kernel):
            with self._timer.suspended():
                compiler.compiled(kernel)
        return compiler.compiled(kernel)(*arguments)


def _interpret(kernel: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    with np.errstate(all="ignore"):  # as in compiled code
        return kernel(*arguments)
