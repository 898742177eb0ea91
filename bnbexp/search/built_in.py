"""Marks a kernel as one of our rules."""

from collections.abc import Callable

from bnbexp.core.rules import Function, Rule
from bnbexp.jit.kernels import OPTIONS, inlined


def built_in(name: str, axis: str) -> Callable[[Function], Rule]:
    def make(function: Function) -> Rule:
        return Rule(name, axis, function if function in OPTIONS else inlined(function), (), True)

    return make
