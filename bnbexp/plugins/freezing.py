"""Compiles a user's function as it stands now.

Numba freezes the globals that a function reads. So it gets a copy of them, and a function is
compiled again when its fingerprint has changed.
"""

import re
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from bnbexp.core.code import code_of
from bnbexp.jit.compiler import prepared_numba
from bnbexp.plugins.fingerprint import fingerprint, names_in

_NOISE = re.compile(r"\x1b\[[0-9;]*m|Failed in nopython mode pipeline.*| of type \w+\(.*")
_LIBRARIES = ("numpy", "numba", "math", "cmath", "builtins", "operator", "random", "heapq")

_dispatchers: dict[Any, Any] = {}


def dispatcher(function: Callable[..., Any]) -> Any:
    """Return the function for Numba, with every index checked. Helpers that it
    calls are included.
    """
    key = code_of(function), fingerprint(function)
    if key not in _dispatchers:
        _dispatchers[key] = _frozen(function, {})
    return _dispatchers[key]


def gist(error: Exception) -> str:
    """Return the first lines of Numba's message, which go on to quote its own internals."""
    lines = [line.strip() for line in _NOISE.sub("", str(error)).splitlines() if line.strip()]
    lines = lines or [type(error).__name__]
    return " ".join(lines[:2] if lines[0].endswith(":") else lines[:1])[:300]


def line_in(error: Exception, file: str) -> int | None:
    """Return the line of the file at which Numba gave up."""
    place = getattr(error, "loc", None)
    return place.line if getattr(place, "filename", None) == file and place else None


def _plain_function(value: Any) -> Any:
    """Return the user's function that a value is, or wraps; else None."""
    value = getattr(value, "py_func", value)
    is_own = isinstance(value, types.FunctionType) and not _is_library(value.__module__ or "")
    return value if is_own else None


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES


def _reads(namespace: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: namespace[name] for name in names if name in namespace}


def _frozen(value: Any, done: dict[int, Any], names: tuple[str, ...] = ()) -> Any:
    """Return a copy that later changes do not reach, with functions wrapped for Numba afresh."""
    if id(value) in done:
        return done[id(value)]
    if function := _plain_function(value):
        names, namespace = tuple(names_in(function.__code__)), {"__name__": __name__}
        cells = tuple(types.CellType() for _ in function.__closure__ or ())
        copy = types.FunctionType(function.__code__, namespace, None, function.__defaults__, cells)
        done[id(value)] = prepared_numba().njit(boundscheck=True)(copy)
        for name, part in _reads(function.__globals__, names).items():
            namespace[name] = _frozen(part, done, names)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = _frozen(original.cell_contents, done, names)
        return done[id(value)]
    if isinstance(value, types.ModuleType) and not _is_library(value.__name__):
        module = types.ModuleType(value.__name__)
        for name, part in _reads(vars(value), names).items():
            setattr(module, name, _frozen(part, done | {id(value): module}, names))
        return module
    return value.copy() if isinstance(value, np.ndarray) else value
