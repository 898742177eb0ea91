"""Where, when and with what a run was made."""

import contextlib
import functools
import platform
import re
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from bnbexp import __version__

_LIBRARIES = ("numba", "numpy", "ortools", "pyscipopt")


def describe_now() -> dict[str, Any]:
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": platform.node(),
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
    """Of the checkout that the package runs from, or that pip installed it from."""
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
