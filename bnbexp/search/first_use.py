"""With an empty cache, a search first runs as plain Python, which is enough for an easy instance.

If that trial has not ended after a few seconds, it is stopped, the code is compiled, and a new
search starts. Both make the same nodes, so the result does not depend on which of them ends.
"""

import os
from collections.abc import Callable

from bnbexp.core.problem import users_rules
from bnbexp.core.status import Limits, Status
from bnbexp.jit import compiler
from bnbexp.jit.parallel import fill_cache
from bnbexp.search.driver import Search, Watcher
from bnbexp.search.result import Result

_SECONDS_A_TRIAL = 3.5
_seconds_left = 5.0  # for all trials of this process; a program that solves many must compile


def first_answer(
    make: Callable[[], Search],
    tolerance: float,
    limits: Limits,
    watcher: Watcher | None = None,
    before_compiling: Watcher | None = None,
) -> Result:
    """Search, and compile only if that is needed. `make` gives a new search at each call."""
    global _seconds_left
    search = make()
    if not _deserves_a_trial(search):
        return search.run(tolerance, limits, watcher)
    trial = search.link(interpreted=True)
    plain = trial.run(tolerance, limits, watcher, patience=min(_SECONDS_A_TRIAL, _seconds_left))
    _seconds_left -= trial.seconds
    if plain.status == Status.INTERRUPTED or not trial.ran_out_of_time:
        return plain
    try:
        if before_compiling:
            before_compiling(trial)
        fill_cache(trial.next_pieces())
        compiled = (search := make()).run(tolerance, limits, watcher)
    except KeyboardInterrupt:
        return trial.result(Status.INTERRUPTED)
    if search.work >= trial.work or compiled.status not in (Status.TIME_LIMIT, Status.INTERRUPTED):
        return compiled
    # The compiled search was stopped before it had caught up.
    return plain if compiled.status == Status.TIME_LIMIT else trial.result(Status.INTERRUPTED)


def _deserves_a_trial(search: Search) -> bool:
    return (
        _seconds_left > 0
        and os.environ.get("BNBEXP_COMPILE") != "always"
        and not search.model.guard.compiled
        and not (users_rules(search.variant) and search.model.partner.is_present)
        and bool(compiler.missing(search.next_pieces()))
    )
