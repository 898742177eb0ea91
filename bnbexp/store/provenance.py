"""This module records where, when and with what a run was made."""

import contextlib
import functools
import hashlib
import platform
import re
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from bnbexp import __version__
from bnbexp.store import trust, upgrade
from bnbexp.store.folder import Store, compact

_LIBRARIES = ("numba", "numpy", "ortools", "pyscipopt")


def note_a_start(store: Store, study: dict[str, Any]) -> None:
    """Each start has a file of its own, so that copying one folder over another loses none."""
    for start in _in_the_manifest(store):
        if start not in _in_files(store):
            _write(store, start, {})
    _write(store, _describe_now(), study)
    update_manifest(store)


def starts(store: Store) -> list[dict[str, Any]]:
    """Return the starts that had work to do, the latest first."""
    known = {compact(start): start for start in (*_in_the_manifest(store), *_in_files(store))}
    return sorted(known.values(), key=lambda start: start["started"], reverse=True)


def is_edited(store: Store, config: bytes) -> bool:
    """Return whether the folder's config.yaml is another than the one that its plan came with."""
    written = (store.read("plan.json") or {}).get("config")
    return bool(config and written) and written != config_hash(config.decode(errors="replace"))


def config_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def update_manifest(store: Store) -> None:
    listed = _in_the_manifest(store)
    if any(start not in listed for start in _in_files(store)):
        latest, *before = starts(store)
        store.write("manifest.json", {**latest, "earlier": before[::-1]})


def _write(store: Store, start: dict[str, Any], study: dict[str, Any]) -> None:
    name = hashlib.sha256(compact([start, study]).encode()).hexdigest()[:12]
    store.write(f"starts/{name}.json", {"start": start, **study})


def _in_files(store: Store) -> list[dict[str, Any]]:
    found = (store.read(f"starts/{path.name}") for path in store.folder.glob("starts/*.json"))
    return [content["start"] for content in found if content]


def _in_the_manifest(store: Store) -> list[dict[str, Any]]:
    manifest = store.read("manifest.json")
    return list(map(upgrade.start, [manifest, *manifest.get("earlier", ())])) if manifest else []


def machine() -> str:
    return f"{cpu()} (machine {trust.machine_id()})"


def _describe_now() -> dict[str, Any]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="milliseconds"),
        "machine": trust.machine_id(),
        "cpu": cpu(),
        "commit": _commit(),
        "packages": _versions(),
    }


@functools.cache
def cpu() -> str:
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.machine()


@functools.cache
def _versions() -> dict[str, str]:
    ours = {"bnbexp": __version__, "python": platform.python_version()}
    return ours | {name: metadata.version(name) for name in _LIBRARIES}


@functools.cache
def _commit() -> str | None:
    """Return the commit of the checkout that the package runs from, or was installed from."""
    root = Path(__file__).parents[2]
    with contextlib.suppress(OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        if (root / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
            return done.stdout.strip()
        origin = metadata.distribution("bnbexp").read_text("direct_url.json") or ""
        if found := re.search(r'"commit_id": "(\w{12})', origin):
            return found[1]
    return None
