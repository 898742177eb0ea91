"""This module holds what every instance offers, whatever its problem."""

import copy
import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bnbexp.core.numbers import MAX_BINS, MAX_ITEMS, MAX_PAIRS, Number, check_size, plain
from bnbexp.errors import RunError

Ints = np.ndarray[Any, np.dtype[np.int64]]
Assignment = Sequence[int | None]


def as_places(assignment: Assignment) -> Ints:
    return np.array([-1 if place is None else place for place in assignment], np.int64)


class Certified(NamedTuple):
    value: Number
    bound: Number
    precision: float  # relative; 0 where the search was exact


class Instance(ABC):
    """Every instance belongs to this class. Do not change one after you have made it.

    - `problem` is the problem's name, and `name` is the instance's own.
    - `n` is the number of items or jobs, and `m` the number of knapsacks or machines.
    - `item_names` and `place_names` are the names that they were given, or None.
    - `scaled` has the whole numbers that the search uses. It is not public.
    """

    problem: ClassVar[str]
    n: int
    m: int
    name: str
    scaled: Any  # each problem has a type of its own for it
    # From a table or a DataFrame. They are no part of the instance's identity.
    item_names: tuple[str, ...] | None = None
    place_names: tuple[str, ...] | None = None
    limits: ClassVar[tuple[int, int, int | None]] = (MAX_ITEMS, MAX_BINS, MAX_PAIRS)

    @classmethod
    def check_size(cls, n: int, m: int) -> None:
        check_size(n, m, cls.limits)

    @classmethod
    def cells(cls, n: int, m: int) -> int:
        """Return what an instance of this size costs to hold and to search."""
        return n * m

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Instance":
        return cls(**data)

    @classmethod
    def from_text(cls, text: str) -> "list[Instance] | None":
        """Read with the problem's own reader, or return None if it has none."""
        return None

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the instance in its JSON form."""

    @property
    @abstractmethod
    def magnitude(self) -> int:
        """No number in an integer program of the instance is larger."""

    @abstractmethod
    def objective_of(self, places: Ints) -> int:
        """Return the scaled value of these places, in which -1 leaves an item out.

        An infeasible solution raises RunError.
        """

    def objective(self, assignment: Assignment) -> int:
        """Return the scaled value of a well-formed assignment."""
        return self.objective_of(as_places(assignment))

    def made_feasible(self, assignment: Assignment) -> Assignment:
        """Return a solution in the rounded numbers, changed where the user's own do
        not allow it.
        """
        return assignment

    def evaluate(self, assignment: Assignment) -> Number:
        """Return the value of a solution, or raise `RunError` if it is infeasible.

        `assignment` has each item's knapsack or machine, counting from 0, or None for an item that
        is left out.
        """
        if len(assignment) != self.n:
            raise RunError(f"the solution has {len(assignment)} entries, not {self.n}")
        given = list(assignment)
        places = {entry: self._place(entry) for entry in set(given)}
        solution = [places[entry] for entry in given]
        return self._value(solution, self.objective(solution))

    def _place(self, entry: Any) -> int | None:
        """pandas turns a list with None in it into floats with NaN, or into its own NA."""
        if entry is None or str(entry) in ("nan", "<NA>"):
            return None
        if not isinstance(entry, Real) or not 0 <= entry < self.m or entry % 1:  # type: ignore[operator]
            raise RunError(f"the solution names place {entry!r}, but m is {self.m}")
        return int(entry)  # type: ignore[call-overload]

    def _value(self, assignment: Assignment, objective: int) -> Number:
        """Work the value out in the user's own numbers, where the scaled ones are rounded."""
        return self.unscaled(objective)

    def certify(self, assignment: Assignment, objective: int, bound: Number) -> Certified:
        """Turn a solution, its objective and a scaled bound into the user's units."""
        value = self._value(assignment, objective)
        if self.scaled.exact:
            return Certified(value, self.unscaled(bound), 0.0)
        safe = self._safe_bound(bound)
        error = abs(self._safe_bound(objective) - value) / (min(value, safe or value) or 1)
        return Certified(value, safe, 1.01 * error + 1e-15)

    def safe_bound(self, bound: Number) -> Number:
        """Turn a bound on the scaled problem into one on the user's problem."""
        return self.unscaled(bound) if self.scaled.exact else self._safe_bound(bound)

    @abstractmethod
    def _safe_bound(self, bound: Number) -> Number:
        """Return a bound on the user's problem, from one on a scaled problem
        with rounded numbers.
        """

    def item_name(self, item: int) -> str:
        return self.item_names[item] if self.item_names else str(item)

    def place_name(self, place: int) -> str:
        return self.place_names[place] if self.place_names else str(place)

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
        """The digest identifies the instance by its content.

        Stored files rely on it: never change it.
        """
        text = json.dumps([self.problem, self.to_dict()], sort_keys=True, separators=(",", ":"))
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def seed_text(self) -> str:
        """Return the text from which a run's random numbers are seeded."""
        return self.digest

    def json_form(self) -> dict[str, Any]:
        """Return what a file must hold to be read as this instance."""
        return self.to_dict()

    @property
    def original(self) -> Any:
        """Return the object that a user's code is given."""
        return self

    def copy(self) -> "Instance":
        """Return a copy for a user's code, which may change what it is given."""
        return copy.deepcopy(self)

    def for_one_run(self) -> "Instance":
        """Return the instance in a form in which no run can change what another sees."""
        return self

    def as_stored(self) -> "Instance":
        """Return the instance as a study stores it."""
        return self

    @property
    def solutions_to_try(self) -> int:
        """Return how many solutions `best_by_enumeration` would try, or 0 if it cannot."""
        return 0

    def best_by_enumeration(self) -> list[int] | None:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: n={self.n}, m={self.m}>"
