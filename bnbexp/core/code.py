"""What can be told of a user's function or class from its code."""

import dis
import hashlib
import inspect
import os
import pickle
import site
import sys
import types
from collections.abc import Iterator
from typing import Any

_LIBRARIES = (os.path.dirname(os.__file__), *site.getsitepackages())


def code_of(thing: Any) -> types.CodeType:
    """Of a function, or of what is called in a class."""
    if isinstance(thing, type):
        thing = inspect.getattr_static(thing, "__call__", None)
    if not isinstance(getattr(thing, "__code__", None), types.CodeType):
        raise TypeError("this decorator takes a function, or a class with __call__")
    return thing.__code__


def place_of(thing: Any) -> str:
    return f"{code_of(thing).co_filename}, line {code_of(thing).co_firstlineno}"


def names_in(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from names_in(constant)


def mentions(function: Any) -> set[str]:
    """The names in a function and in the user's helpers that it reaches, and of their modules."""
    found: set[str] = set()
    waiting, seen = [function], set()
    while waiting:
        value = waiting.pop()
        value = getattr(value, "py_func", value)
        if id(value) in seen:
            continue
        seen.add(id(value))
        if isinstance(value, types.ModuleType):
            found.update(value.__name__.split("."))
            waiting += [
                vars(value)[name] for name in found if name in vars(value) and _is_users(value)
            ]
        elif isinstance(value, types.FunctionType) and _is_users(value):
            found.update(names_in(value.__code__))
            waiting += _reads(value)
        elif (
            "random"
            in f"{type(getattr(value, '__self__', None))} {getattr(value, '__module__', '')}"
        ):
            found.add("random")  # as after `from random import choice`
    return found


def fingerprint(thing: Any) -> str:
    """Of a function or class and all that it reads: the same whenever a cell is run unchanged."""
    return hashlib.sha256(repr(_content(thing, frozenset())).encode()).hexdigest()[:12]


def _is_users(thing: Any) -> bool:
    name = thing.__name__ if isinstance(thing, types.ModuleType) else thing.__module__ or ""
    file = getattr(sys.modules.get(name), "__file__", None)
    if name.partition(".")[0] == "bnbexp" or name in sys.builtin_module_names:
        return False
    return name == "__main__" or not (file or "").startswith(_LIBRARIES)


def _reads(function: types.FunctionType) -> list[Any]:
    names = [name for name in names_in(function.__code__) if name in function.__globals__]
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return [*map(function.__globals__.get, names), *cells, *defaults]


def _content(value: Any, within: frozenset[int], names: tuple[str, ...] = ()) -> Any:
    value = inspect.unwrap(value) if isinstance(value, types.FunctionType) else value
    if id(value) in within:
        return None

    def of(*parts: Any) -> list[Any]:
        return [_content(part, within | {id(value)}, names) for part in parts]

    if isinstance(value, types.CodeType):  # without its file and its lines
        steps = [(step.opname, step.argval) for step in dis.get_instructions(value)]
        return of(value.co_varnames, steps)
    if isinstance(value, types.FunctionType | type | types.ModuleType) and not _is_users(value):
        return value.__name__
    if isinstance(value, types.FunctionType):
        names = tuple(names_in(value.__code__))
        return of(value.__code__, *_reads(value))
    if isinstance(value, type):
        members = {
            k: v for k, v in vars(value).items() if not isinstance(v, types.GetSetDescriptorType)
        }
        unwanted = ("__module__", "__firstlineno__", "__slotnames__", "__annotations__")
        return of(
            value.__bases__,
            {
                k: v
                for k, v in members.items()
                if k not in unwanted and not k.startswith("__dataclass")
            },
        )
    if isinstance(value, types.ModuleType):
        return of(*(vars(value)[name] for name in names if name in vars(value)))
    for attribute in ("py_func", "__func__", "fget", "function"):  # wrappers of a function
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
    if _is_users(type(value)):
        return of(type(value), getattr(value, "__dict__", None))
    try:
        return hashlib.sha256(pickle.dumps(value)).hexdigest()
    except Exception:  # a lock, a file or the like
        return type(value).__name__
