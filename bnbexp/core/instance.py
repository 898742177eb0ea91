"""What every instance offers, whatever its problem."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Integral
from typing import Any, ClassVar

from bnbexp.core.numbers import Number, plain
from bnbexp.errors import RunError

Assignment = Sequence[int | None]


class Instance(ABC):
    """n items or jobs for m knapsacks or machines. Treat it as immutable.

    An instance keeps the numbers as given, and beside them whole numbers on which all arithmetic
    is exact. An objective value in those whole numbers is the user's value times `_scale`.
    """

    problem: ClassVar[str]
    n: int
    m: int
    name: str
    _scale: Fraction

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The instance in its JSON form."""

    @abstractmethod
    def _objective(self, assignment: Assignment) -> int:
        """The scaled value of a well-formed assignment; RunError if it is infeasible."""

    def evaluate(self, assignment: Assignment) -> Number:
        """The value of a solution, worked out exactly. Raises RunError if it is infeasible."""
        if len(assignment) != self.n:
            raise RunError(f"the solution has {len(assignment)} entries, not {self.n}")
        for place in set(assignment):
            if place is not None and (not isinstance(place, Integral) or not 0 <= place < self.m):
                raise RunError(f"the solution names place {place!r}, but m is {self.m}")
        return self._unscaled(self._objective(assignment))

    def _unscaled(self, value: Number) -> Number:
        if self._scale == 1:
            return int(value) if value == int(value) else value
        return plain(Fraction(value) / self._scale)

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
