"""This module does work in a thread, so that the main one can see Ctrl-C and the clock."""

import contextlib
import contextvars
import ctypes
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_SECONDS_BETWEEN_LOOKS = 0.01


class Stopped(BaseException):
    """Plain Python code was ended in mid-work. What it was writing may be half done."""


def in_background(work: Callable[[], T]) -> Future[T]:
    """Unlike an executor's, the thread does not keep the program from ending."""
    return _start(work)[0]


def wait_for(outcome: Future[T], look: Callable[[], object] = lambda: None) -> T:
    """Wait in short steps, since Ctrl-C cannot break a wait on Windows.

    `look` is called between them.
    """
    while wait([outcome], _SECONDS_BETWEEN_LOOKS).not_done:
        look()
    return outcome.result()


def until(must_stop: Callable[[], bool], work: Callable[[], T]) -> T:
    """Run plain Python that never looks at a clock; raise `Stopped` in it, wherever it is."""
    outcome, thread = _start(work)

    try:
        while wait([outcome], _SECONDS_BETWEEN_LOOKS).not_done:
            if must_stop():
                raise Stopped
    except BaseException:
        raise_in(thread, Stopped)
        thread.join(1)
        raise
    return outcome.result()


def raise_in(thread: threading.Thread, error: type[BaseException]) -> None:
    """The thread gets the error as soon as it runs Python code."""
    identity = ctypes.c_ulong(thread.ident or 0)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(identity, ctypes.py_object(error))


def _start(work: Callable[[], T]) -> tuple[Future[T], threading.Thread]:
    outcome: Future[T] = Future()

    def run() -> None:
        with contextlib.suppress(Stopped):  # it may arrive just after the work has ended
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=(run,), daemon=True)
    thread.start()
    return outcome, thread
