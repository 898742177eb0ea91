"""Routines: improvements that work on the whole instance, and take turns with the tree.

A routine is a generator that gets a `Context` and yields now and then. It offers solutions and
bounds, and ends when it has no more to try. Turns go by counted work, never by the clock, so a
search without a time limit is the same on every run.
"""

import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from bnbexp.jit import compiler
from bnbexp.jit.kernels import Floats, Ints
from bnbexp.search import loop
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree

T = TypeVar("T")

_HEAD_START = 20_000  # the tree's work before any routine, so that small searches need none
_ROUTINE_SHARE = 3  # a routine's work for each unit of the tree's
_LEAST_TURN = 1_000


class Context:
    """What a routine may see and do. Values are costs in the instance's scaled integers."""

    def __init__(self, model: Model, tree: Tree) -> None:
        self._timer, self._tree = model.timer, tree  # its records and its root, which never move
        self.clock, self.best = model.exchange.clock, model.exchange.best
        self.memory = 0.0  # bytes that a routine may take
        self.seconds_compiling = 0.0
        self.interpreted = False

    @property
    def incumbent(self) -> int:
        return int(self._tree.exchange.request[0].incumbent)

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
            self.best[:] = solution
            self._tree.metrics[0].found_at = self._tree.metrics[0].nodes
            loop.set_incumbent(self._tree, float(cost))

    def raise_floor(self, bound: float) -> None:
        progress = self._tree.progress[0]
        progress.floor = max(progress.floor, bound)

    def count(self, work: int) -> None:
        """For work that is done outside the kernels."""
        self.clock[0].work += work

    def run(self, kernel: Callable[..., T], *arguments: Any) -> T:
        """Call a kernel. It is compiled when it is first needed, off the clock."""
        if self.interpreted:
            with np.errstate(all="ignore"):
                return kernel(*arguments)
        start = time.perf_counter()
        with self._timer.suspended():
            function = compiler.compiled(kernel, *arguments)
        self.seconds_compiling += time.perf_counter() - start
        return function(*arguments)


class Turns:
    """Whose turn it is: whoever has had least of its share."""

    def __init__(self, model: Model, context: Context) -> None:
        self._timer = model.timer
        self._work = {routine(context): float(_HEAD_START) for routine in model.routines}
        self._tree_work = 0.0

    def tree_allowance(self) -> float:
        """The work that the tree may do now; 0 if a routine comes first."""
        lead = min(self._work.values(), default=np.inf) - self._tree_work
        return lead + self._tree_work / 8 if lead > 0 else 0

    def charge_tree(self, work: int) -> None:
        self._tree_work += work

    def run_routine(self) -> None:
        routine: Iterator[None] = min(self._work, key=self._work.__getitem__)
        before = self._timer.work
        try:
            next(routine)
        except StopIteration:
            del self._work[routine]
        else:
            self._work[routine] += max(_LEAST_TURN, self._timer.work - before) / _ROUTINE_SHARE
