"""Stops a search after so many units of counted work, in each way that a search can be stopped."""

import contextlib
import itertools
import math
import sys

import pytest

from bnbexp import refine
from bnbexp.api import start_search
from bnbexp.core.status import Limits
from bnbexp.jit import background, kernels
from bnbexp.search import clock, first_use, tree
from bnbexp.tuned.context import Context


@contextlib.contextmanager
def _after_looks(units, stop):
    """A unit is a look at the clock: by a kernel, wherever it counts work, or between turns."""
    looks = itertools.count()

    def allow(more):
        nonlocal looks, units
        looks, units = itertools.count(), more

    def command(alarm):
        if next(looks) < units:
            return clock.RUN
        stop(alarm)
        return clock.STOP

    def at_every_count(timer, interpreted, calls_python):
        timer.is_interpreted = interpreted
        timer.clock[0].interval = timer.clock[0].next_poll = 0

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock._Alarm, "command", command)
        patch.setattr(clock.Timer, "set_pace", at_every_count)
        yield allow
        allow(math.inf)  # the search keeps `command`, and may go on


def _looking(search):
    search.model.timer.is_up()


def _time_is_up(alarm):
    alarm.deadline = -math.inf


def _ctrl_c(alarm):
    alarm.interrupted = True


def by_time(make, tolerance, units):
    with _after_looks(units, _time_is_up):
        return make().run(tolerance, Limits(), _looking)


def by_ctrl_c(make, tolerance, units):
    with _after_looks(units, _ctrl_c):
        return make().run(tolerance, Limits(), _looking)


def by_nodes(make, tolerance, units):
    return make().run(tolerance, Limits(nodes=1 + units))


def by_memory(make, tolerance, units):
    """The tree starts with room for two nodes. Each unit allows a quarter more memory."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "_FIRST_SIZE", 2)
        return make().run(tolerance, Limits(memory_mb=1.25 ** min(units, 70) / 2**12))


def while_compiling(make, tolerance, units):
    """Ctrl-C, as a routine calls a kernel that it would have to compile first."""
    calls, run = itertools.count(), Context.run

    def interrupted(context, *arguments):
        if next(calls) == units:
            context._timer.alarm.interrupted = True
            raise KeyboardInterrupt
        return run(context, *arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Context, "run", interrupted)
        return make().run(tolerance, Limits())


@contextlib.contextmanager
def _plain_python_ends_after(units):
    """A routine's kernel is then ended at any of its lines."""
    lines, codes = itertools.count(), {kernel.__code__ for kernel in kernels.OPTIONS}

    def until(is_up, work):
        def trace(frame, *_):
            if frame.f_code not in codes:
                return None
            if next(lines) == 1 + 37 * units:
                _time_is_up(is_up.__self__.alarm)
                raise background.Stopped
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            return work()
        finally:
            sys.settrace(before)

    with _after_looks(units, _time_is_up) as allow, pytest.MonkeyPatch.context() as patch:
        patch.setattr(background, "until", until)
        yield allow


def in_plain_python(make, tolerance, units):
    """Before the change to compiled code."""
    with _plain_python_ends_after(units):
        return make().link(interpreted=True).run(tolerance, Limits(), _looking)


def after_a_trial(make, tolerance, units, stops_again=True):
    """With an empty cache. Then comes Ctrl-C in the wait, or a compiled search, cut short too."""

    def wait(pieces):
        if not stops_again:
            allow(math.inf)
        elif units % 3 == 1:
            raise KeyboardInterrupt
        else:
            allow(units // 2 if units % 3 else 2 * units)

    with _plain_python_ends_after(units) as allow, pytest.MonkeyPatch.context() as patch:
        patch.setattr(first_use, "_deserves_a_trial", lambda search: True)
        patch.setattr(first_use, "_SECONDS_A_TRIAL", math.inf)
        patch.setattr(first_use, "_seconds_left", math.inf)
        patch.setattr(first_use, "fill_cache", wait)
        return first_use.first_answer(make, tolerance, Limits(), _looking)


BEFORE_COMPILING = (in_plain_python, after_a_trial)
WAYS = (by_time, by_ctrl_c, by_nodes, by_memory, while_compiling, *BEFORE_COMPILING)


def check_stopped(way, units, instance, best, slack=0, preset="tuned", **axes):
    """Both results enclose the optimum, and the second reaches it. Returns the first."""
    maximise = getattr(instance, "maximise", instance.problem == "knapsack")
    tolerance, exact = (1 - slack, {"alpha": 1}) if maximise else (slack, {"epsilon": 0})
    stopped = way(lambda: start_search(instance, preset, axes), tolerance, units)
    timer = stopped.search.model.timer
    timer.set_pace(timer.is_interpreted, bool(stopped.search.model.steps.plain))
    finished, best = refine(stopped, **exact), float(best)
    case = (way.__name__, units, instance.to_dict(), best, stopped, finished)
    for result in (stopped, finished):
        low, high = (result.value, result.bound)[:: 1 if maximise else -1]
        assert (low is None or low <= best) and (high is None or best <= high), case
        assert result.value is None or instance.evaluate(result.assignment) == result.value, case
        assert result.status != "infeasible", case
        if result.status in ("optimal", "tolerance"):
            allowed = slack if result.status == "tolerance" else result.precision
            assert high - low <= allowed * max(abs(high), abs(low)) + 1e-8, case
    assert finished.status == "optimal", case
    assert finished.value == pytest.approx(best, rel=finished.precision, abs=0), case
    return stopped
