"""This module notes which files a user's code opens, modules among them, through Python's audit
hooks.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import re
import stat
import sys
import time
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from bnbexp.plugins.libraries import is_library, is_users_module

T = TypeVar("T")
Opened = dict[str, str]  # the hash of each file, by its path as the code gave it

# The system's files change all the time, and `is_library` opens the others itself.
_NO_DATA = re.compile(r"^/(proc|sys|dev|etc)/|\.(dist|egg)-info")


class _Watch(NamedTuple):
    start: float
    read: Opened
    written: set[str]


_watches: list[_Watch] = []


def noting(opened: Opened, work: Callable[[], T]) -> T:
    """Do the work, and add the files that the user's code reads in it, unless it made them."""
    _listen()
    _watches.append(watch := _Watch(time.time(), {}, set()))
    try:
        return work()
    finally:
        _watches.pop()
        for path, digest in watch.read.items():
            if os.path.realpath(path) not in watch.written and (not digest or os.path.isfile(path)):
                opened[path] = digest


def file_hash(path: str | os.PathLike[str]) -> str:
    """The hash is empty where there is no ordinary file."""
    try:
        state = os.stat(path)
        is_settled = time.time() - state.st_ctime > 2  # a clock may be too coarse to show an edit
        version = state.st_ino, state.st_size, state.st_ctime_ns if is_settled else time.time_ns()
        return _hash(os.path.abspath(path), version) if stat.S_ISREG(state.st_mode) else ""
    except (OSError, ValueError):
        return ""


@functools.lru_cache(1000)
def _hash(path: str, version: object) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@functools.cache
def _listen() -> None:
    sys.addaudithook(_note)  # Python cannot remove it again


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if not _watches or event not in ("open", "sqlite3.connect") or isinstance(arguments[0], int):
        return
    watch, path = _watches[-1], os.fsdecode(arguments[0])
    if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
        watch.written.add(os.path.realpath(path))
        return
    if "__pycache__" in path and path.endswith(".pyc"):
        with contextlib.suppress(ValueError):
            path = importlib.util.source_from_cache(path)
    if path in watch.read or _NO_DATA.search(path) or not _is_opened_for_the_user(path):
        return
    if not (os.path.exists(path) and os.path.getmtime(path) > watch.start):  # by another program
        watch.read[path] = file_hash(path)


def _is_opened_for_the_user(path: str) -> bool:
    """What a library reads while it is imported is its own."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code in (noting.__code__, file_hash.__code__):
            return False
        if is_users_module(frame.f_globals.get("__name__") or ""):
            return not is_library(os.path.abspath(path))
        if frame.f_code.co_name == "<module>":
            return False
    return False
