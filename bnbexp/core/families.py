"""A family is a generator of instances. Ours and a user's are made the same way."""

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

    @property
    def parameters(self) -> dict[str, Any]:
        """Those after n, m and the generator, each with its default or REQUIRED."""
        found = list(inspect.signature(self.function).parameters.values())[3:]
        return {p.name: p.default for p in found if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    def describe(self) -> str:
        return f"{place_of(self.function)}: the family {self.name}"

    def __call__(self, n: int, m: int, seed: int = 0, **parameters: Any) -> Any:
        """`RandomState` is used because its stream is frozen across NumPy versions."""
        return self.function(n, m, np.random.RandomState(seed), **parameters)


def instance_family(*problems: str) -> Callable[[Callable[..., Any]], Family]:
    """Make a family for the named problems, named after the function.

    The function gets n, m, a seeded `numpy.random.RandomState` and any parameters of its own, and
    returns an instance.
    """
    check_problems("instance_family", problems)
    return lambda function: Family(function.__name__.lower(), function, problems)


def require_m(m: int, wanted: int) -> None:
    if m != wanted:
        raise InputError(f"this family needs m = {wanted}")
