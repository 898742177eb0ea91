"""A rule is a small function for one of the four axes. Ours and a user's are made the same way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bnbexp.jit.kernels import OPTIONS, inlined

Function = Callable[[Any], Any]
RULE_AXES = ("selection", "branching", "bounding", "rounding")


@dataclass(frozen=True)
class Rule:
    """Two rules are the same only if their functions are: a name proves nothing."""

    name: str
    axis: str
    function: Function
    problems: tuple[str, ...] = ()  # none named: all
    built_in: bool = False
    digest: str = ""  # of the content of its plug-in file

    @property
    def file(self) -> str:
        return self.function.__code__.co_filename

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.function.__code__.co_firstlineno}"

    def describe(self) -> str:
        """How a message about a user's rule opens."""
        return f"{self.place}: the {self.axis} rule {self.name}"


def built_in(name: str, axis: str) -> Callable[[Function], Rule]:
    def make(function: Function) -> Rule:
        return Rule(name, axis, function if function in OPTIONS else inlined(function), (), True)

    return make


def selection_rule(function: Callable[[Any], float]) -> Rule:
    """Make a selection rule, named after the function. The highest priority is selected."""
    return _own(function, "selection", ())


def branching_rule(*problems: str) -> Callable[[Callable[[Any], int]], Rule]:
    """Make a branching rule for the named problems. It returns the free item or job to fix."""
    return _for_problems("branching", problems)


def bounding_rule(*problems: str) -> Callable[[Callable[[Any], float]], Rule]:
    """Make a bounding rule for the named problems. It returns a bound on the node's best solution.

    The tighter of this bound and the relaxation's counts. The result then rests on the rule.
    """
    return _for_problems("bounding", problems)


def rounding_rule(*problems: str) -> Callable[[Callable[[Any], Any]], Rule]:
    """Make a rounding rule for the named problems. It returns a feasible solution.

    That is an integer array with each item's knapsack (-1 for none), or each job's machine.
    """
    return _for_problems("rounding", problems)


def check_problems(decorator: str, problems: tuple[str, ...]) -> None:
    if not problems or not all(isinstance(problem, str) for problem in problems):
        raise TypeError(f'name the problem, as in @{decorator}("knapsack")')


def _for_problems(axis: str, problems: tuple[str, ...]) -> Callable[[Function], Rule]:
    check_problems(f"{axis}_rule", problems)
    return lambda function: _own(function, axis, problems)


def _own(function: Function, axis: str, problems: tuple[str, ...]) -> Rule:
    function = getattr(function, "py_func", function)  # someone may have added @njit
    return Rule(function.__name__.upper(), axis, function, problems)
