"""A rule's or a helper's address, for the loop to call."""

import re
from collections.abc import Callable
from typing import Any

import numba

from bnbexp.core.rules import Node, Rule
from bnbexp.errors import InputError
from bnbexp.jit.compiler import compile_rule
from bnbexp.search.operations import Request

_NOISE = re.compile(r"\x1b\[[0-9;]*m|Failed in nopython mode pipeline.*| of type \w+Node\(.*")
_addresses: dict[tuple[Any, type], int] = {}


def address(rule: Rule, branching_view: Any) -> int:
    """Compile the rule if this process has not yet; InputError if that fails."""
    view = Node(0.0, 0.0, 0, 0, 0) if rule.axis == "selection" else branching_view
    key = (rule.function, type(view))
    if key not in _addresses:
        result = numba.float64 if rule.axis == "selection" else numba.int64
        try:
            compiled = compile_rule(rule.function, result(_read_only(view)), rule.built_in)
        except Exception as error:
            if rule.built_in:
                raise
            raise InputError(
                f"{describe(rule)} does not compile: {_gist(error)}\n"
                f"A {rule.axis} rule is Numba code; it sees node.{', node.'.join(view._fields)}."
            ) from None
        _addresses[key] = compiled.address
    return _addresses[key]


def helper_address(helper: Callable[[Request], float] | None, problem: Any) -> int:
    if helper is None:
        return 0
    key = (helper, type(problem))
    if key not in _addresses:
        signature = numba.float64(numba.typeof(Request(problem, 0.0, 0.0, 0.0, 0)))
        _addresses[key] = compile_rule(helper, signature, True).address
    return _addresses[key]


def describe(rule: Rule) -> str:
    code = rule.function.__code__
    where = f"{rule.source or code.co_filename}, line {code.co_firstlineno}"
    return f"{where}: the {rule.axis} rule {rule.name}"


def _read_only(view: Any) -> Any:
    kinds = [numba.typeof(field) for field in view]
    kinds = [k.copy(readonly=True) if isinstance(k, numba.types.Array) else k for k in kinds]
    return numba.types.BaseTuple.from_types(kinds, type(view))


def _gist(error: Exception) -> str:
    """The first lines of Numba's message, which go on to quote its own internals."""
    lines = [line.strip() for line in _NOISE.sub("", str(error)).splitlines() if line.strip()]
    return " ".join(lines[:2] if lines[0].endswith(":") else lines[:1])[:300]
