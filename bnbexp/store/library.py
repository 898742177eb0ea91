"""Instances with their optima and witness solutions, one JSON line each, found by content."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bnbexp.config.instances import Entry
from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, RunError
from bnbexp.formats.json_form import FORMAT_VERSION, from_object
from bnbexp.formats.text import read_text, write_whole
from bnbexp.solvers.truth import Truth
from bnbexp.store.folder import compact

_PACKAGE = Path(__file__).resolve().parents[1]


def bundled() -> Path:
    """The folder with the shipped `configs` and `instances`, in a wheel or in a checkout."""
    return _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent


class Library:
    def __init__(self, folders: Iterable[Path]) -> None:
        self._lines: dict[str, tuple[str, dict[str, Any]]] = {}
        for folder in dict.fromkeys(folder.resolve() for folder in folders):
            for path in sorted(folder.glob("*.jsonl")):
                self._index(path)

    def _index(self, path: Path) -> None:
        for number, line in enumerate(read_text(path, 2**30).split("\n"), start=1):
            try:
                data = json.loads(line)
                if data["optimum"]["proven"]:
                    self._lines.setdefault(data["optimum"]["of"], (f"{path}, line {number}", data))
            except (ValueError, TypeError, KeyError):
                continue  # someone else's file, or a cut line: its instance is solved again

    def find(self, instance: Instance) -> Truth | None:
        """The proved optimum, once its witness has been checked against the instance."""
        if instance.digest not in self._lines:
            return None
        where, data = self._lines[instance.digest]
        try:
            truth = Truth(**{k: v for k, v in data["optimum"].items() if k != "of"}, reused=True)
            if from_object(data) != instance:
                raise RunError("the instance is not the one that was solved")
            if instance.evaluate(truth.assignment or []) != truth.value:
                raise RunError(f"the witness is not worth the stated optimum {truth.value}")
        except (InputError, RunError, TypeError) as error:
            raise InputError(f"{where}: {error}; --fresh-optima solves it again") from None
        return truth


def write_library(path: Path, solved: Iterable[tuple[Entry, Truth | None]]) -> None:
    lines = []
    for entry, truth in solved:
        line = {"format": FORMAT_VERSION, "name": entry.name, **entry.instance.to_dict()}
        if truth:
            fields = {key: value for key, value in truth._asdict().items() if key != "reused"}
            line["optimum"] = {"of": entry.instance.digest, **fields}
        lines.append(compact(line) + "\n")
    write_whole(path, "".join(lines))
