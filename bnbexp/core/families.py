"""A family is a generator of instances. Ours and a user's are made the same way."""

import dis
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bnbexp.core.code import place_of
from bnbexp.core.rules import check_problems
from bnbexp.errors import InputError

REQUIRED = inspect.Parameter.empty


@dataclass(frozen=True)
class Family:
    name: str
    function: Callable[..., Any]
    problems: tuple[str, ...]
    ignored: tuple[str, ...] = ()  # parameters that it reads to no purpose

    @property
    def parameters(self) -> dict[str, Any]:
        """Return the arguments after n, m and the generator, each with its default or REQUIRED."""
        found = list(inspect.signature(self.function).parameters.values())[3:]
        return {p.name: p.default for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    @property
    def used(self) -> set[str]:
        """Return the parameters that its code reads, or all where we cannot tell."""
        code = self.function.__code__
        if hasattr(self.function, "__wrapped__") or {"locals", "vars", "eval"} & set(code.co_names):
            return set(self.parameters)
        read = [step.argval for step in dis.get_instructions(code) if "LOAD_FAST" in step.opname]
        names = (name for each in read for name in (each if isinstance(each, tuple) else [each]))
        return {*names, *code.co_cellvars}.difference(self.ignored)

    def describe(self) -> str:
        return f"{place_of(self.function)}: the family {self.name}"

    def __call__(self, n: int, m: int, seed: int = 0, **parameters: Any) -> Any:
        """`RandomState` is used because its stream is frozen across NumPy versions."""
        return self.function(n, m, np.random.RandomState(seed), **parameters)


def instance_family(*problems: str) -> Callable[[Callable[..., Any]], Family]:
    """Make a function into a family of instances, which is named after the function.

    `problems` are the names of the problems that it serves, such as "knapsack". The function gets
    n, m, a seeded `numpy.random.RandomState` and any parameters of its own, and returns an
    instance.
    """
    check_problems("instance_family", problems)
    return lambda function: Family(function.__name__.lower(), function, problems)


def require_m(m: int, wanted: int) -> None:
    if m != wanted:
        raise InputError(f"this family needs m = {wanted}")
