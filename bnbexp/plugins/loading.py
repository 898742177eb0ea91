"""Runs a plug-in file as a module, and notes the other files that it depends on."""

import contextlib
import dis
import functools
import hashlib
import importlib.util
import itertools
import linecache
import os
import re
import sys
import traceback
import types
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bnbexp.errors import InputError, where_raised
from bnbexp.plugins.libraries import is_library

_INSTALLED = r"__pycache__|\.(dist|egg)-info"  # `is_library` opens such files itself
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/")

_recordings: list[tuple[str, set[Path]]] = []  # a plug-in's folder, and the files read so far
_is_listening = False
_texts: dict[Path, bytes] = {}  # of the modules beside plug-ins, when they were last seen


def modules_beside(source: str, folder: str) -> set[Path]:
    """The files in its folder that a plug-in may import, even within a function. Nothing is run."""
    return set(imported_files(_compiled(source), lambda name: _file_of(name, Path(folder))))


def imported_files(code: types.CodeType, find: Callable[[str], Path | None]) -> list[Path]:
    """Of the modules that some code may import, directly or not: those that can be found."""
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
    """Where Python would find it, unless that is among the libraries."""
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
    """Empty if it is broken, which shows when it is run."""
    with contextlib.suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
        return compile(source, "", "exec", dont_inherit=True)
    return compile("", "", "exec")


@functools.lru_cache(1000)
def _imports_of(code: types.CodeType, package: str) -> tuple[str, ...]:
    """At any depth, each with the packages above it."""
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


def execute(path: str, source: str, folder: str) -> tuple[dict[str, Any], set[Path]]:
    """The module's names; and the data files that it read, and the modules beside it."""
    digest = hashlib.sha256(source.encode(errors="replace")).hexdigest()[:12]
    module = types.ModuleType(f"plugin_{digest}")
    module.__file__ = os.path.join(folder, os.path.basename(path))
    sys.modules[module.__name__] = module  # dataclasses and pickle look it up
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    try:
        with _importing_from(folder) as modules, _recording(folder) as files:
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except SyntaxError as error:
        raise InputError(f"{error.filename or path}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise InputError(where_raised(error, path)) from None
    return vars(module), {file for file in files | modules if file.is_file()}


@contextlib.contextmanager
def _importing_from(folder: str) -> Iterator[set[Path]]:
    """Modules beside the plug-in are imported afresh and forgotten, so that an edit shows."""
    files: set[Path] = set()
    before, wrote_none = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0, folder)
    sys.dont_write_bytecode = True  # it would hide an edit within the same second
    importlib.invalidate_caches()
    try:
        yield files
    finally:
        sys.dont_write_bytecode = wrote_none
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)  # for an import within a function
        for name in set(sys.modules) - before:
            if _is_beside(file := getattr(sys.modules[name], "__file__", None), folder):
                files.add(Path(str(file)))
                del sys.modules[name]


def _is_beside(file: object, folder: str) -> bool:
    if not isinstance(file, str):
        return False
    return file.startswith(os.path.join(folder, "")) and not is_library(file)


@contextlib.contextmanager
def _recording(folder: str) -> Iterator[set[Path]]:
    global _is_listening
    if not _is_listening:  # Python cannot remove such a hook
        sys.addaudithook(_note_opening)
        _is_listening = True
    _recordings.append((folder, set()))
    try:
        yield _recordings[-1][1]
    finally:
        _recordings.pop()


def _note_opening(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not _recordings or isinstance(arguments[0], int):
        return
    (folder, files), file = _recordings[-1], os.path.realpath(os.fsdecode(arguments[0]))
    is_written = arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if is_written or file.startswith(_SYSTEM) or re.search(_INSTALLED, file) or is_library(file):
        return
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return
        if frame.f_code.co_name == "<module>":  # what a library reads as it loads is its own
            if _is_beside(frame.f_globals.get("__file__"), folder):
                files.add(Path(file))
            return
