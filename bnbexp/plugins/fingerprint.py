"""This module holds the walk over a user's function or class and all that it reads.

It gives a hash, by which an edit shows, and the names that the code mentions.
"""

import dis
import functools
import hashlib
import inspect
import io
import os
import pickle
import re
import types
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple

from bnbexp.plugins.libraries import is_users_module
from bnbexp.plugins.loading import imported_files, users_file
from bnbexp.search.model import Model

# What Python notes in a class. Since 3.14, its annotations appear there only once they are read.
_NOTES = ("__module__", "__firstlineno__", "__slotnames__", "__annotat", "__dataclass", "__static_")
_DEEPEST = 100  # the walk would otherwise pass Python's limit on recursion
_HOLDERS = ("py_func", "__func__", "fget", "function")  # attributes that hold a function
# In a cache, a partial, a cached property or a vectorised function: the code, and what it is given.
_WRAPPED, _GIVEN = ("__wrapped__", "func", "pyfunc"), ("args", "keywords", "otypes")


class _Walk(NamedTuple):
    folder: str  # where a plug-in lies is no part of what it does
    mentioned: set[str]  # the names in the code, and those of the libraries that it reaches
    caches: list[Any]  # the functions that remember their answers


def fingerprint(thing: Any, folder: str = "") -> str:
    """Hash a function or class and all that it reads. Running it anew gives the same hash."""
    content = _content(thing, _Walk(folder, set(), []))
    return hashlib.sha256(repr(content).encode()).hexdigest()[:12]


def clear_caches(thing: Any) -> None:
    """Make its functions forget what they have read, so that we see them open their files."""
    _content(thing, walk := _Walk("", set(), []))
    for cached in walk.caches:
        cached.cache_clear()


def may_read(model: Model, axis: str, name: str) -> bool:
    """Return whether the rule may use this name. One that does not is spared what it would cost."""
    if not model.has_users_rule(axis):
        return False
    rule, mentioned = model.rule(axis), set[str]()
    if rule.compile:
        with model.timer.suspended():
            _content(rule.function, _Walk("", mentioned, []))
    return not rule.compile or name in mentioned


def _content(
    value: Any,
    walk: _Walk,
    within: frozenset[int] = frozenset(),
    names: tuple[str, ...] = (),
) -> Any:
    if isinstance(value, types.FunctionType) and not hasattr(value, "registry"):
        value = inspect.unwrap(value, stop=_is_users_decorator)
    if id(value) in within or len(within) > _DEEPEST:
        return None

    def of(*parts: Any) -> list[Any]:
        return [_content(part, walk, within | {id(value)}, names) for part in parts]

    if callable(value) or isinstance(value, types.ModuleType):
        owner = type(getattr(value, "__self__", None))  # as after `from random import choice`
        home = getattr(value, "__module__", None) or getattr(value, "__name__", "")
        walk.mentioned.update(re.findall("[a-z]+", f"{owner.__module__} {home}"))
    if isinstance(value, types.CodeType):
        return _instructions(value)
    if isinstance(value, types.FunctionType) and hasattr(value, "registry"):  # a singledispatch
        return of(dict(value.registry))
    if isinstance(value, types.FunctionType | type | types.ModuleType) and not _is_users_code(
        value
    ):
        return value.__name__
    if isinstance(value, types.FunctionType):
        walk.mentioned.update(names := tuple(names_in(value.__code__)))
        modules = imported_files(value.__code__, users_file)
        return of(value.__code__, *_reads(value), *(file.read_bytes() for file in modules))
    if isinstance(value, type):
        members = {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(_NOTES) and not isinstance(member, types.GetSetDescriptorType)
        }
        return of(value.__bases__, members)
    if isinstance(value, types.ModuleType):
        return of(*(vars(value)[name] for name in names if name in vars(value)))
    is_users_object = _is_users_code(type(value)) and getattr(value, "__dict__", None)
    for attribute in () if is_users_object else _HOLDERS:
        if isinstance(inner := getattr(value, attribute, None), types.FunctionType | type):
            return of(inner, getattr(value, "__self__", None))
    if isinstance(value, list | tuple):
        return of(*value)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, of(*value)))
    if isinstance(value, dict):
        return of(*value.items())
    if isinstance(value, str | PurePath) and walk.folder:
        return str(value).replace(walk.folder, "")
    if value is None or isinstance(value, int | float | str | bytes):
        return value
    if _is_users_code(type(value)):
        slots = [object.__getstate__(value)] if hasattr(value, "__slots__") else []
        return of(type(value), getattr(value, "__dict__", None), *slots)
    if wrapped := [getattr(value, name) for name in _WRAPPED if _has_code(value, name)]:
        walk.caches.extend([value] * hasattr(value, "cache_clear"))
        return of(type(value), *wrapped, *(getattr(value, name, None) for name in _GIVEN))
    try:
        return hashlib.sha256(_pickled(value, of)).hexdigest()
    except Exception:  # a lock, a file or the like
        return type(value).__name__


@functools.lru_cache(1000)
def _instructions(code: types.CodeType) -> Any:
    """Return the instructions without their file and lines."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    return _content([code.co_varnames, steps], _Walk("", set(), []))


def _has_code(value: Any, attribute: str) -> bool:
    return callable(inspect.getattr_static(value, attribute, None)) or (
        isinstance(value, partial) and attribute == "func"
    )


def _pickled(value: Any, content_of: Callable[[Any], Any]) -> bytes:
    """Pickle the content of the user's functions and classes, where pickle would give a name."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: Any) -> str | None:
            is_code = isinstance(part, types.FunctionType | type) or _has_code(part, "__wrapped__")
            return repr(content_of(part)) if is_code and _is_users_code(part) else None

    Pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


def _is_users_code(thing: Any) -> bool:
    if isinstance(thing, types.FunctionType) and hasattr(thing, "__wrapped__"):
        if _is_users_decorator(thing):  # it may have taken the name of a library's function
            return True
    is_module = isinstance(thing, types.ModuleType)
    return is_users_module(thing.__name__ if is_module else thing.__module__ or "")


def _reads(function: types.FunctionType) -> list[Any]:
    names = [name for name in names_in(function.__code__) if name in function.__globals__]
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    if {"environ", "getenv"}.intersection(names_in(function.__code__)):
        defaults += [os.environ.get(c) for c in function.__code__.co_consts if isinstance(c, str)]
    return [*map(function.__globals__.get, names), *cells, *defaults]


def _is_users_decorator(function: Any) -> bool:
    return is_users_module(getattr(function, "__globals__", {}).get("__name__", "bnbexp"))
