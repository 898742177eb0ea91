"""A small instance need not wait for the compiler: the same kernels run as plain Python."""

import math
import os
from collections.abc import Callable

from bnbexp.core.problem import users_rules
from bnbexp.core.status import Limits, Status
from bnbexp.jit import compiler
from bnbexp.search import linking
from bnbexp.search.driver import Search, Watcher
from bnbexp.search.result import Result

_MAX_PAIRS = 400
_seconds_left = 2.0  # that this process may spend so; a program that solves many must compile


def first_answer(
    make: Callable[[], Search], tolerance: float, limits: Limits, watcher: Watcher | None
) -> Result:
    """If plain Python does not finish in time, the search is compiled and starts afresh.

    The two share the time limit, and plain Python gets half of it at most.
    """
    global _seconds_left
    search = make()
    if _is_worth_trying(search):
        allowed = min(_seconds_left, (limits.seconds or math.inf) / 2)
        if search.model.steps.plain:  # the user's methods take the time, and are not to be rushed
            return _hand_over(search.link(interpreted=True), tolerance, limits, watcher)
        result = search.link(interpreted=True).run(tolerance, limits._replace(seconds=allowed))
        _seconds_left -= result.seconds
        if result.status != Status.TIME_LIMIT:
            return result
        search = make()
        limits = limits._replace(seconds=limits.seconds and limits.seconds - allowed)
    return search.run(tolerance, limits, watcher)


def _hand_over(search: Search, tolerance: float, limits: Limits, watcher: Watcher | None) -> Result:
    """The same search goes on in compiled code, which it can where it has no partner."""

    def look(search: Search) -> None:
        global _seconds_left
        if search.interpreted and search.seconds > _seconds_left:
            _seconds_left = 0
            search.compile_in_mid_search()
        if watcher:
            watcher(search)

    return search.run(tolerance, limits, look)


def _is_worth_trying(search: Search) -> bool:
    return (
        search.instance.n * search.instance.m <= _MAX_PAIRS
        and _seconds_left > 0
        and os.environ.get("BNBEXP_COMPILE") != "always"
        and not compiler.is_switched_off()
        and not search.model.guard.compiled
        and not (users_rules(search.variant) and search.model.partner.is_present)
        and bool(linking.uncompiled(search.model, search.tree))
    )
