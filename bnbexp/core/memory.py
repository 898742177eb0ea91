"""This module holds a baseline to the memory limit, where its solver has no setting for that."""

import contextlib
import sys
import threading
from collections.abc import Callable, Iterator

_SECONDS_BETWEEN_LOOKS = 0.05


@contextlib.contextmanager
def watched(megabytes: float, stop: Callable[[], object]) -> Iterator[threading.Event]:
    """Call `stop` once the process has grown by more than this. The event says that it has."""
    import psutil

    process, has_ended, is_over = psutil.Process(), threading.Event(), threading.Event()
    limit = process.memory_info().rss + megabytes * 2**20

    def watch() -> None:
        while not (is_over.is_set() or has_ended.wait(_SECONDS_BETWEEN_LOOKS)):
            if process.memory_info().rss > limit:
                is_over.set()
                stop()

    (thread := threading.Thread(target=watch, daemon=True)).start()
    try:
        yield is_over
    finally:
        has_ended.set()
        thread.join()


@contextlib.contextmanager
def capped(megabytes: float) -> Iterator[None]:
    """On Linux, let a library that cannot be stopped fail with a MemoryError instead."""
    if sys.platform != "linux":
        yield
        return
    import resource

    import psutil

    soft, hard = resource.getrlimit(resource.RLIMIT_AS)
    limit = min(psutil.Process().memory_info().vms + int(megabytes * 2**20), 2**62)
    resource.setrlimit(resource.RLIMIT_AS, (limit if soft < 0 else min(soft, limit), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, (soft, hard))
