"""A rule is a small function for one axis. Ours and a user's are made the same way."""

import inspect
import math
import re
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from bnbexp.core import code
from bnbexp.errors import InputError, unknown

Function = Callable[..., Any]
Value = bool | int | float | str | None  # of a parameter
_SWITCHES = dict.fromkeys(("on", "yes", "true", "1"), True)
_SWITCHES |= dict.fromkeys(("off", "no", "false", "0"), False)
RULE_AXES = ("selection", "branching", "bounding", "rounding")


@dataclass(frozen=True)
class Rule:
    """Two rules are the same only if their functions are: a name proves nothing."""

    name: str
    axis: str
    function: Function  # or a class, whose objects are called
    problems: tuple[str, ...] = ()  # none named: all
    built_in: bool = False
    digest: str = ""  # of the content of its plug-in file
    compile: bool = True
    given: tuple[tuple[str, Value], ...] = ()  # the parameters that were set
    promise: Function | None = None  # of a profile rule: from the tolerance to a ratio

    @property
    def file(self) -> str:
        return code.code_of(self.function).co_filename

    @property
    def place(self) -> str:
        return code.place_of(self.function)

    @property
    def title(self) -> str:
        """Return the name with its parameters, such as BLEND(w=0.1)."""
        settings = ", ".join(f"{name}={value!r}" for name, value in self.given)
        return f"{self.name}({settings})" if settings else self.name

    def describe(self) -> str:
        """Return the words with which a message about a user's rule opens."""
        return f"{self.place}: the {self.axis.removesuffix('s')} rule {self.title}"

    @cached_property
    def parameters(self) -> dict[str, Value]:
        """Return each argument whose default is a number or a word, with its value."""
        arguments = inspect.signature(self.function).parameters.values()
        return {a.name: a.default for a in arguments if _is_value(a.default)} | dict(self.given)

    def with_parameters(self, values: Mapping[str, Any]) -> "Rule":
        given = dict(self.given)
        for name, value in values.items():
            value = value.item() if hasattr(value, "dtype") and not value.shape else value
            if name not in self.parameters:
                cause = unknown("parameter", name, self.parameters or ["-"])
                raise InputError(f"{self.describe()}: {cause}")
            if not _is_value(value) or (isinstance(value, float) and not math.isfinite(value)):
                raise InputError(
                    f"{self.describe()}: {name} takes a number or one word, not {value!r:.40}"
                )
            try:
                given[name] = like_its_default(value, self.parameters[name])
            except InputError as error:
                raise InputError(f"{self.describe()}: {name} {error}") from None
        return replace(
            self, given=tuple((name, given[name]) for name in self.parameters if name in given)
        )

    def for_one_search(self) -> Function:
        """Return what is called with a node."""
        if isinstance(self.function, type):
            return self.function(**dict(self.given))
        if not self.given or not self.compile:
            return partial(self.function, **dict(self.given)) if self.given else self.function
        old: Any = self.function  # Numba takes a default for a constant
        arguments = inspect.signature(old).parameters.values()
        defaults = [
            self.parameters.get(a.name, a.default) for a in arguments if a.default is not a.empty
        ]
        return types.FunctionType(
            old.__code__, old.__globals__, None, tuple(defaults), old.__closure__
        )


def like_its_default(value: Any, default: Any) -> Any:
    """Give a parameter's value the meaning that its default suggests. To Python, "off" is true."""
    if isinstance(default, bool) and value is not None:
        if (word := str(value).lower()) not in _SWITCHES:
            raise InputError(f"takes on or off, or true or false, and not {value!r:.40}")
        return _SWITCHES[word]
    if type(default) in (int, float) and isinstance(value, str) and re.fullmatch(r"-?\d+", value):
        value = int(value)  # a config keeps 010 as text
    return float(value) if type(default) is float and type(value) is int else value


def _is_value(value: object) -> bool:
    is_word = isinstance(value, str) and re.fullmatch(r"[\w.+/-]*", value)
    return value is None or isinstance(value, int | float) or bool(is_word)


def selection_rule(function: Function | None = None, *, compile: bool = True) -> Any:
    """Make `function` into a selection rule, which returns a node's priority.

    The open node with the highest priority is selected next. The rule serves every problem. With
    `compile=False` the function stays plain Python, and may be a class with `__call__`. Otherwise
    Numba compiles it.
    """
    if isinstance(function, str):
        raise TypeError("a selection rule serves every problem; write @selection_rule")
    make = partial(_users_rule, "selection", (), compile)
    return make if function is None else make(function)


def branching_rule(*problems: str, compile: bool = True) -> Callable[[Function], Rule]:
    """Make a function into a branching rule, which returns the free item or job to fix at a node.

    `problems` are the names of the problems that it serves, such as "knapsack". With
    `compile=False` the function stays plain Python, and may be a class with `__call__`. Otherwise
    Numba compiles it.
    """
    return _for_problems("branching", problems, compile)


def bounding_rule(*problems: str, compile: bool = True) -> Callable[[Function], Rule]:
    """Make a function into a bounding rule, which returns a bound on a node's best solution.

    The search uses the tighter of this bound and the relaxation's, so its result rests on your
    rule. `problems` are the names of the problems that it serves, such as "knapsack". With
    `compile=False` the function stays plain Python, and may be a class with `__call__`. Otherwise
    Numba compiles it.
    """
    return _for_problems("bounding", problems, compile)


def rounding_rule(*problems: str, compile: bool = True) -> Callable[[Function], Rule]:
    """Make a function into a rounding rule, which returns a feasible solution for a node.

    A solution is an integer array with each item's place, or -1 for an item that is left out.
    `problems` are the names of the problems that it serves, such as "knapsack". With
    `compile=False` the function stays plain Python, and may be a class with `__call__`. Otherwise
    Numba compiles it.
    """
    return _for_problems("rounding", problems, compile)


def profile_rule(*problems: str, promise: Function | None = None) -> Callable[[Function], Rule]:
    """Make a profile rule for the named `problems`, from a function in plain Python.

    The function gets a node, and returns anything hashable, or None. The node is held back if an
    opened node of its depth gave an equal answer, and None holds nothing. The reported bound stays
    true whatever the rule does.

    `promise` maps the tolerance to the ratio of value to optimum that you claim for the rule.
    `bnbexp verify` checks it, and it changes no status and no bound.
    """
    check_problems("profile_rule", problems)
    if not (promise is None or callable(promise)):
        raise TypeError("promise takes a function, such as lambda epsilon: (1 + epsilon) ** 2")
    return lambda rule: replace(_users_rule("profiles", problems, False, rule), promise=promise)


def check_problems(decorator: str, problems: tuple[str, ...]) -> None:
    if not problems or not all(isinstance(problem, str) for problem in problems):
        line = f'@bnbexp.{decorator}("knapsack")'
        raise TypeError(f"name the problem in brackets after the decorator, as in {line}")


def _for_problems(
    axis: str, problems: tuple[str, ...], compile: bool
) -> Callable[[Function], Rule]:
    check_problems(f"{axis}_rule", problems)
    return partial(_users_rule, axis, problems, compile)


def _users_rule(axis: str, problems: tuple[str, ...], compile: bool, function: Function) -> Rule:
    function = getattr(function, "py_func", function)  # someone may have added @njit
    code.code_of(function)
    if compile and isinstance(function, type):
        raise TypeError(f"{function.__name__} is a class, and so needs compile=False")
    return Rule(function.__name__.upper(), axis, function, problems, compile=compile)
