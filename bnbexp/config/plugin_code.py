"""Runs a plug-in file as a module, and notes the other files that it depends on."""

import contextlib
import hashlib
import importlib
import linecache
import os
import site
import sys
import traceback
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bnbexp.errors import InputError, where_raised

_LIBRARIES = tuple(
    os.path.realpath(str(folder)) + os.sep
    for folder in (Path(os.__file__).parent, Path(__file__).parents[1], *site.getsitepackages())
)
_SYSTEM = ("/proc/", "/sys/", "/dev/", "/etc/")

_recordings: list[tuple[str, set[Path]]] = []  # a plug-in's folder, and the files read so far
_is_listening = False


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
    return file.startswith(os.path.join(folder, "")) and not file.startswith(_LIBRARIES)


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
    if is_written or file.startswith(_LIBRARIES + _SYSTEM) or "__pycache__" in file:
        return
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return
        if frame.f_code.co_name == "<module>":  # what a library reads as it loads is its own
            if _is_beside(frame.f_globals.get("__file__"), folder):
                files.add(Path(file))
            return
