"""Compiled code does not see Ctrl-C. Run in a thread, it leaves the main one free to."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's, the thread does not keep the program from ending."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def wait_for(outcome: Future[T]) -> T:
    """In short waits, since Ctrl-C cannot break one on Windows."""
    while wait([outcome], 0.1).not_done:
        pass
    return outcome.result()
