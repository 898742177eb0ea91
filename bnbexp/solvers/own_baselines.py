"""This module calls a user's baseline, and checks all that it says."""

import math
import threading
import time
from collections.abc import Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any

from bnbexp.core import memory
from bnbexp.core.baselines import Baseline, Outcome
from bnbexp.core.code import code_of
from bnbexp.core.history import Sample
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.core.problem import NOISE, REACH
from bnbexp.core.status import Limits, Status
from bnbexp.errors import EndlessRule, InputError, RunError, unknown, where_raised
from bnbexp.jit.background import in_background, raise_in, wait_for
from bnbexp.plugins.watchdog import grace
from bnbexp.problems import PROBLEMS

_KEYS = ("assignment", "bound", "nodes", "history")


class _OutOfMemory(BaseException):
    """This ends a baseline that has passed the memory limit."""


def outcome_of(baseline: Baseline, instance: Instance, tolerance: float, limits: Limits) -> Outcome:
    """Where it gives no bound, the problem's simple one stands in, if there is one."""
    answer, seconds = _call(baseline, instance, tolerance, limits)
    if answer is _OutOfMemory:
        return Outcome(None, math.nan, None, seconds, Status.MEMORY_LIMIT)
    assignment, bound, nodes, history = _parts(baseline, answer)
    if assignment is None:
        return Outcome(None, math.nan, nodes, seconds, Status.NO_SOLUTION)
    try:
        assignment = [None if place is None or place == -1 else place for place in assignment]
        value = instance.evaluate(assignment)
        if bound is not None and not isinstance(bound, Real):
            raise RunError(f"its bound, {bound!r:.40}, is not a number")
    except (RunError, TypeError, ValueError) as error:
        raise InputError(f"{baseline.describe()} gave no feasible solution: {error}") from None
    assignment, greedy = _as_integers(assignment), PROBLEMS[instance.problem].greedy
    if bound is None:
        bound = greedy(instance)[1] if greedy else math.nan
    elif _is_noise(bound, value, 1 / instance.scaled.scale):
        bound = instance.objective(assignment)
    else:
        bound = float(bound) * float(instance.scaled.scale)
        if math.isfinite(bound) and _is_noise(bound, round(bound), 1):
            bound = round(bound)
    samples = _samples(baseline, history, PROBLEMS[instance.problem].sign, value, seconds)
    return Outcome(assignment, bound, nodes, seconds, Status.FEASIBLE, samples)


def _parts(baseline: Baseline, answer: Any) -> tuple[Any, Any, int | None, Any]:
    """Take apart a solution, a pair of a solution and a bound, or a dict."""
    if not isinstance(answer, Mapping) or not any(isinstance(key, str) for key in answer):
        is_pair = isinstance(answer, tuple | list) and len(answer) == 2
        if is_pair and hasattr(answer[0], "__len__"):
            return answer[0], answer[1], None, None
        return answer, None, None, None
    for key in answer.keys() - set(_KEYS):
        raise InputError(f"{baseline.describe()} gave an {unknown('key', key, _KEYS)}")
    assignment, bound, nodes, history = map(answer.get, _KEYS)
    if nodes is not None and not (
        isinstance(nodes, Real) and 0 <= float(nodes) < 2**63 and nodes % 1 == 0
    ):
        raise InputError(f"{baseline.describe()} must count its nodes, not give {nodes!r:.40}")
    return assignment, bound, None if nodes is None else int(float(nodes)), history


def _samples(
    baseline: Baseline, history: Any, sign: int, value: Number, end: float
) -> list[Sample]:
    """Its values come without solutions, so none may beat the one that was checked."""
    try:
        rows = [] if history is None else list(history)
        samples = [Sample(float(time), None, _number(a), _number(b)) for time, a, b in rows]
    except (TypeError, ValueError):
        wanted = "a history of (seconds, value, bound)"
        raise InputError(f"{baseline.describe()} must give {wanted}, not {history!r:.60}") from None
    before, noise = 0.0, NOISE * abs(value)
    for sample in samples:
        cause = None
        if not before <= sample.seconds < math.inf:
            cause = f"the time {sample.seconds} comes after {before}"
        elif sample.value is not None and sign * (value - sample.value) > noise:
            cause = f"the value {sample.value} beats its solution's, {value}"
        elif sample.bound is not None and sign * (sample.bound - value) > noise:
            cause = f"the bound {sample.bound} cuts off its solution, of value {value}"
        if cause:
            raise InputError(f"{baseline.describe()} gave a history in which {cause}")
        before = sample.seconds
    return [sample._replace(seconds=min(sample.seconds, end)) for sample in samples]


def _number(given: Any) -> Number | None:
    if given is None or not math.isfinite(given):
        return None
    return int(given) if isinstance(given, Integral) else float(given)


def _is_noise(bound: Any, value: float, step: Any) -> bool:
    """Return whether a user's floats may have meant the value. Values lie at least `step` apart."""
    return math.isclose(bound, value, rel_tol=REACH) and abs(bound - value) <= max(
        step / 4, 4 * math.ulp(value)
    )


def _as_integers(assignment: list[Any]) -> list[int | None]:
    return [None if place is None or place != place else int(place) for place in assignment]


def _call(
    baseline: Baseline, instance: Instance, tolerance: float, limits: Limits
) -> tuple[Any, float]:
    given = instance.copy().original

    def timed() -> tuple[Any, float]:
        start = time.perf_counter()
        try:
            stop = partial(raise_in, threading.current_thread(), _OutOfMemory)
            with memory.watched(limits.memory_mb, stop):
                start = time.perf_counter()
                answer = baseline.function(given, tolerance, limits.seconds)
                return answer, time.perf_counter() - start
        except _OutOfMemory:
            return _OutOfMemory, time.perf_counter() - start
        except (Exception, SystemExit) as error:
            cause = where_raised(error, code_of(baseline.function).co_filename)
            raise InputError(f"{baseline.describe()} raised an error: {cause}") from error

    if not limits.seconds:
        return timed()
    deadline = time.perf_counter() + limits.seconds + grace(limits.seconds)

    def look() -> None:
        if time.perf_counter() > deadline:
            raise EndlessRule(
                f"{baseline.describe()} did not return, long after the time limit had passed"
            )

    return wait_for(in_background(timed), look)
