"""What every instance offers, whatever its problem."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar, NamedTuple

from bnbexp.core.numbers import Number, check_size, plain
from bnbexp.errors import RunError

Assignment = Sequence[int | None]


class Certified(NamedTuple):
    """In the user's units."""

    value: Number
    bound: Number
    precision: float  # relative; 0 where the search was exact


class Instance(ABC):
    """n items or jobs for m knapsacks or machines. Treat it as immutable.

    An instance keeps the numbers as given, and in `scaled` the whole numbers that the search uses.
    An objective value in those is the user's value times `scaled.scale`.
    """

    problem: ClassVar[str]
    n: int
    m: int
    name: str
    scaled: Any  # each problem has a type of its own for it

    @classmethod
    def check_size(cls, n: int, m: int) -> None:
        check_size(n, m)

    @classmethod
    def cells(cls, n: int, m: int) -> int:
        """What an instance of this size costs to hold and to search."""
        return n * m

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The instance in its JSON form."""

    @property
    @abstractmethod
    def magnitude(self) -> int:
        """No number in an integer program of the instance is larger."""

    @abstractmethod
    def objective(self, assignment: Assignment) -> int:
        """The scaled value of a well-formed assignment; RunError if it is infeasible."""

    def evaluate(self, assignment: Assignment) -> Number:
        """The value of a solution, worked out exactly. Raises RunError if it is infeasible."""
        if len(assignment) != self.n:
            raise RunError(f"the solution has {len(assignment)} entries, not {self.n}")
        for place in set(assignment):
            if place is not None and (not isinstance(place, Integral) or not 0 <= place < self.m):
                raise RunError(f"the solution names place {place!r}, but m is {self.m}")
        return self.unscaled(self.objective(assignment))

    def certify(self, assignment: Assignment, objective: int, bound: Number) -> Certified:
        """From a solution, its objective, and a bound on the scaled problem."""
        return Certified(self.unscaled(objective), self.unscaled(bound), 0.0)

    def unscaled(self, value: Number) -> Number:
        if self.scaled.scale == 1:
            return int(value) if value == int(value) else value
        return plain(Fraction(value) / self.scaled.scale)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from the first release has the given numbers, but no `scaled`."""
        vars(self).update(state)
        if "scaled" not in state:
            data = self.to_dict()
            vars(self).clear()
            type(self).__init__(self, **data, name=state["name"])  # type: ignore[call-arg]

    @cached_property
    def digest(self) -> str:
        """Identifies the instance by content. Stored files rely on it: never change it."""
        text = json.dumps([self.problem, self.to_dict()], sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: n={self.n}, m={self.m}>"
