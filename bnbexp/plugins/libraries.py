"""Tells the files of libraries from a user's own, wherever the libraries are installed."""

import functools
import importlib.metadata
import os
import site
import sys
from pathlib import Path

_FOLDERS = (os.path.dirname(os.__file__), str(Path(__file__).parents[1]), *site.getsitepackages())
_PREFIXES = tuple(
    os.path.join(os.path.realpath(folder), "") for folder in (*_FOLDERS, site.getusersitepackages())
)


@functools.lru_cache(10_000)
def is_library(file: str) -> bool:
    """A library is Python itself, bnbexp, or whatever an installer has recorded as its own."""
    path = Path(os.path.realpath(file))
    return str(path).startswith(_PREFIXES) or any(
        part.name in _installed_in(part.parent) for part in (path, *path.parents)
    )


@functools.cache
def _installed_in(folder: Path) -> set[str]:
    """Return the names of the packages and modules that an installer has put into the folder.

    An editable install records none of its source files, so those stay the user's.
    """
    records = (
        distribution.read_text("RECORD") or ""
        for distribution in importlib.metadata.distributions(path=[str(folder)])
    )
    lines = (line for record in records for line in record.splitlines())
    return {line.partition(",")[0].partition("/")[0] for line in lines} - {"", "..", "__pycache__"}


def is_users_module(name: str) -> bool:
    """A module without a file is a notebook's, unless it is part of Python."""
    top = name.partition(".")[0]
    if file := getattr(sys.modules.get(name), "__file__", None):
        return top != "bnbexp" and (top == "__main__" or not is_library(file))
    return top != "bnbexp" and (top == "__main__" or top not in sys.stdlib_module_names)
