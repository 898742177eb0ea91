"""This module writes what a command makes, and never over a file that is the user's.

A file may be replaced if the user has named it, or if we wrote it and it is unchanged. To know
that, each folder that we fill gets a hidden list of our files and their hashes.
"""

import contextlib
import hashlib
import json
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from bnbexp.errors import InputError, RunError

LIST = ".bnbexp-files.json"


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside the file and rename, so that no reader ever sees a part of it."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            if path.is_file():
                partial.chmod(path.stat().st_mode & 0o777)
            file.write(_as_bytes(content))
        os.replace(partial, path)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_named(path: Path, content: str | bytes) -> None:
    """Write a file that the user has named. A link is followed here, and nowhere else."""
    write_whole(Path(os.path.realpath(path)) if path.is_symlink() else path, content)


def check_names(
    outputs: Iterable[tuple[str, Path, tuple[str, ...]]], inputs: Iterable[Any]
) -> None:
    """Refuse a wrong name. Each output comes with its option and the endings that it may have."""
    taken = {Path(path): "the input's" for path in inputs if path}
    for option, path, endings in outputs:
        if path.suffix.lower() not in endings:
            listed = " or ".join(filter(None, [", ".join(endings[:-1]), endings[-1]]))
            raise InputError(f"{path}: {option} takes a name that ends in {listed}")
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: {option} takes the name of an ordinary file")
        for other, role in taken.items():
            if _is_the_same(path, other):
                raise InputError(f"{path}: {option} needs a name of its own, and not {role}")
        taken[path] = f"that of {option}"


def _is_the_same(path: Path, other: Path) -> bool:
    if path.exists() and other.exists():
        return path.samefile(other)
    return os.path.realpath(path) == os.path.realpath(other)


class OutputFolder:
    """`source` says what the files are made from. `is_ours` is asked where there is no list."""

    def __init__(
        self, path: Path, source: str = "", is_ours: Callable[[Path], bool] = lambda _: False
    ) -> None:
        self.path, self._source = path, source
        self._listed: dict[str, Any] = {}
        try:
            listed = json.loads((path / LIST).read_bytes())
            self._listed = {
                name: {key: entry[key] for key in ("hashes", "source", "how")}
                for name, entry in listed.items()
                if name == Path(name).name
            }
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            for file in filter(is_ours, filter(Path.is_file, path.glob("*"))):
                self._listed[file.name] = {"hashes": [_hash_of(file)], "source": None, "how": ""}

    def check(self, names: Iterable[str]) -> None:
        for name in names:
            if os.path.lexists(self.path / name) and not self._is_unchanged(name):
                raise InputError(
                    f"{self.path / name}: bnbexp did not write this file as it is now, and would "
                    "replace it. Move it away, or write somewhere else. Nothing was written."
                )

    def is_current(self, name: str, how: str = "") -> bool:
        """Return whether the file was made from today's source, in this way."""
        entry = self._listed.get(name, {})
        is_alike = (entry.get("source"), entry.get("how")) == (self._source, how)
        return is_alike and self._is_unchanged(name)

    def write(self, files: Mapping[str, str | bytes], how: str = "") -> None:
        """The list comes first and keeps the hash before, so that a kill disowns no file."""
        self.check(files)
        for name, content in files.items():
            hashes = [hashlib.sha256(_as_bytes(content)).hexdigest()[:16]]
            hashes += [_hash_of(self.path / name)] if (self.path / name).exists() else []
            self._listed[name] = {"hashes": hashes, "source": self._source, "how": how}
        if files:
            write_whole(self.path / LIST, json.dumps(self._listed, indent=1) + "\n")
        for name, content in files.items():
            write_whole(self.path / name, content)

    def remove_outdated(self) -> None:
        """Remove the files of ours that were made from another source."""
        for name, entry in self._listed.items():
            if entry["source"] != self._source and self._is_unchanged(name):
                (self.path / name).unlink()

    def _is_unchanged(self, name: str) -> bool:
        path = self.path / name
        is_listed = name in self._listed and path.is_file() and not path.is_symlink()
        return is_listed and _hash_of(path) in self._listed[name]["hashes"]


def _hash_of(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()[:16]


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode(errors="replace") if isinstance(content, str) else content
