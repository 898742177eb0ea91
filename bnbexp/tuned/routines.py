"""Routines: improvements that work on the whole instance, and take turns with the tree.

A routine is a generator that gets a `Context` and yields now and then. It offers solutions and
bounds, and ends when it has no more to try. Turns go by counted work, never by the clock, so a
search without a time limit is the same on every run.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np

from bnbexp.errors import RunError
from bnbexp.jit import background, compiler
from bnbexp.jit.kernels import Floats, Ints
from bnbexp.search import certificate, loop
from bnbexp.search.model import Model, Routine
from bnbexp.search.tree import Tree

T = TypeVar("T")

_HEAD_START = 20_000  # the tree's work before any routine, so that small searches need none
_ROUTINE_SHARE = 3  # a routine's work for each unit of the tree's
_LEAST_TURN = 1_000
_NEVER = 2**61


class BadOffer(RunError):
    """A routine's solution is infeasible, or is not worth what the routine says."""


class Context:
    """What a routine may see and do. Values are costs in the instance's scaled integers."""

    def __init__(self, model: Model, tree: Tree) -> None:
        self._model, self._timer = model, model.timer
        self._tree = tree  # its records and its root, which never move
        self.clock, self.best = model.exchange.clock, model.exchange.best
        self.memory = 0.0  # bytes that the routine in turn may have,
        self.reserved = 0  # and has
        self.share = 1  # of the routine in turn: it gets this many times the usual work
        self.seconds_compiling = 0.0
        self.interpreted = False

    @property
    def incumbent(self) -> int:
        """Beyond any cost while there is no solution."""
        return int(min(self._tree.exchange.request[0].incumbent, _NEVER))

    @property
    def floor(self) -> int:
        """The best bound on the whole problem."""
        return int(np.ceil(self._tree.progress[0].floor))

    @property
    def target(self) -> int:
        """A floor this high ends the search."""
        return int(np.ceil(self._tree.progress[0].target))

    @property
    def goal(self) -> int:
        """A solution this good ends the search."""
        return int(np.floor(self.floor * self._tree.settings[0].factor + 1e-9))

    @property
    def root_multipliers(self) -> Floats:
        return self._tree.warm_starts[0]

    def offer(self, cost: float, solution: Ints) -> None:
        if cost < self._tree.exchange.request[0].incumbent:
            self._check(cost, solution)
            self.best[:] = solution
            self._tree.metrics[0].found_at = self._tree.metrics[0].nodes
            loop.set_incumbent(self._tree, float(cost))

    def _check(self, cost: float, solution: Ints) -> None:
        sign = self._tree.exchange.request[0].sign
        if len(solution) and not -1 <= solution.min() <= solution.max() < self._model.width:
            raise BadOffer("its solution names a place that does not exist")
        try:
            objective = self._model.objective(solution)
        except (RunError, IndexError) as error:
            raise BadOffer(str(error)) from None
        if sign * objective != cost:
            raise BadOffer(f"its solution is worth {objective}, not {sign * cost:.0f}")

    def reserve(self, size: int) -> bool:
        """Ask for this many bytes in all, in place of what the routine has asked for before."""
        if size <= self.memory:
            self.reserved = size
        return size <= self.memory

    def raise_floor(self, bound: float) -> None:
        if bound > self._tree.progress[0].floor:
            certificate.raise_floor(self._tree, self._model.attainable(bound))

    def count(self, work: int) -> None:
        """For work that is done outside the kernels."""
        self.clock[0].work += work

    def run(self, kernel: Callable[..., T], *arguments: Any) -> T:
        """Call a kernel. It is compiled when it is first needed, off the clock."""
        if self.interpreted:
            return background.until(self._timer.is_up, partial(_interpret, kernel, arguments))
        if not compiler.has_compiled(kernel):
            start = time.perf_counter()
            with self._timer.suspended():
                compiler.compiled(kernel, *arguments)
            self.seconds_compiling += time.perf_counter() - start
        return compiler.compiled(kernel)(*arguments)


def _interpret(kernel: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    with np.errstate(all="ignore"):  # as in compiled code
        return kernel(*arguments)


@dataclass
class _Runner:
    routine: Routine
    steps: Iterator[None]
    work: int = 0  # in units of the tree's
    memory: int = 0
    share: int = 1


class Turns:
    """Whose turn it is: whoever has had least of its share."""

    def __init__(self, model: Model, context: Context) -> None:
        self._timer, self._context = model.timer, context
        self._start = model.start and _Runner(model.start, model.start(context))
        self._runners = [_Runner(each, each(context), _HEAD_START) for each in model.routines]
        self._tree_work = self._tree_turn_ends = 0

    @property
    def is_starting(self) -> bool:
        return self._start is not None

    @property
    def tree_is_in_turn(self) -> bool:
        return self._tree_work < self._tree_turn_ends

    @property
    def memory(self) -> int:
        return sum(runner.memory for runner in (self._start, *self._runners) if runner)

    def tree_allowance(self) -> int:
        """The work that the tree may do now; 0 if a routine comes first.

        A turn's end is set when it begins, so that a pause within it changes nothing.
        """
        next_routine = min((runner.work for runner in self._runners), default=_NEVER)
        if not self.tree_is_in_turn and next_routine > self._tree_work:
            self._tree_turn_ends = next_routine + self._tree_work // 8
        return max(0, self._tree_turn_ends - self._tree_work)

    def charge_tree(self, work: int) -> None:
        self._tree_work += work

    def run_routine(self, memory: float) -> None:
        """`memory` is what the tree leaves to all routines together."""
        runner = self._start or min(self._runners, key=lambda runner: runner.work)
        context, before = self._context, self._timer.work
        context.memory, context.reserved = memory - self.memory + runner.memory, runner.memory
        context.share = runner.share
        try:
            next(runner.steps)
        except BadOffer as error:  # what it would prove from here on may rest on that solution
            name = getattr(runner.routine, "func", runner.routine).__module__
            warnings.warn(
                f"the routine {name} was dropped, since {error}. The result is not affected; "
                "please report this instance",
                RuntimeWarning,
                stacklevel=2,
            )
            self._drop(runner)
        except (StopIteration, background.Stopped):
            self._drop(runner)
        else:
            runner.memory, runner.share = context.reserved, context.share
            work = max(_LEAST_TURN, self._timer.work - before)
            runner.work += 1 + work // (_ROUTINE_SHARE * runner.share)

    def _drop(self, runner: _Runner) -> None:
        if runner is self._start:
            self._start = None
        else:
            self._runners.remove(runner)
