"""This module holds an integer program in a form that every library solver can be given."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from bnbexp.core.instance import Assignment
from bnbexp.core.numbers import MAX_PAIRS
from bnbexp.errors import RunError

T = TypeVar("T")
Terms = list[tuple[int, int]]  # (variable, coefficient)

_deadline = ContextVar("deadline", default=math.inf)


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Within this block, building or handing over a program raises TimeoutError when it is late."""
    token = _deadline.set(time.perf_counter() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


def seconds_left() -> float:
    if (left := _deadline.get() - time.perf_counter()) <= 0:
        raise TimeoutError
    return left


def in_time(things: Iterable[T]) -> Iterator[T]:
    for thing in things:
        seconds_left()
        yield thing


class Inexact(RunError):
    """`decode` raises this if the solver's solution is feasible only within a tolerance."""


@dataclass
class Mip:
    """A program has variables in [0, upper], and rows `terms <= side` or `terms == side`."""

    maximise: bool
    decode: Callable[[Sequence[int]], Assignment] = field(init=False)
    upper: list[int] = field(default_factory=list)
    objective: Terms = field(default_factory=list)
    at_most: list[tuple[Terms, int]] = field(default_factory=list)
    equal: list[tuple[Terms, int]] = field(default_factory=list)
    # A user's program may differ from ours in these:
    factor: Fraction = Fraction(1)  # its objective is the instance's scaled one, times this
    is_whole: bool = True  # so is every number in its objective, as in its rows
    may_be_infeasible: bool = False
    choice_variables: int = 0  # the first ones, which are 0 or 1 and say what the solution is
    continuous: set[int] = field(default_factory=set)  # variables that need not be whole

    def variable(self, upper: int = 1) -> int:
        self.upper.append(upper)
        return len(self.upper) - 1

    def refine(self, variable: int, steps: int) -> None:
        """Let a continuous variable count whole steps, of which this many made a unit.

        The objective is left to the caller.
        """

        def refined(terms: Terms, side: int) -> tuple[Terms, int]:
            if not (own := dict(terms).get(variable)):
                return terms, side
            divisor = math.gcd(own, steps)
            factor = steps // divisor
            scaled = [(v, c // divisor if v == variable else c * factor) for v, c in terms]
            return scaled, side * factor

        self.at_most = [refined(*row) for row in self.at_most]
        self.equal = [refined(*row) for row in self.equal]
        self.upper = [top * steps if v == variable else top for v, top in enumerate(self.upper)]
        self.continuous = self.continuous - {variable}

    def binary_matrix(self, n: int, m: int) -> list[list[int]]:
        """Add variables x[j][i] for "j goes to i", from which the solution is decoded."""
        if n * m > MAX_PAIRS:
            raise RunError(f"a solver's model may have up to {MAX_PAIRS:,} pairs, not {n * m:,}")
        x = [[self.variable() for _ in range(m)] for _ in in_time(range(n))]
        self.decode = lambda values: [
            next((i for i, variable in enumerate(row) if values[variable]), None) for row in x
        ]
        return x

    @property
    def magnitude(self) -> int:
        """Return the largest number in the program."""
        rows = [*self.at_most, *self.equal, (self.objective, 0)]
        sizes = [abs(c) for terms, _ in rows for _, c in terms] + [abs(side) for _, side in rows]
        return max(sizes + self.upper)
