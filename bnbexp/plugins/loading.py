"""This module runs a plug-in file as a module, and notes the other files that it depends on."""

import contextlib
import dis
import functools
import hashlib
import importlib.util
import itertools
import linecache
import os
import sys
import types
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bnbexp.errors import InputError, where_raised
from bnbexp.plugins.libraries import is_library
from bnbexp.plugins.opened import Opened, file_hash, noting

_texts: dict[Path, bytes] = {}  # of the modules beside plug-ins, when they were last seen


def modules_beside(source: str, folder: str) -> set[Path]:
    """Return the files in its folder that a plug-in may import, even within a function.

    Nothing is run.
    """
    return set(imported_files(_compiled(source), lambda name: _file_of(name, Path(folder))))


def users_modules(source: str, folder: str) -> set[Path]:
    """Return the user's modules that a plug-in may import, wherever Python would now find them."""
    return set(
        imported_files(
            _compiled(source), lambda name: _file_of(name, Path(folder)) or users_file(name)
        )
    )


def imported_files(code: types.CodeType, find: Callable[[str], Path | None]) -> list[Path]:
    """Find the files of the modules that some code may import, directly or not."""
    files: dict[str, Path] = {}
    waiting = list(_imports_of(code, ""))
    while waiting:
        name = waiting.pop()
        if name not in files and (file := find(name)):
            files[name] = file
            package = name if file.stem == "__init__" else name.rpartition(".")[0]
            waiting += _imports_of(_compiled(file.read_bytes()), package)
    return [files[name] for name in sorted(files)]


def users_file(module: str) -> Path | None:
    """Return where Python would find it, unless that is among the libraries."""
    top = module.partition(".")[0]
    with contextlib.suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(top) if top not in ("bnbexp", "__main__") else None
        places = [*(spec.submodule_search_locations or ()), spec.origin or ""] if spec else []
        if places and os.path.isabs(places[0]) and not is_library(places[0]):
            return _file_of(module, Path(places[0]).parent)
    return None


def _file_of(module: str, folder: Path) -> Path | None:
    place = folder.joinpath(*module.split("."))
    return next(filter(Path.is_file, (place / "__init__.py", place.with_suffix(".py"))), None)


def _compiled(source: str | bytes) -> types.CodeType:
    """The result is empty if the file is broken, which shows when it is run."""
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        return compile(source, "", "exec", dont_inherit=True)
    return compile("", "", "exec")


@functools.lru_cache(1000)
def _imports_of(code: types.CodeType, package: str) -> tuple[str, ...]:
    """Find the imports at any depth, each with the packages above it."""
    found: list[str] = []
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            with contextlib.suppress(ImportError):  # a relative one, outside any package
                home = importlib.util.resolve_name("." * level.argval + step.argval, package)
                found += itertools.accumulate(home.split("."), "{}.{}".format)
                found += (f"{home}.{name}" for name in names.argval or ())
    inner = [constant for constant in code.co_consts if isinstance(constant, types.CodeType)]
    return *found, *(name for each in inner for name in _imports_of(each, package))


def forget_edited(files: set[Path]) -> None:
    """Python would keep a module that a function has imported, or its bytecode of that second."""
    edited = {str(file) for file in files if _texts.get(file) not in (None, file.read_bytes())}
    for name, module in list(sys.modules.items()) if edited else ():
        if getattr(module, "__file__", None) in edited:
            del sys.modules[name]
    for file in files:
        _texts[file], bytecode = file.read_bytes(), importlib.util.cache_from_source(str(file))
        with contextlib.suppress(OSError):
            if os.path.getmtime(bytecode) < file.stat().st_mtime + 1:
                os.remove(bytecode)


def execute(path: str, source: str, folder: str) -> tuple[dict[str, Any], Opened]:
    """Return the module's names, and the files that it has read or may import later."""
    digest = hashlib.sha256(source.encode(errors="replace")).hexdigest()[:12]
    module = types.ModuleType(f"plugin_{digest}")
    module.__file__ = os.path.join(folder, os.path.basename(path))
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    forget_edited(users_modules(source, folder))
    opened: Opened = {}
    try:
        with _importing_from(folder):
            code = compile(source, path, "exec", dont_inherit=True)
            noting(opened, functools.partial(exec, code, vars(module)))
    except SyntaxError as error:
        raise InputError(f"{error.filename or path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(where_raised(error, path)) from None
    opened |= {str(file): file_hash(file) for file in users_modules(source, folder)}
    files = {os.path.realpath(file): digest for file, digest in opened.items() if digest}
    return vars(module), files


@contextlib.contextmanager
def _importing_from(folder: str) -> Iterator[None]:
    """The user's modules are imported afresh and forgotten, so that an edit shows."""
    before, wrote_none = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # it would hide an edit within the same second
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_none
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)  # for an import within a function
        for name in set(sys.modules) - before:
            file = getattr(sys.modules[name], "__file__", None)
            if isinstance(file, str) and file.endswith(".py") and not is_library(file):
                del sys.modules[name]
