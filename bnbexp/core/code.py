"""This module finds the file and line of a user's function or class."""

import inspect
import types
from typing import Any


def code_of(thing: Any) -> types.CodeType:
    """Return the code of a function, or of the method that is called in a class."""
    if isinstance(thing, type):
        thing = inspect.getattr_static(thing, "__call__", None)
    if not isinstance(getattr(thing, "__code__", None), types.CodeType):
        raise TypeError("this decorator takes a function, or a class with __call__")
    return thing.__code__


def place_of(thing: Any) -> str:
    return f"{code_of(thing).co_filename}, line {code_of(thing).co_firstlineno}"
