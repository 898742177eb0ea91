"""Compiled code on disk, so that compiling happens once for a machine and a version."""

import atexit
import contextlib
import functools
import hashlib
import os
import pickle
import shutil
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import wait
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from bnbexp.jit.background import in_background

_PACKAGE = Path(__file__).resolve().parent.parent
_PATIENCE_SECONDS = 4


def cached(function: Callable[..., Any], decorator: Callable[[bool], Any]) -> Any:
    """Apply a Numba decorator, given as a function of its `cache` argument."""
    package = function.__module__.split(".")[1]
    folder = _cache_root() / _fingerprint(package)
    outcome = in_background(lambda: _compile_into(folder, function, decorator))
    if wait([outcome], _PATIENCE_SECONDS).not_done:
        name = f"{function.__module__.removeprefix('bnbexp.')}.{function.__name__.lstrip('_')}"
        print(f"Compiling {name}; later runs load it from {_cache_root()}", file=sys.stderr)
    return outcome.result()


def _compile_into(folder: Path, function: Any, decorator: Callable[[bool], Any]) -> Any:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return decorator(True)(function)
    except (OSError, EOFError, RuntimeError, pickle.UnpicklingError):  # a full or damaged cache
        shutil.rmtree(folder, ignore_errors=True)
        return decorator(False)(function)
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _fingerprint(package: str) -> str:
    """Numba notices neither a changed callee in another file nor a concurrent other machine."""
    machine = (_PACKAGE, sys.version, numba.__version__, binding.get_host_cpu_features().flatten())
    digest = hashlib.sha256(repr((machine, numba.config.BOUNDSCHECK)).encode())
    for source in sorted(
        p for own in {"jit", "search", package} for p in _PACKAGE.glob(f"{own}/**/*.py")
    ):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


@functools.cache
def _cache_root() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home, "bnbexp")
    with contextlib.suppress(OSError):
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
        return root
    private = tempfile.mkdtemp(prefix="bnbexp-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    return Path(private)
