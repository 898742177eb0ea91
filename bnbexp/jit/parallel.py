"""Compiles on all cores: helper processes fill the cache, from which this one then loads.

A helper only ever saves time. Whatever it fails to compile, this process compiles when it needs it.
"""

import contextlib
import gc
import importlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from types import FunctionType
from typing import Any, Self

from bnbexp.cores import ONE_THREAD
from bnbexp.jit import cache, compiler, kernels
from bnbexp.jit.compiler import Piece

_HELPER = "import sys; sys.path[:] = sys.argv[1:]; import bnbexp.jit.parallel as p; p.serve()"
_SECONDS_BETWEEN_LOOKS = 0.02


class Compilation:
    """Nothing happens before `begin` or `wait_for`. Leaving the `with` block ends the helpers."""

    def __init__(
        self,
        cores: int,
        expected: Callable[[], Sequence[Piece]] = tuple,
        preface: Callable[[], None] = lambda: None,
    ) -> None:
        """`expected` gives what may be needed later. It is compiled while a helper is free.

        `preface` is called once, before the user is told of a wait.
        """
        self._cores, self._expected, self._preface = cores, expected, preface
        self._is_announced = False
        self._lock = threading.Lock()
        self._waiting: list[Piece] = []
        self._is_done: dict[str, bool] = {}  # by name, for all that were asked for
        self._helpers: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._feeders = 0  # threads that will take another piece

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._waiting.clear()
        for process, _feeder in self._helpers:
            process.kill()
        for process, feeder in self._helpers:
            feeder.join()
            with contextlib.suppress(OSError), process:  # closes its pipes, and waits
                pass
        if self._helpers:
            cache.remove_unfinished()

    def begin(self, pieces: Sequence[Piece]) -> None:
        """Have these compiled next."""
        missing = [piece for piece in pieces if not compiler.is_cached(piece)]
        if missing and not self._is_done:
            missing += [piece for piece in self._expected() if not compiler.is_cached(piece)]
        with self._lock:
            under_way = self._is_done.keys() - {piece.name for piece in self._waiting}
            in_order = {piece.name: piece for piece in [*missing, *self._waiting]}
            self._waiting = [piece for name, piece in in_order.items() if name not in under_way]
            self._is_done |= {piece.name: False for piece in self._waiting}
            with contextlib.suppress(OSError):  # no process can be started here
                while self._feeders < min(self._cores, len(self._waiting)):
                    self._start_helper()

    def announce(self) -> None:
        if not self._is_announced:
            self._is_announced = True
            self._preface()
            cache.announce()

    def has(self, pieces: Sequence[Piece]) -> bool:
        """Whether the helpers have done all that they can for these, which have been begun."""
        return not self._feeders or all(self._is_done.get(piece.name, True) for piece in pieces)

    def wait_for(self, pieces: Sequence[Piece]) -> None:
        from tqdm import tqdm

        self.begin(pieces)
        if self.has(pieces):
            return
        self.announce()
        tqdm.monitor_interval = 0  # no thread in a process that forks
        words = "{bar:30} {n} of {total} parts"
        with tqdm(total=len(self._is_done), bar_format=words, leave=False, disable=None) as bar:
            while not self.has(pieces):
                time.sleep(_SECONDS_BETWEEN_LOOKS)
                bar.update(sum(self._is_done.values()) - bar.n)

    def _start_helper(self) -> None:
        process = subprocess.Popen(
            [sys.executable, "-c", _HELPER, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | ONE_THREAD | {"NUMBA_CACHE_DIR": str(cache.root().parent)},
        )
        feeder = threading.Thread(target=self._feed, args=(process,), daemon=True)
        self._helpers.append((process, feeder))
        self._feeders += 1
        feeder.start()

    def _feed(self, helper: Any) -> None:
        is_alive = True
        while True:
            with self._lock:
                if not (is_alive and self._waiting):
                    self._feeders -= 1
                    return
                piece = self._waiting.pop(0)
            try:
                _Pickler(helper.stdin).dump(piece)
                helper.stdin.flush()
                is_alive = bool(helper.stdout.readline())
            except Exception:  # whatever it is, the parent will compile this piece itself
                is_alive = False
            self._is_done[piece.name] = True


class _Pickler(pickle.Pickler):
    """Under a rule's name its module holds a `Rule`, where pickle would look for the kernel."""

    def persistent_id(self, part: Any) -> tuple[str, str] | None:
        return (part.__module__, part.__name__) if isinstance(part, FunctionType) else None


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, name: tuple[str, str]) -> Any:
        module = importlib.import_module(name[0])
        found = [each for each in kernels.OPTIONS if (each.__module__, each.__name__) == name]
        return found[0] if found else getattr(module, name[1])


def serve() -> None:
    """A helper's life. It ends the moment its parent closes the pipe, or dies."""
    pieces: queue.SimpleQueue[Piece] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                pieces.put(_Unpickler(sys.stdin.buffer).load())
        finally:
            os._exit(0)

    gc.disable()  # a helper's life is short, and sweeping up after the compiler is slow
    compiler.prepared_numba()
    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            compiler.build(pieces.get())
            print(flush=True)
    finally:
        os._exit(1)
