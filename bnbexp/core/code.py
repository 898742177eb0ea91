"""What can be told of a user's function or class from its code."""

import inspect
import os
import site
import sys
import types
from collections.abc import Iterator
from typing import Any

LIBRARIES = (os.path.dirname(os.__file__), *site.getsitepackages())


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
                vars(value)[name] for name in found if name in vars(value) and is_users(value)
            ]
        elif isinstance(value, types.FunctionType) and is_users(value):
            found.update(names_in(value.__code__))
            waiting += reads(value)
        elif (
            "random"
            in f"{type(getattr(value, '__self__', None))} {getattr(value, '__module__', '')}"
        ):
            found.add("random")  # as after `from random import choice`
    return found


def is_users(thing: Any) -> bool:
    if isinstance(thing, types.FunctionType) and hasattr(thing, "__wrapped__"):
        if is_users_decorator(thing):  # it may have taken the name of a library's function
            return True
    is_module = isinstance(thing, types.ModuleType)
    return _is_users_module(thing.__name__ if is_module else thing.__module__ or "")


def _is_users_module(name: str) -> bool:
    file = getattr(sys.modules.get(name), "__file__", None)
    if name.partition(".")[0] == "bnbexp" or name in sys.builtin_module_names:
        return False
    return name == "__main__" or not (file or "").startswith(LIBRARIES)


def reads(function: types.FunctionType) -> list[Any]:
    names = [name for name in names_in(function.__code__) if name in function.__globals__]
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != types.CellType()]
    defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    return [*map(function.__globals__.get, names), *cells, *defaults]


def is_users_decorator(function: Any) -> bool:
    return _is_users_module(getattr(function, "__globals__", {}).get("__name__", "bnbexp"))
