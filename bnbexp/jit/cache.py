"""This module holds compiled code on disk, so that compiling happens once for a machine and a
version.
"""

import atexit
import contextlib
import functools
import gc
import hashlib
import os
import pickle
import platform
import shutil
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from platformdirs import user_cache_dir

from bnbexp.jit import sources
from bnbexp.jit.background import in_background, wait_for

_CHECKSUM = "checksum"
_COMPILERS = ("bnbexp.jit.compiler", "bnbexp.jit.intrinsics", "bnbexp.jit.callees")


@functools.cache
def announce() -> None:
    note = "A time limit does not count compiling."
    print(f"Compiling, once, into {root()}. {note}", file=sys.stderr)
    remove_unfinished()
    atexit.register(remove_unfinished, os.getpid())


def remove_unfinished(ending: int | None = None) -> None:
    """Remove the private folders of this machine's processes that have ended, or are `ending`."""
    import psutil

    for folder in root().glob(f".{_host()}-*-*"):
        process = int(folder.name.split("-")[1])
        if process == ending or not psutil.pid_exists(process):
            shutil.rmtree(folder, ignore_errors=True)


def _host() -> str:
    return hashlib.sha256(platform.node().encode()).hexdigest()[:8]


def cached(name: str, modules: Sequence[str], compile: Callable[[bool], Any]) -> Any:
    """Call `compile`, whose argument is Numba's `cache`, with a folder of its own."""
    folder = _folder(name, modules)
    is_new = not _is_sound(folder)
    if is_new:
        announce()
    return wait_for(in_background(lambda: (_create if is_new else _load)(folder, compile)))


def holds(name: str, modules: Sequence[str]) -> bool:
    return _is_sound(_folder(name, modules))


def _is_sound(folder: Path) -> bool:
    """Numba would run damaged machine code, and crash on every try."""
    try:
        return (folder / _CHECKSUM).read_bytes() == _checksum(folder)
    except OSError:
        return False


def _checksum(folder: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.glob("*/*.nb[ci]")):
        digest.update(path.read_bytes())
    return digest.digest()


def _folder(name: str, modules: Sequence[str]) -> Path:
    """Numba notices neither a changed callee in another file nor a concurrent other machine."""
    digest = hashlib.sha256(_machine())
    for module in sorted(sources.reached_from([*modules, *_COMPILERS])):
        digest.update(sources.text_of(module))
    return root() / f"{name}-{digest.hexdigest()[:12]}"


def _create(folder: Path, compile: Callable[[bool], Any]) -> Any:
    """The folder appears whole or not at all, so that processes can share a cache."""
    private = folder.with_name(f".{_host()}-{os.getpid()}-{uuid.uuid4().hex}")
    try:
        with without_garbage_collection():
            result = _load(private, compile)
        with contextlib.suppress(OSError):  # a full disk, or another process came first
            (private / _CHECKSUM).write_bytes(_checksum(private))
            if not _is_sound(folder):
                shutil.rmtree(folder, ignore_errors=True)
                private.rename(folder)
        return result
    finally:
        shutil.rmtree(private, ignore_errors=True)


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """Use this while millions of objects are made, which Python would scan again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _load(folder: Path, compile: Callable[[bool], Any]) -> Any:
    import numba

    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return compile(True)
    except (OSError, EOFError, RuntimeError, pickle.UnpicklingError):  # a full or foreign cache
        return compile(False)
    finally:
        numba.config.CACHE_DIR = previous


@functools.cache
def _machine() -> bytes:
    """Return all that Numba tells its entries apart by.

    It would add a second one to a finished folder.
    """
    import numba
    from llvmlite import binding

    config = numba.config
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    settings = config.CPU_NAME, config.CPU_FEATURES, config.ENABLE_AVX, config.BOUNDSCHECK
    return repr((sources.PACKAGE, sys.version, numba.__version__, processor, settings)).encode()


def wanted_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir(), "bnbexp").absolute()


@functools.cache
def root() -> Path:
    """Where the wanted folder cannot be written to, return one that ends with this process."""
    folder = wanted_root()
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    private = tempfile.mkdtemp(prefix="bnbexp-")
    atexit.register(shutil.rmtree, private, ignore_errors=True)
    Path(private, "bnbexp").mkdir()
    return Path(private, "bnbexp")
