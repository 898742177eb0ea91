"""A hash of a user's function or class and all that it reads, by which an edit shows."""

import dis
import functools
import hashlib
import inspect
import io
import pickle
import types
from collections.abc import Callable
from functools import partial
from typing import Any

from bnbexp.core.code import is_users, is_users_decorator, names_in, reads
from bnbexp.plugins.loading import imported_files, users_file

_NOTES = ("__module__", "__firstlineno__", "__slotnames__", "__annotations__", "__dataclass")
_HOLDERS = ("py_func", "__func__", "fget", "function")  # attributes that hold a function
# In a cache, a partial, a cached property or a vectorised function: the code, and what it is given.
_WRAPPED, _GIVEN = ("__wrapped__", "func", "pyfunc"), ("args", "keywords", "otypes")


def fingerprint(thing: Any) -> str:
    """Of a function or class and all that it reads: the same whenever a cell is run unchanged."""
    return hashlib.sha256(repr(_content(thing, frozenset())).encode()).hexdigest()[:12]


def _content(value: Any, within: frozenset[int], names: tuple[str, ...] = ()) -> Any:
    if isinstance(value, types.FunctionType) and not hasattr(value, "registry"):
        value = inspect.unwrap(value, stop=is_users_decorator)
    if id(value) in within:
        return None

    def of(*parts: Any) -> list[Any]:
        return [_content(part, within | {id(value)}, names) for part in parts]

    if isinstance(value, types.CodeType):
        return _instructions(value)
    if isinstance(value, types.FunctionType) and hasattr(value, "registry"):  # a singledispatch
        return of(dict(value.registry))
    if isinstance(value, types.FunctionType | type | types.ModuleType) and not is_users(value):
        return value.__name__
    if isinstance(value, types.FunctionType):
        names = tuple(names_in(value.__code__))
        modules = imported_files(value.__code__, users_file)
        return of(value.__code__, *reads(value), *(file.read_bytes() for file in modules))
    if isinstance(value, type):
        members = {
            name: member
            for name, member in vars(value).items()
            if not name.startswith(_NOTES) and not isinstance(member, types.GetSetDescriptorType)
        }
        return of(value.__bases__, members)
    if isinstance(value, types.ModuleType):
        return of(*(vars(value)[name] for name in names if name in vars(value)))
    is_users_object = is_users(type(value)) and getattr(value, "__dict__", None)
    for attribute in () if is_users_object else _HOLDERS:
        if isinstance(inner := getattr(value, attribute, None), types.FunctionType | type):
            return of(inner, getattr(value, "__self__", None))
    if isinstance(value, list | tuple):
        return of(*value)
    if isinstance(value, set | frozenset):
        return sorted(map(repr, of(*value)))
    if isinstance(value, dict):
        return of(*value.items())
    if value is None or isinstance(value, int | float | str | bytes):
        return value
    if is_users(type(value)):
        slots = [object.__getstate__(value)] if hasattr(value, "__slots__") else []
        return of(type(value), getattr(value, "__dict__", None), *slots)
    if wrapped := [getattr(value, name) for name in _WRAPPED if _has_code(value, name)]:
        return of(type(value), *wrapped, *(getattr(value, name, None) for name in _GIVEN))
    try:
        return hashlib.sha256(_pickled(value, of)).hexdigest()
    except Exception:  # a lock, a file or the like
        return type(value).__name__


@functools.lru_cache(1000)
def _instructions(code: types.CodeType) -> Any:
    """Without their file and lines."""
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    return _content([code.co_varnames, steps], frozenset())


def _has_code(value: Any, attribute: str) -> bool:
    return callable(inspect.getattr_static(value, attribute, None)) or (
        isinstance(value, partial) and attribute == "func"
    )


def _pickled(value: Any, content_of: Callable[[Any], Any]) -> bytes:
    """With the content of the user's functions and classes, where pickle would give a name."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: Any) -> str | None:
            is_code = isinstance(part, types.FunctionType | type) or _has_code(part, "__wrapped__")
            return repr(content_of(part)) if is_code and is_users(part) else None

    Pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()
