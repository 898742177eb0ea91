"""A user's code may be slow, or never return. A search that calls some is watched."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

from bnbexp.core.problem import users_rules
from bnbexp.errors import EndlessRule
from bnbexp.jit.background import in_background, wait_for
from bnbexp.search.clock import PAUSE, RUN
from bnbexp.search.model import Model

T = TypeVar("T")

_GRACE = 2.0  # seconds past the time limit; more under a long limit


def grace(seconds: float) -> float:
    return max(_GRACE, seconds / 10)


def watched(model: Model, seconds: float | None, work: Callable[[], T]) -> T:
    """Do the work in a thread. This one can then take a second Ctrl-C, or give the work up.

    Plain Python without a time limit needs neither, and stays where a debugger expects it.
    """
    rules = users_rules(model.variant)
    if not model.guard.compiled and not (seconds and model.steps.plain):
        return work()
    timer, clock, overdue_since = model.timer, model.timer.clock[0], math.inf

    def look() -> None:
        nonlocal overdue_since
        if not timer.alarm.patient or not timer.is_up():
            overdue_since = math.inf
            return
        if clock.command == RUN:  # the work that a rule does is not counted, so no poll may be near
            clock.command = PAUSE
        overdue_since = min(overdue_since, time.perf_counter())
        overdue = time.perf_counter() - overdue_since
        if seconds and min(overdue, timer.seconds - seconds) > grace(seconds):
            named = ", or ".join(rule.describe() for rule in rules)
            named = named or f"a method of the problem {model.instance.problem}"
            raise EndlessRule(f"{named} did not return, long after the time limit had passed")

    return wait_for(in_background(work), look)
