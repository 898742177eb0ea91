"""This module holds worker processes that can be stopped at any moment, and that may die without
harm.

They do the runs, the compiling and the drawing. The architecture page says why no library's pool
serves.
"""

import contextlib
import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from bnbexp.cores import use_one_thread, worker_count
from bnbexp.errors import InputError, RunError

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Forked workers inherit the compiled kernels. Elsewhere forking is unsafe, and they load them.
# Unlike those of multiprocessing, loky's workers do not run the user's script again.
FORKS = sys.platform == "linux"
_MAX_JOBS = 60 if sys.platform == "win32" else 4096  # Windows waits on at most 64 handles
_PR_SET_PDEATHSIG = 1
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


class Death(str):
    """This says why a worker died."""


class LastWords(NamedTuple):
    """This is a task's result, from a worker that must not be used again."""

    result: Any


def is_worker() -> bool:
    """A worker, of our pool or of another, may start no processes of its own."""
    return multiprocessing.current_process().daemon


def each(
    function: Callable[[Task], Any], tasks: Iterable[Task], jobs: int
) -> Generator[tuple[Task, Any], None, None]:
    """Yield each task as it ends, with its result or a `Death`. Close it to stop at once."""
    if is_worker():
        yield from ((task, function(task)) for task in tasks)
        return
    waiting = list(tasks)[::-1]
    workers: dict[Connection, Any] = {}
    busy: dict[Connection, Task] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < min(jobs, _MAX_JOBS):
                idle = [pipe for pipe in workers if pipe not in busy]
                pipe = idle[0] if idle else _start(function, workers)
                busy[pipe] = waiting.pop()
                with contextlib.suppress(OSError):  # a dead worker shows when it is read
                    pipe.send(busy[pipe])
            ready = wait(list(busy), 0.2)  # Ctrl-C cannot break a wait on Windows
            for pipe in [pipe for pipe in busy if pipe in ready]:
                try:
                    result = pipe.recv()
                except (EOFError, OSError):
                    yield busy.pop(pipe), Death(_cause_of_death(workers.pop(pipe)))
                    continue
                if isinstance(result, Exception):
                    raise result
                if isinstance(result, LastWords):
                    _kill(workers[pipe])
                    workers.pop(pipe).join()
                yield busy.pop(pipe), result
    finally:
        for process in workers.values():
            _kill(process)
        for process in workers.values():
            process.join()


def gather(calls: Sequence[tuple[object, Callable[[], Outcome]]]) -> list[Outcome]:
    """Make the calls on all cores. Each comes with words for the error, should its worker die."""
    functions = [function for _, function in calls]
    made = dict(each(partial(_call, functions), range(len(calls)), worker_count()))
    for place, (words, _) in enumerate(calls):
        if isinstance(made[place], Death):
            raise RunError(f"{words}: {made[place]}")
    return [made[place] for place in range(len(calls))]


def _call(functions: list[Callable[[], Outcome]], place: int) -> Outcome:
    return functions[place]()


def _kill(process: Any) -> None:
    if FORKS:
        process.kill()
    else:  # loky's workers have no `kill`, and ours do not catch this signal
        process.terminate()


def _start(function: Callable[[Any], None], workers: dict[Connection, Any]) -> Connection:
    from loky.backend import get_context

    context: Any = multiprocessing.get_context("fork") if FORKS else get_context("loky")
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(function, theirs, os.getpid()), daemon=True)
    with _interrupts_postponed():
        process.start()
        workers[ours] = process
    theirs.close()
    return ours


@contextlib.contextmanager
def _interrupts_postponed() -> Iterator[None]:
    """Postpone Ctrl-C, so that it cannot reach a worker before the worker ignores it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(function: Callable[[Any], Any], pipe: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, and kills
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    gc.freeze()  # what was inherited need not be scanned again, and so stays shared
    use_one_thread()
    _reuse_memory()
    _end_with(parent)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            task = pipe.recv()
            try:
                pipe.send(function(task))
            except (InputError, RunError, OSError) as error:
                pipe.send(error)


def _reuse_memory() -> None:
    """Have glibc keep a freed tree for the next run: fresh pages would cost a tenth of the time."""
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_TRIM_THRESHOLD, 128 * 2**20)
        libc.mallopt(_M_MMAP_THRESHOLD, 32 * 2**20)


def _end_with(parent: int) -> None:
    def watch() -> None:
        import psutil

        with contextlib.suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
        os._exit(1)

    if sys.platform == "linux":  # works even while a solver holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=watch, daemon=True).start()


def _cause_of_death(process: Any) -> str:
    process.join()
    if process.exitcode >= 0:
        return f"the worker exited with status {process.exitcode}"
    hint = ", perhaps for lack of memory" if process.exitcode == -9 else ""
    return f"the worker was killed by signal {-process.exitcode}{hint}"
