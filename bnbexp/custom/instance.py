"""An object of a user's class, as an `Instance`."""

import hashlib
import itertools
import json
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bnbexp.core.code import code_of, fingerprint, place_of
from bnbexp.core.instance import Assignment, Instance, Ints
from bnbexp.core.numbers import MAX_BINS, MAX_ITEMS, Number
from bnbexp.errors import InputError, RunError, where_raised
from bnbexp.problems import instance_from

ARGUMENTS = "bnbexp_arguments"  # the attribute in which an object keeps what it was made from


class Unscaled(NamedTuple):
    """The search works on the user's own numbers."""

    scale: Fraction = Fraction(1)
    exact: bool = True


class UsersInstance(Instance):
    """`declare` makes a subclass for each problem."""

    users_class: ClassVar[Any] = None  # None if only a result folder's outline of it is known
    maximise: ClassVar[bool]
    code_digest: ClassVar[str] = ""  # of the plug-in that the class came from
    origin: ClassVar[Any] = None  # calling it declares the class in another process
    limits = (MAX_ITEMS, MAX_BINS, None)
    scaled = Unscaled()

    def __init__(self, thing: Any) -> None:
        self.thing, self.name = thing, ""
        self.n = self._count("n", None, 0, MAX_ITEMS)
        self.m = self._count("m", 1, 0, 10**9) or 1
        self.choices = self._count("choices", 2, 1, MAX_BINS)

    def _count(self, name: str, default: int | None, least: int, most: int) -> int:
        count = getattr(self.thing, name, default)
        if not isinstance(count, int | np.integer) or not least <= count <= most:
            wanted = f"a whole number from {least} to {most:,}"
            raise self.fault("__init__", f"must set self.{name} to {wanted}, not {count!r:.40}")
        return int(count)

    @classmethod
    def cells(cls, n: int, m: int) -> int:
        return n

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Instance:
        if cls.users_class is None:
            raise InputError(f"the class of the problem {cls.problem} is not loaded")
        try:
            thing = cls.users_class(**as_json(data))  # a copy, which the class may change
        except Exception as error:
            raise cls.raised("__init__", error) from error
        return cls(thing)

    @classmethod
    def describe(cls, method: str) -> str:
        function = getattr(cls.users_class, method)
        function = getattr(function, "__wrapped__", function)
        return f"{place_of(function)}: the method {method} of {cls.users_class.__name__}"

    @classmethod
    def fault(cls, method: str, what: str) -> InputError:
        return InputError(f"{cls.describe(method)} {what}")

    @classmethod
    def raised(cls, method: str, error: BaseException) -> InputError:
        file = code_of(cls.users_class.evaluate).co_filename
        return cls.fault(method, f"raised an error: {where_raised(error, file)}")

    @property
    def original(self) -> Any:
        return self.thing

    def to_dict(self) -> dict[str, Any]:
        arguments = getattr(self.thing, ARGUMENTS, "the object does not keep them")
        if isinstance(arguments, str):
            raise self.fault(
                "__init__", f"got arguments that cannot be stored as JSON: {arguments}"
            )
        return arguments

    def json_form(self) -> dict[str, Any]:
        return {"problem": self.problem, **self.to_dict()}

    @cached_property
    def seed_text(self) -> str:
        return json.dumps(getattr(self.thing, ARGUMENTS, ""), sort_keys=True)

    @cached_property
    def digest(self) -> str:
        """The class is part of it, so that editing the class recomputes runs and optima alike."""
        code = self.code_digest or fingerprint(self.users_class)
        text = json.dumps([self.problem, code, self.to_dict()], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self).origin, self.problem, self.to_dict(), self.name)

    @property
    def magnitude(self) -> int:
        return 0

    def solution(self, given: Any) -> list[int]:
        """As plain integers. ValueError if it is no choice for each item."""
        try:
            choices = list(map(_whole, given))
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{given!r:.60} is no list of integers") from None
        if len(choices) != self.n or not all(0 <= choice < self.choices for choice in choices):
            wanted = f"{self.n} choices from 0 to {self.choices - 1}"
            raise ValueError(f"a solution has {wanted}, unlike {choices!r:.60}")
        return choices

    def value_of(self, solution: list[int]) -> Number:
        """ValueError if it is infeasible."""
        try:
            value = self.thing.evaluate(solution)
        except ValueError:
            raise
        except Exception as error:
            raise self.raised("evaluate", error) from error
        return value if type(value) is int else self.number("evaluate", value, finite=True)

    def number(self, method: str, given: Any, finite: bool) -> float:
        if not isinstance(given, Real) or math.isnan(given) or (finite and math.isinf(given)):
            raise self.fault(
                method, f"must give a{' finite' if finite else ''} number, not {given!r:.60}"
            )
        return float(given)

    def evaluate(self, assignment: Assignment) -> Number:
        try:
            return self.unscaled(self.value_of(self.solution(assignment)))
        except InputError:
            raise
        except ValueError as error:
            raise RunError(f"the solution is infeasible: {error}") from None

    def objective_of(self, places: Ints) -> Any:
        return self.evaluate(places.tolist())

    def unscaled(self, value: Number) -> Number:
        return int(value) if math.isfinite(value) and value == int(value) else float(value)

    def _safe_bound(self, bound: Number) -> Number:
        return bound

    @property
    def solutions(self) -> int:
        """How many there are to try, up to a number that is far too many."""
        return self.choices ** min(self.n, 64)

    def best_by_enumeration(self) -> list[int] | None:
        best, record, sign = None, -math.inf, 1 if self.maximise else -1
        for solution in itertools.product(range(self.choices), repeat=self.n):
            try:
                worth = sign * self.value_of(list(solution))
            except InputError:
                raise
            except ValueError:
                continue
            if worth > record:
                best, record = list(solution), worth
        return best


def _whole(choice: Any) -> int:
    """True and 1.0 count as 1."""
    is_number = isinstance(choice, float | np.floating | np.bool_)
    return int(choice) if is_number and choice % 1 == 0 else operator.index(choice)


def _rebuilt(
    origin: Callable[[], object] | None, problem: str, data: dict[str, Any], name: str
) -> Instance:
    if origin:
        origin()
    return instance_from(problem, data, name)


def as_json(value: Any) -> Any:
    """A copy in JSON's types. TypeError if there is none."""
    if value is None or type(value) in (bool, int, float, str):
        return value
    if hasattr(value, "tolist"):
        return as_json(value.tolist())
    if isinstance(value, list | tuple | range):
        return [part if type(part) is int else as_json(part) for part in value]
    if isinstance(value, set | frozenset):
        return as_json(sorted(value))
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: as_json(part) for key, part in value.items()}
    raise TypeError(f"{value!r:.40} is no number, text, list, or dict with keys of text")
