"""This module reads and writes a result folder. `docs/guide/results.md` describes its files.

A unit file is named after its content and never changed, so processes share a folder without
locks, folders merge by copying, and a damaged file gives itself away.
"""

import contextlib
import hashlib
import json
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.custom.declare import from_outline
from bnbexp.errors import InputError, RunError
from bnbexp.formats.outputs import write_whole
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.solvers.truth import Truth, doubt
from bnbexp.store import upgrade

FORMAT_VERSION = 2
OPTIMUM = "optimum"  # stands for an instance's optimum among the keys of its runs
_PAUSES = (0.05, 0.5, 2)

T = TypeVar("T")
Record = dict[str, Any]  # one run's status, numbers and assignment


@dataclass
class Stored:
    """This holds all that a folder holds on one instance."""

    data: dict[str, Any] | None = None
    attempts: dict[str, list[Record]] = field(default_factory=dict)  # by the run's key
    truth: Truth | None = None
    truth_error: str | None = None
    withdrawn: list[str] = field(default_factory=list)  # why optima that were stored do not count
    damaged: list[Path] = field(default_factory=list)
    optimum_in_doubt: str | None = None  # and why
    forgotten: set[str] = field(default_factory=set)  # the keys whose earlier results were dropped


def problem_in(plan: dict[str, Any]) -> Problem:
    if "users_problem" in plan and plan["problem"] not in BUILT_IN:
        return from_outline(plan["problem"], plan["users_problem"])
    return PROBLEMS[plan["problem"]]


def compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))


def _hashed(text: bytes) -> str:
    return hashlib.sha256(text).hexdigest()[:20]


@dataclass(frozen=True)
class Store:
    folder: Path

    def read(self, name: str) -> dict[str, Any] | None:
        """Return one of the folder's JSON files, or None if it is missing or damaged."""
        try:
            content = json.loads(self.read_bytes(name))
        except ValueError:
            return None
        return self._versioned(content, name)

    def read_bytes(self, name: str | Path) -> bytes:
        """The result is empty if the file is missing."""
        return _patiently(Path.read_bytes, self.folder / name) or b""

    def write(self, name: str, content: dict[str, Any]) -> None:
        text = json.dumps({"format": FORMAT_VERSION, **content}, indent=1)
        write_whole(self.folder / name, text + "\n")

    def add(self, instance: Instance, content: dict[str, Any]) -> None:
        head = {"format": FORMAT_VERSION, "problem": instance.problem}
        text = compact({**head, "instance": instance.to_dict(), **content})
        write_whole(self._units(instance.digest) / f"{_hashed(text.encode())}.json", text)

    def files(self, digest: str) -> list[Path]:
        names = sorted(_patiently(os.listdir, self._units(digest)) or ())
        return [self._units(digest) / name for name in names if name.endswith(".json")]

    def plan(self) -> dict[str, Any] | None:
        """Return the content of `plan.json`, in today's format."""
        plan = self.read("plan.json")
        if plan and plan["format"] < FORMAT_VERSION:
            return upgrade.plan(plan, lambda digest: self.load(digest).data or {})
        return plan

    def load(self, digest: str) -> Stored:
        """Merge an instance's unit files. Of two optima, a proved one counts."""
        stored, units = Stored(), {}
        for path in self.files(digest):
            if unit := self._read_unit(path):
                units[path.stem] = unit
            elif os.path.lexists(path):  # or else it has just been set aside
                stored.damaged.append(path)
        if any(unit["format"] < FORMAT_VERSION for unit in units.values()):
            upgrade.units(list(units.values()), lambda: self._head().get("users_problem"))
        dropped = {
            (name, key)
            for unit in units.values()
            for name in unit.get("forgets", {}).get("units", ())
            for key in unit["forgets"]["keys"]
        }
        stored.forgotten, solved = {key for _, key in dropped}, []
        for name, unit in units.items():
            stored.data = unit["instance"]
            stored.withdrawn += [unit["withdrawn"]] if unit.get("withdrawn") else []
            stored.truth_error = unit.get("truth_error") or stored.truth_error
            solved += [unit] if unit.get("truth") and (name, OPTIMUM) not in dropped else []
            for key, record in unit["runs"].items():
                if (name, key) not in dropped or record["status"] == "error":
                    stored.attempts.setdefault(key, []).append(record)
        self._choose_the_optimum(stored, solved)
        return stored

    def _choose_the_optimum(self, stored: Stored, units: list[dict[str, Any]]) -> None:
        found = []
        for unit in units:
            head = {} if unit["problem"] in BUILT_IN else self._head()
            if _stands(truth := Truth(**unit["truth"]), problem_in(head or unit), stored):
                found.append((truth, unit.get("optimum_in_doubt")))
        stored.truth, stored.optimum_in_doubt = max(
            found,
            key=lambda pair: (pair[0].proven, not pair[0].reused, pair[0].seconds),
            default=(None, None),
        )

    def _head(self) -> dict[str, Any]:
        """What the plan says of the problem is the same in both formats."""
        return self.read("plan.json") or {}

    def forget(self, instance: Instance, keys: list[str]) -> None:
        """Let nothing count that is stored under these keys so far. No file is changed."""
        names = [path.stem for path in self.files(instance.digest)]
        self.add(instance, {"runs": {}, "forgets": {"units": names, "keys": keys}})

    def machines(self) -> set[str]:
        """Return the processors that have computed its units."""
        files = (path for digest in self.digests() for path in self.files(digest))
        return set(map(upgrade.machine, filter(None, map(self._read_unit, files)))) - {""}

    def digests(self) -> list[str]:
        return sorted(_patiently(os.listdir, self.folder / "units") or ())

    def set_aside(self, damaged: Path) -> None:
        with contextlib.suppress(OSError):
            damaged.rename(damaged.with_suffix(".damaged"))

    def prepare(self, digest: str) -> None:
        """Make an instance's folder now, so that no machine has to remember it as missing."""
        self._units(digest).mkdir(parents=True, exist_ok=True)

    def _units(self, digest: str) -> Path:
        return self.folder / "units" / digest

    def _read_unit(self, path: Path) -> dict[str, Any] | None:
        """Return None if the file is damaged. One bad read does not show that: the
        file was listed.
        """
        name = path.relative_to(self.folder)
        for pause in (0, _PAUSES[0]):
            time.sleep(pause)
            text = self.read_bytes(name)
            try:
                content = json.loads(text)
            except ValueError:
                continue
            if (unit := self._versioned(content, name)) and _hashed(text) == path.stem:
                return unit
        if not text and not path.exists() and path in self.files(path.parent.name):
            raise RunError(f"cannot read {path}: it is listed, but does not open; try again")
        return None

    def _versioned(self, content: Any, name: object) -> dict[str, Any] | None:
        if not isinstance(content, dict) or type(content.get("format")) is not int:
            return None
        if content["format"] > FORMAT_VERSION:
            raise InputError(
                f"{self.folder}: {name} has format version {content['format']}, and this bnbexp "
                f"knows up to {FORMAT_VERSION}; upgrade it. The folder is untouched."
            )
        return content


