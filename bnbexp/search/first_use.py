"""With an empty cache, a search need not wait for the compiler: its kernels run as plain Python.

If that is not over at once, helpers compile while it goes on, and whichever ends first wins. Both
ways make the same nodes, so the result does not depend on the winner.
"""

import dataclasses
import math
import os
import time
from collections.abc import Callable, Sequence
from functools import partial

from bnbexp.core.problem import users_rules
from bnbexp.core.status import FINISHED, Limits, Status
from bnbexp.cores import available_cores
from bnbexp.jit import compiler
from bnbexp.jit.compiler import Piece
from bnbexp.jit.parallel import Compilation
from bnbexp.search import linking
from bnbexp.search.driver import Search, Watcher
from bnbexp.search.result import Result

_SECONDS_ALONE = 0.25  # of plain Python, before the helpers start up, which takes them a second
_SECONDS_IN_SILENCE = 1.2
_SECONDS_A_CORE = 2.0  # of plain Python in all: any more would hold the helpers up
_WORK_WORTH_KEEPING = 5_000_000  # of a compiled search; plain Python would take long to repeat it
_seconds_left = 5.0  # of plain Python in this process; a program that solves many must compile


class _Missing(BaseException):
    """Ends a compiled search that has just begun, in place of a wait for the compiler."""


def first_answer(
    make: Callable[[], Search],
    tolerance: float,
    limits: Limits,
    watcher: Watcher | None = None,
    before_compiling: Watcher | None = None,
) -> Result:
    """`make` gives a new search at each call."""
    search = make()
    run = partial(Search.run, tolerance=tolerance, limits=limits, watcher=watcher)

    def report() -> None:
        if before_compiling:
            before_compiling(search)

    def give_up_or_wait(piece: Piece) -> None:
        if _may_run_plain(search) and search.model.timer.work < _WORK_WORTH_KEEPING:
            raise _Missing(piece)
        compilation.wait_for([piece])

    with Compilation(available_cores(), lambda: all_pieces(search), report) as compilation:
        try:
            with compiler.on_a_miss(give_up_or_wait):
                return run(search)
        except _Missing as missing:
            needed = _needed_with(missing.args[0], search)
        search = make().link(interpreted=True)
        with compiler.on_a_miss(lambda piece: compilation.wait_for([piece])):
            if search.model.steps.plain:
                return _with_hand_over(search, tolerance, limits, watcher, compilation, needed)
            plain = _beside_the_helpers(search, tolerance, limits, compilation, needed)
            if not _was_cut_short(plain):
                return plain
            try:
                compilation.wait_for(needed)
                return _further_of(run(make()), plain)
            except KeyboardInterrupt:
                return _with_status(plain, Status.INTERRUPTED)


def go_on(search: Search, tolerance: float, limits: Limits) -> Result:
    """Run a search again, in compiled code."""
    with Compilation(available_cores(), partial(all_pieces, search)) as compilation:
        with compiler.on_a_miss(lambda piece: compilation.wait_for([piece])):
            return search.run(tolerance, limits)


def all_pieces(search: Search) -> list[Piece]:
    """All of our code that the search may need, in the order in which it would."""
    return [piece for stage in _stages(search) for piece in stage]


def _stages(search: Search) -> list[list[Piece]]:
    """Each is of use only as a whole."""
    partner = search.model.partner
    return [
        [compiler.kernel_piece(kernel) for kernel in partner.first_kernels],
        linking.pieces(search.model, search.tree),
        *([compiler.kernel_piece(kernel)] for kernel in partner.kernels),
    ]


def _needed_with(piece: Piece, search: Search) -> list[Piece]:
    return next((stage for stage in _stages(search) if piece in stage), [piece])


def _may_run_plain(search: Search) -> bool:
    return (
        _seconds_left > 0
        and os.environ.get("BNBEXP_COMPILE") != "always"
        and not search.model.guard.compiled
        and not (users_rules(search.variant) and search.model.partner.is_present)
    )


def _beside_the_helpers(
    search: Search,
    tolerance: float,
    limits: Limits,
    compilation: Compilation,
    needed: Sequence[Piece],
) -> Result:
    global _seconds_left
    is_compiled = _race(compilation, needed)
    search.model.timer.also_end_when(is_compiled)
    allowed = min(_SECONDS_A_CORE * available_cores(), limits.seconds or math.inf)
    try:
        return search.run(tolerance, limits._replace(seconds=allowed))
    finally:
        search.model.timer.also_end_when(None)
        _seconds_left -= search.seconds


def _with_hand_over(
    search: Search,
    tolerance: float,
    limits: Limits,
    watcher: Watcher | None,
    compilation: Compilation,
    needed: Sequence[Piece],
) -> Result:
    """A user's methods take most of the time, so the same search goes on in compiled code."""
    is_compiled, counted = _race(compilation, needed), 0.0

    def look(search: Search) -> None:
        global _seconds_left
        nonlocal counted
        if search.interpreted:
            _seconds_left, counted = _seconds_left - (search.seconds - counted), search.seconds
            if is_compiled():
                search.compile_in_mid_search()
        if watcher:
            watcher(search)

    return search.run(tolerance, limits, look)


def _race(compilation: Compilation, needed: Sequence[Piece]) -> Callable[[], bool]:
    """A function to call often. It sets the helpers off in time, and says when they are done."""
    start, has_begun = time.perf_counter(), False

    def is_compiled() -> bool:
        nonlocal has_begun
        seconds = time.perf_counter() - start
        if not has_begun and seconds >= _SECONDS_ALONE:
            has_begun = True
            compilation.begin(needed)
        if seconds >= _SECONDS_IN_SILENCE:
            compilation.announce()
        return has_begun and compilation.has(needed)

    return is_compiled


def _was_cut_short(plain: Result) -> bool:
    """It may have finished all the same, but not as a search that was left alone would."""
    if plain.status == Status.INTERRUPTED:
        return False
    return plain.status == Status.TIME_LIMIT or not plain.search.model.timer.has_time_for(0)


def _further_of(compiled: Result, plain: Result) -> Result:
    """The compiled search may have been stopped before it had caught up."""
    is_stopped = compiled.status in (Status.TIME_LIMIT, Status.INTERRUPTED)
    if is_stopped and compiled.search.model.timer.work < plain.search.model.timer.work:
        return _with_status(plain, compiled.status)
    return compiled


def _with_status(result: Result, status: Status) -> Result:
    if result.status in FINISHED and status == Status.TIME_LIMIT:
        return result
    changed = dataclasses.replace(result, status=status)
    object.__setattr__(changed, "search", result.search)
    return changed
