"""This module holds an object of a user's class, as an `Instance`."""

import contextlib
import hashlib
import inspect
import itertools
import json
import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from numbers import Integral, Real
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bnbexp.core.code import code_of, place_of
from bnbexp.core.instance import Assignment, Certified, Instance, Ints
from bnbexp.core.numbers import MAX_BINS, MAX_ITEMS, Number
from bnbexp.core.problem import EXACT_IN_FLOATS
from bnbexp.custom.arguments import decode, encode, has_sets
from bnbexp.errors import InputError, RunError, where_raised
from bnbexp.plugins.fingerprint import fingerprint
from bnbexp.problems import instance_from

FREE = -1  # in place of an item's choice
ARGUMENTS = "bnbexp_arguments"  # the attribute in which an object keeps what it was made from
_FLOAT_PRECISION = 1e-15
_MAX_ENUMERATED = 2**14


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
    def from_dict(cls, data: dict[str, Any]) -> "UsersInstance":
        if cls.users_class is None:
            raise InputError(f"the class of the problem {cls.problem} is not loaded")
        try:
            arguments = decode(data)  # a copy, which the class may change
        except ValueError as error:
            raise InputError(str(error)) from None
        try:
            thing = cls.users_class(**arguments)
        except Exception as error:
            raise cls.raised("__init__", error) from error
        return cls(thing)

    @classmethod
    def has_method(cls, name: str, *arguments: str) -> bool:
        """Return whether the class has a method of this name that takes these arguments.

        A class may use such a name for something else.
        """
        try:
            inspect.signature(getattr(cls.users_class, name)).bind(*arguments)
        except (AttributeError, TypeError, ValueError):
            return False
        return inspect.isroutine(getattr(cls.users_class, name))

    @classmethod
    def from_text(cls, text: str) -> list[Instance] | None:
        if not cls.has_method("read", "text"):
            return None
        try:
            found = cls.users_class.read(text)
        except (Exception, SystemExit) as error:
            raise cls.raised("read", error) from error
        things = found if isinstance(found, list) else [found]
        if not things or not all(isinstance(thing, cls.users_class) for thing in things):
            wanted = f"a {cls.users_class.__name__}, or a list of them"
            raise cls.fault("read", f"must return {wanted}, not {found!r:.60}")
        return [cls(thing) for thing in things]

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
            raise self.fault("__init__", f"got arguments that a study cannot keep: {arguments}")
        return arguments

    def copy(self) -> "UsersInstance":
        copy = self.from_dict(self.to_dict())
        copy.name = self.name
        return copy

    for_one_run = copy  # a method may change its object

    def as_stored(self) -> "UsersInstance":
        """Make the instance again from its arguments, as a study has it.

        InputError if it is then another.
        """
        copy = self.copy()
        for name, value in vars(self.thing).items() if not has_sets(self.to_dict()) else ():
            if name != ARGUMENTS and _differs(value, copy.thing, name):
                raise self.fault(
                    "__init__",
                    f"does not give self.{name} again from the same arguments, which are all that "
                    "a study keeps; set it from an argument, and do not change it afterwards",
                )
        return copy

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
        """Return the solution as plain integers. ValueError if it is no choice for each item."""
        try:
            choices = list(map(_whole, given))
        except (TypeError, ValueError, OverflowError):
            raise ValueError(f"{given!r:.60} is no list of integers") from None
        if len(choices) != self.n or not all(0 <= choice < self.choices for choice in choices):
            wanted = f"{self.n} choices from 0 to {self.choices - 1}"
            raise ValueError(f"a solution has {wanted}, unlike {choices!r:.60}")
        return choices

    def value_of(self, solution: list[int]) -> Number:
        """Raise ValueError if the solution is infeasible."""
        try:
            value = self.thing.evaluate(solution)
        except ValueError:
            raise
        except Exception as error:
            raise self.raised("evaluate", error) from error
        if type(value) is int and abs(value) < EXACT_IN_FLOATS:
            return value
        number = self.number("evaluate", value, finite=True)
        return int(value) if isinstance(value, Integral) else number

    def number(self, method: str, given: Any, finite: bool) -> float:
        with contextlib.suppress(OverflowError):
            if isinstance(given, Real) and not (math.isnan(given) or finite and math.isinf(given)):
                return float(given)
        raise self.fault(
            method, f"must give a{' finite' if finite else ''} number, not {given!r:.60}"
        )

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

    def certify(self, assignment: Assignment, objective: int, bound: Number) -> Certified:
        """The search compares floats, which cannot tell the largest whole numbers apart."""
        if max(abs(objective), abs(bound)) < EXACT_IN_FLOATS or math.isinf(bound):
            return super().certify(assignment, objective, bound)
        return Certified(self.unscaled(objective), self._safe_bound(bound), 2 * _FLOAT_PRECISION)

    def _safe_bound(self, bound: Number) -> Number:
        return self.unscaled(bound + (1 if self.maximise else -1) * _FLOAT_PRECISION * abs(bound))

    @property
    def solutions_to_try(self) -> int:
        count = self.choices ** min(self.n, 64)
        return count if count <= _MAX_ENUMERATED else 0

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


def _differs(value: Any, thing: Any, name: str) -> bool:
    """Return False where that cannot be told, as for a cached property or an odd object."""
    is_cached = isinstance(getattr(type(thing), name, None), cached_property)
    with contextlib.suppress(TypeError, RecursionError, AttributeError):
        return not is_cached and repr(encode(value)) != repr(encode(getattr(thing, name)))
    return False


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
