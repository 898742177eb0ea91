"""This module defines which of the package's files a kernel's machine code may depend on."""

import functools
import importlib.util
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

PACKAGE = Path(os.path.abspath(__file__)).parents[1]  # as imported: links are not followed

# Patterns, since parsing every file would cost each start a tenth of a second.
_COMMENT = re.compile(r"#.*")
_FROM = re.compile(r"^[ \t]*from +(bnbexp[\w.]*|\.[\w.]*) +import *(\([^)]*|.*)", re.MULTILINE)
_IMPORT = re.compile(r"^[ \t]*import +(.*)", re.MULTILINE)


def reached_from(modules: Iterable[str]) -> set[str]:
    """Return these modules, and all of ours that they import, directly or not."""
    found, waiting = set(), list(modules)
    while waiting:
        if (module := waiting.pop()) not in found:
            found.add(module)
            waiting += _imports_of(module)
    return found


@functools.cache
def text_of(module: str) -> bytes:
    """The text is empty for a module that is not ours."""
    path = _file_of(module)
    return path.read_bytes() if path else b""


@functools.cache
def _file_of(module: str) -> Path | None:
    top, *parts = module.split(".")
    place = PACKAGE.joinpath(*parts)
    files = (place.with_suffix(".py"), place / "__init__.py") if top == "bnbexp" else ()
    return next(filter(Path.is_file, files), None)


@functools.cache
def _imports_of(module: str) -> list[str]:
    path = _file_of(module)
    if path is None:
        return []
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    text = _COMMENT.sub("", text_of(module).decode(errors="replace"))
    return list(_imported(re.sub(r"\\\r?\n", " ", text), package))


def _imported(text: str, package: str) -> Iterator[str]:
    for names in _IMPORT.findall(text):
        yield from re.findall(r"\bbnbexp[\w.]*", names)
    for source, names in _FROM.findall(text):
        home = importlib.util.resolve_name(source, package)
        is_package = (file := _file_of(home)) and file.name == "__init__.py"
        for name in re.findall(r"(?:^|[(,])\s*(\w+|\*)", names):
            yield f"{home}.{name}" if is_package and _file_of(f"{home}.{name}") else home
