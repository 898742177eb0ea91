"""This module defines how compiled code learns that its time is up, or that Ctrl-C was pressed.

Kernels count their work, and ask Python every millisecond or so. The answer only ever stops
them, so a search that is not stopped does not depend on the clock.
"""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Iterator

from bnbexp.jit.calls import Call, Callback, call
from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import Record, Rows

RUN, PAUSE, STOP = range(3)  # a pause waits for the child in hand; a stop gives it up
_WORK_BETWEEN_POLLS = 1_000_000  # in passes of an inner loop
_SECONDS_BETWEEN_PAUSES = 0.1


class Clock(Record):
    work: int  # in all
    next_poll: int
    interval: int
    command: int  # RUN, PAUSE or STOP
    poll: Call


@inlined
def must_stop(clock: Clock, work: int) -> bool:
    clock.work += work
    if clock.work >= clock.next_poll:
        clock.next_poll = clock.work + clock.interval
        answer = call(clock.poll)
        clock.command = STOP if math.isnan(answer) else int(answer)
    return clock.command == STOP


class Timer:
    """This is the Python side of a clock.

    It alone keeps a search's seconds, and knows when they are up.
    """

    def __init__(self) -> None:
        self.clock: Rows[Clock] = Clock.new()
        self.errors: list[BaseException] = []  # raised in callbacks, and waiting to be raised again
        self.alarm = alarm = _Alarm()
        self.is_interpreted = False  # the kernels run as plain Python
        self._origin, self.left_out = time.perf_counter(), 0.0
        self._callback = Callback(alarm.command, self.errors)
        self._row = row = self.clock[0]
        row.poll.code = self._callback.code
        row.interval = row.next_poll = _WORK_BETWEEN_POLLS

    @property
    def work(self) -> int:
        return int(self._row.work)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._origin

    def start(self, spent: float, left: float) -> None:
        now = time.perf_counter()
        self._origin, self.alarm.deadline = now - spent, now + left

    def count_as_spent(self, seconds: float) -> None:
        """Count the seconds that an answer took when it was first worked out."""
        self._origin -= seconds

    def leave_out(self, seconds: float) -> None:
        """Leave out seconds that were just spent on something that is no part of the search."""
        self._origin += seconds
        self.left_out += seconds
        self.alarm.deadline += seconds

    def has_time_for(self, seconds: float) -> bool:
        return time.perf_counter() + seconds < self.alarm.deadline

    def share_with(self, other: "Timer") -> None:
        """Let another timer go by this one's deadline, and keep its errors here."""
        other.alarm, other.errors = self.alarm, self.errors

    def set_pace(self, interpreted: bool, calls_python: bool) -> None:
        """Plain Python does far less work in a millisecond, and a user's may do any amount."""
        self.is_interpreted = interpreted
        usual = _WORK_BETWEEN_POLLS // 500 if interpreted else _WORK_BETWEEN_POLLS
        self._row.interval = 1 if calls_python else usual
        self._row.next_poll = self._row.work + self._row.interval

    def resume(self) -> None:
        self._row.command, self.alarm.pause = RUN, time.perf_counter() + _SECONDS_BETWEEN_PAUSES

    def is_up(self) -> bool:
        return self.alarm.command() == STOP

    @contextlib.contextmanager
    def suspended(self) -> Iterator[None]:
        """Stop the clock, as for compiling. Ctrl-C raises KeyboardInterrupt as usual."""
        start, is_outermost, self.alarm.patient = time.perf_counter(), self.alarm.patient, False
        try:
            yield
        finally:
            self.leave_out((time.perf_counter() - start) * is_outermost)
            self.alarm.patient = is_outermost

    @contextlib.contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C stop the search in good order, unless the program handles it itself.

        So does SIGTERM, where the program has given it the handler of Ctrl-C.
        """
        self.alarm.interrupted = False
        is_main = threading.current_thread() is threading.main_thread()
        signals = (signal.SIGINT, signal.SIGTERM) if is_main else ()
        caught = [each for each in signals if signal.getsignal(each) is signal.default_int_handler]
        for each in caught:
            signal.signal(each, self.alarm.interrupt)
        try:
            yield
        finally:
            for each in caught:
                signal.signal(each, signal.default_int_handler)


class _Alarm:
    deadline = pause = math.inf
    interrupted, patient = False, True

    def command(self) -> float:
        now = time.perf_counter()
        return STOP if self.interrupted or now >= self.deadline else PAUSE * (now >= self.pause)

    def interrupt(self, *_: object) -> None:
        at_once = self.interrupted or not self.patient  # a second one does not wait
        self.interrupted = True
        if at_once:
            raise KeyboardInterrupt
