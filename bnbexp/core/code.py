"""What can be told of a user's function or class from its code."""

import contextlib
import dis
import hashlib
import importlib.util
import inspect
import io
import itertools
import os
import pickle
import site
import sys
import types
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

_LIBRARIES = (os.path.dirname(os.__file__), *site.getsitepackages())
_HOLDERS = ("py_func", "__func__", "fget", "function")  # attributes that hold a function
# In a cache, a partial, a cached property or a vectorised function: the code, and what it is given.
_WRAPPED, _GIVEN = ("__wrapped__", "func", "pyfunc"), ("args", "keywords", "otypes")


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
    if isinstance(thing, types.FunctionType) and hasattr(thing, "__wrapped__"):
        if _is_users_decorator(thing):  # it may have taken the name of a library's function
            return True
    is_module = isinstance(thing, types.ModuleType)
    return _is_users_module(thing.__name__ if is_module else thing.__module__ or "")


def _is_users_module(name: str) -> bool:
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
    if isinstance(value, types.FunctionType) and not hasattr(value, "registry"):
        value = inspect.unwrap(value, stop=_is_users_decorator)
    if id(value) in within:
        return None

    def of(*parts: Any) -> list[Any]:
        return [_content(part, within | {id(value)}, names) for part in parts]

    if isinstance(value, types.CodeType):  # without its file and its lines
        steps = [(step.opname, step.argval) for step in dis.get_instructions(value)]
        return of(value.co_varnames, steps)
    if isinstance(value, types.FunctionType) and hasattr(value, "registry"):  # a singledispatch
        return of(dict(value.registry))
    if isinstance(value, types.FunctionType | type | types.ModuleType) and not _is_users(value):
        return value.__name__
    if isinstance(value, types.FunctionType):
        names = tuple(names_in(value.__code__))
        return of(value.__code__, *_reads(value), *_imported_in(value.__code__))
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
    is_users_object = _is_users(type(value)) and getattr(value, "__dict__", None)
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
    if _is_users(type(value)):
        slots = [object.__getstate__(value)] if hasattr(value, "__slots__") else []
        return of(type(value), getattr(value, "__dict__", None), *slots)
    if wrapped := [getattr(value, name) for name in _WRAPPED if _has_code(value, name)]:
        return of(type(value), *wrapped, *(getattr(value, name, None) for name in _GIVEN))
    try:
        return hashlib.sha256(_pickled(value, of)).hexdigest()
    except Exception:  # a lock, a file or the like
        return type(value).__name__


def _has_code(value: Any, attribute: str) -> bool:
    return callable(inspect.getattr_static(value, attribute, None)) or (
        isinstance(value, partial) and attribute == "func"
    )


def _is_users_decorator(function: Any) -> bool:
    return _is_users_module(getattr(function, "__globals__", {}).get("__name__", "bnbexp"))


def _pickled(value: Any, content_of: Callable[[Any], Any]) -> bytes:
    """With the content of the user's functions and classes, where pickle would give a name."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, part: Any) -> str | None:
            is_code = isinstance(part, types.FunctionType | type) or _has_code(part, "__wrapped__")
            return repr(content_of(part)) if is_code and _is_users(part) else None

    Pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def _imported_in(code: types.CodeType) -> list[bytes]:
    """The text of the user's modules that a function imports in its body, and that they import."""
    texts, waiting = dict[str, bytes](), list(imports_of(code))
    while waiting:
        name = waiting.pop()
        if name not in texts and (file := _users_file(name)):
            texts[name] = file.read_bytes()
            package = name if file.stem == "__init__" else name.rpartition(".")[0]
            with contextlib.suppress(SyntaxError, ValueError):
                waiting += imports_of(compile(texts[name], file, "exec"), package)
    return [texts[name] for name in sorted(texts)]


def _users_file(module: str) -> Path | None:
    top = module.partition(".")[0]
    with contextlib.suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(top) if top not in ("bnbexp", "__main__") else None
        places = [*(spec.submodule_search_locations or ()), spec.origin or ""] if spec else []
        if places and os.path.isabs(places[0]) and not places[0].startswith(_LIBRARIES):
            return file_of(module, Path(places[0]).parent)
    return None


def file_of(module: str, folder: Path) -> Path | None:
    """Its source, if it lies in this folder."""
    place = folder.joinpath(*module.split("."))
    return next(filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py"))), None)


def imports_of(code: types.CodeType, package: str = "") -> Iterator[str]:
    """Every module that some code may import, at any depth, with the packages above it."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError):  # a relative one, outside any package
                home = importlib.util.resolve_name("." * level.argval + step.argval, package)
                yield from itertools.accumulate(home.split("."), "{}.{}".format)
                yield from (f"{home}.{name}" for name in names.argval or ())
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from imports_of(constant, package)
