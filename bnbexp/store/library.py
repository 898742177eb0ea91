"""This module holds instances with their optima and witness solutions, one JSON line each, found by
content.
"""

import contextlib
import hashlib
import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bnbexp.config.instances import Entry
from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, RunError
from bnbexp.formats.json_form import FORMAT_VERSION, from_object
from bnbexp.formats.outputs import write_named, write_whole
from bnbexp.formats.text import read_text
from bnbexp.solvers.truth import Truth
from bnbexp.store import upgrade
from bnbexp.store.folder import compact

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled() -> Path:
    """Return the folder with the shipped `configs` and `instances`, in a wheel or in a checkout."""
    return _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


class Library:
    def __init__(self, folders: Iterable[Path]) -> None:
        self._lines: dict[str, tuple[str, dict[str, Any]]] = {}
        for folder in dict.fromkeys(folder.resolve() for folder in folders):
            for path in sorted(folder.glob("*.jsonl")):
                self._index(path)

    def _index(self, path: Path) -> None:
        for number, line in enumerate(read_text(path, math.inf).split("\n"), start=1):
            try:
                data = json.loads(line)
                optimum, entry = data["optimum"], (f"{path}, line {number}", data)
                if optimum["proven"]:
                    known = self._lines.setdefault(optimum["of"], entry)[1]["optimum"]
                    if optimum.get("method", 1) > known.get("method", 1):
                        self._lines[optimum["of"]] = entry
            except (ValueError, TypeError, KeyError):
                continue  # someone else's file, or a cut line: its instance is solved again

    def find(self, instance: Instance) -> Truth | None:
        """Return the proved optimum, once its witness has been checked against the instance."""
        if instance.digest not in self._lines:
            return None
        where, data = self._lines[instance.digest]
        try:
            truth = Truth(**{k: v for k, v in data["optimum"].items() if k != "of"}, reused=True)
            if from_object(data) != instance:
                raise RunError("the instance is not the one that was solved")
            if truth.value is not None and instance.evaluate(truth.assignment or []) != truth.value:
                raise RunError(f"the witness is not worth the stated optimum {truth.value}")
        except (InputError, RunError, TypeError) as error:
            raise InputError(f"{where}: {error}; --fresh-optima solves it again") from None
        return None if upgrade.is_unsafe_in_a_library(truth, instance) else truth


def check_replaceable(path: Path) -> None:
    """Only a file that `generate` wrote, and that no one has added to, may be written again."""
    for line in read_text(path, math.inf).splitlines() if path.exists() else ():
        with contextlib.suppress(ValueError, TypeError):
            data = json.loads(line)
            is_ours = list(data)[:2] == ["format", "name"] and not {"comment", "source"} & set(data)
            if is_ours and compact(data) == line:
                continue
        raise InputError(
            f"{path}: `generate` did not write this file, and would overwrite it; "
            "choose another name or --out"
        )


def write_library(path: Path, solved: Iterable[tuple[Entry, Truth | None]]) -> None:
    lines = []
    for entry, truth in solved:
        line = {"format": FORMAT_VERSION, "name": entry.name, **entry.instance.json_form()}
        if truth:
            fields = {key: value for key, value in truth._asdict().items() if key != "reused"}
            line["optimum"] = {"of": entry.instance.digest, **fields}
        lines.append(compact(line) + "\n")
    _keep_if_lost(path, lines)
    write_named(path, "".join(lines))


def _keep_if_lost(path: Path, lines: list[str]) -> None:
    def instances(lines: list[str]) -> set[str]:
        return {line.partition(',"optimum":')[0].rstrip("}\n") for line in lines}

    text = read_text(path, math.inf) if path.exists() else ""
    if instances(text.splitlines()) - instances(lines):
        copy = path.with_suffix(f".{hashlib.sha256(text.encode()).hexdigest()[:8]}.earlier")
        write_whole(copy, text)
        print(f"{path} had other instances too, and is kept as {copy}", file=sys.stderr)
