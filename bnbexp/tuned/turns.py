"""Routines take turns with the tree: next is whoever has had least of its share.

Turns go by counted work, never by the clock, so a search without a time limit is the same on every
run.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest

from bnbexp.jit import background
from bnbexp.search.certificate import is_within_tolerance
from bnbexp.search.hooks import Partner
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree, size_of
from bnbexp.tuned.context import NEVER, BadSolution, Context, Routine
from bnbexp.tuned.tuning import Kernels, Tuning

_HEAD_START = 20_000  # the tree's work before any routine, so that small searches need none
_ROUTINE_SHARE = 3  # a routine's work for each unit of the tree's
_LEAST_TURN = 1_000


@dataclass
class _Runner:
    axis: str
    steps: Iterator[None]
    work: int = 0  # in units of the tree's
    memory: int = 0
    share: int = 1


class Turns(Partner):
    def __init__(self, model: Model, tuning: Tuning) -> None:
        self._timer, self._progress = model.timer, model.ledger.progress[0]
        self._ledger = model.ledger
        self._context = context = Context(model, tuning.attainable)

        def runners(routines: dict[str, Routine], work: int) -> list[_Runner]:
            """Return them in the order of the axes, however they were attached."""
            axes = [axis for axis in model.variant if axis in routines]
            return [_Runner(axis, routines[axis](context), work) for axis in axes]

        self._first = runners(tuning.before_the_root, 0)
        self._runners = runners(tuning.routines, _HEAD_START)
        self._tree_work = self._tree_turn_ends = 0
        self.is_present = bool(self._runners)
        self.first_kernels, self._kernels = tuning.first_kernels, tuning.kernels
        context.raise_bound(tuning.dual_bound)

    @property
    def comes_first(self) -> bool:  # type: ignore[override]
        return bool(self._first)

    @property
    def has_closed_the_gap(self) -> bool:  # type: ignore[override]
        is_closed = is_within_tolerance(self._ledger, self._progress.dual_bound)
        return is_closed and self._tree_work >= self._tree_turn_ends

    @property
    def memory(self) -> int:  # type: ignore[override]
        return sum(runner.memory for runner in (*self._first, *self._runners))

    @property
    def kernels(self) -> Kernels:  # type: ignore[override]
        """Yield each routine's first kernel, then each one's second, and so on."""
        return tuple(filter(None, chain.from_iterable(zip_longest(*self._kernels))))

    def count_for_the_tree(self, work: int) -> None:
        self._tree_work += work

    def take_turn(self, tree: Tree, memory: float) -> float:
        """The end of the tree's turn is set when it begins, so that a pause changes nothing."""
        if self._first:
            self._run(self._first, self._first[0], memory - size_of(tree))
            return 0
        least = min((runner.work for runner in self._runners), default=NEVER)
        if self._tree_turn_ends <= self._tree_work < least:
            self._tree_turn_ends = least + self._tree_work // 8
        if self._tree_turn_ends > self._tree_work or self._progress.opened == 0:
            return max(1, self._tree_turn_ends - self._tree_work)
        self._context.raise_bound(tree.nodes[0].bound)
        self._context.root_multipliers = tree.warm_starts[0].copy()
        runner = min(self._runners, key=lambda runner: runner.work)
        self._run(self._runners, runner, memory - size_of(tree))
        return 0

    def _run(self, runners: list[_Runner], runner: _Runner, memory: float) -> None:
        """`memory` is what the tree leaves to all routines together."""
        context, before = self._context, self._timer.work
        context.memory, context.reserved = memory - self.memory + runner.memory, runner.memory
        context.share = runner.share
        try:
            next(runner.steps)
        except BadSolution as error:  # what it would prove from here on may rest on that solution
            warnings.warn(
                f"the routine {runner.axis} was dropped, since {error}. The result is not "
                "affected; please report this instance",
                RuntimeWarning,
                stacklevel=2,
            )
            runners.remove(runner)
        except (StopIteration, background.Stopped):
            runners.remove(runner)
        else:
            runner.memory, runner.share = context.reserved, context.share
            work = max(_LEAST_TURN, self._timer.work - before)
            runner.work += 1 + work // (_ROUTINE_SHARE * runner.share)