def _patiently(read: Callable[[Path], T], path: Path) -> T | None:
    """Return None if nothing is there. Any other error may pass, as on NFS, and so
    gets more tries.
    """
    for pause in (*_PAUSES, None):
        try:
            return read(path)
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            break
        except OSError as error:
            if pause is None:
                raise RunError(f"cannot read {path}: {error.strerror or error}") from None
            time.sleep(pause)
    return None


def _stands(truth: Truth, problem: Problem, stored: Stored) -> bool:
    """Return whether a stored optimum counts. The instance is only built where there is a doubt."""
    if not truth.proven or stored.data is None:
        return True
    better = [
        record["assignment"] or []
        for attempts in stored.attempts.values()
        for record in attempts
        if record.get("value") is not None
        and (truth.value is None or problem.beats(record["value"], truth.value))
    ]
    instance = partial(problem.instance_type.from_dict, stored.data)
    try:
        cause = upgrade.why_unsafe(truth, instance)
        cause = cause or (doubt(instance(), truth, better) if better else None)
    except (InputError, TypeError):  # `verify` reports a damaged instance
        if not (better and problem.is_users):
            return True
        cause = f"{truth.value} is beaten by a stored solution"  # whose class is not loaded
    stored.withdrawn += [cause] if cause and cause not in stored.withdrawn else []
    return cause is None


def find_stores(path: Path) -> list[Store]:
    """Return the experiment at `path`, or those directly below it."""
    if not path.exists():
        raise InputError(f"{path}: no such folder")
    path = path.parent if path.name == "runs.csv" and path.is_file() else path

    def holds_runs(folder: Path) -> bool:
        return (folder / "plan.json").is_file() or (folder / "runs.csv").is_file()

    folders = [path] if holds_runs(path) else sorted(filter(holds_runs, path.glob("*")))
    if not folders:
        raise InputError(f"{path}: no results here; `bnbexp run CONFIG` makes some")
    stores = [Store(folder) for folder in folders]
    for store in stores:
        store.read("manifest.json")  # these refuse a newer format
        store.read("plan.json")
    return stores
