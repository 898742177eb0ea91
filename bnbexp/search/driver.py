"""This module runs the loop in slices: limits, growth, a partner's turns and refinement happen
between them.
"""

import math
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.history import History, Sample
from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Problem, Variant, name_of, users_rules
from bnbexp.core.status import Limits, Status
from bnbexp.errors import warn
from bnbexp.jit import compiler
from bnbexp.jit.parallel import fill_cache
from bnbexp.jit.records import as_array
from bnbexp.search import certificate, linking, loop, stopping, trace
from bnbexp.search.conclusion import conclude
from bnbexp.search.model import Model
from bnbexp.search.result import Result
from bnbexp.search.selection import hub, llb
from bnbexp.search.tree import Tree, forget_profiles, full_arrays, grown, new_tree, size_of

_STATUSES = {stopping.FINISHED: Status.TOLERANCE, stopping.NODE_LIMIT: Status.NODE_LIMIT}
_NO_LIMIT = 2**62
_BYTES_A_SECOND = 5e8  # a slow machine's pace in copying a tree to fresh memory

Watcher = Callable[["Search"], None]  # called between slices


class Extras(NamedTuple):
    """This holds what a search may be given beside its instance and variant."""

    seed: int = 0  # of random ties, and of what a user's rule draws
    start: Assignment | None = None  # a feasible solution
    history: bool = False
    trace_rows: int = 0
    narrator: Callable[["Search"], Any] | None = None  # makes what will `look` after each slice


class Search:
    """This is one search of one instance. It can be run again, to go on at a tighter tolerance."""

    def __init__(
        self, problem: Problem, instance: Instance, variant: Variant, extras: Extras | None = None
    ) -> None:
        self.problem, self.instance, self.variant = problem, instance, variant
        self.extras = extras = extras or Extras()
        self.tolerance = self._profiled = math.nan
        self._finest_profiles = self.ran_out_of_time = False
        self.history = History() if extras.history else None
        self.pace = math.inf  # the most work in one slice; 1 makes one child at a time
        self._lock = threading.Lock()
        self._loop: Callable[[Tree], int] | None = None
        start = time.perf_counter()
        self.model: Model = problem.build(instance, variant)
        best_first = variant["selection"] is (hub if problem.maximise else llb)
        self.tree = new_tree(self.model.ledger, self.model.steps, best_first, extras.trace_rows)
        self.settings, self.progress = self.tree.settings[0], self.tree.progress[0]
        self.metrics, self.child = self.tree.metrics[0], self.model.exchange.child[0]
        ties, _, seed = name_of(variant["ties"]).partition("-")
        self.settings.ties = {"newest": 1, "oldest": -1}.get(ties, 0)
        self.settings.tie_seed = int(seed or 0) + 10**9 * extras.seed
        self.settings.reverse = variant["child_order"] == "reversed"
        self.settings.child_work = instance.n + instance.m + 50
        self.child.sign = problem.sign
        if self.history is not None:
            errors = self.model.timer.errors
            self.tree.steps[0].sample.code = self.model.steps.address_of(self._sample, errors)
        if extras.start is not None:
            self.model.exchange.best[:] = self.model.numbering.solution(extras.start)
            certificate.set_incumbent(self.tree, problem.sign * instance.objective(extras.start))
        self.narrator = extras.narrator(self) if extras.narrator else None
        self.seconds = time.perf_counter() - start - self.model.timer.left_out

    def link(self, interpreted: bool = False) -> "Search":
        """Compile, off the clock; or prepare to run the kernels as plain Python."""
        interpreted = interpreted or compiler.is_switched_off()
        self._loop = linking.link(self.model, self.tree, interpreted)
        self.model.timer.set_pace(interpreted, calls_python=bool(self.model.steps.plain))
        return self

    def pieces(self) -> list[compiler.Piece]:
        """Return all of our compiled code that the search may need."""
        kernels = (*self.model.partner.first_kernels, *self.model.partner.kernels)
        return [*linking.pieces(self.model, self.tree), *map(compiler.kernel_piece, kernels)]

    def next_pieces(self) -> list[compiler.Piece]:
        """A search that may end before its root needs only a few pieces until it gets there."""
        if self._may_end_before_the_root and self.model.partner.first_kernels:
            return list(map(compiler.kernel_piece, self.model.partner.first_kernels))
        return self.pieces()

    def _prepare(self) -> None:
        """Compile on all cores what is needed next."""
        fill_cache(self.next_pieces())
        if self._loop is None and self._may_end_before_the_root:
            self.model.timer.set_pace(False, calls_python=False)
        else:
            self.link()

    @property
    def work(self) -> int:
        return self.model.timer.work

    @property
    def interpreted(self) -> bool:
        return self.model.timer.is_interpreted

    @property
    def _may_end_before_the_root(self) -> bool:
        is_built_in = not users_rules(self.variant) and not compiler.is_switched_off()
        return self.model.partner.comes_first and is_built_in

    @property
    def begins_tighter_ones(self) -> bool:
        """Return whether a new search at any tighter tolerance would make the same nodes first."""
        improved = any(self.variant[axis] == "on" for axis in self.problem.switches)
        has_coarse_profiles = self.model.set_profiles and not self._finest_profiles
        return not (improved or self.model.guard.may_draw or has_coarse_profiles)

    def run(
        self,
        tolerance: float,
        limits: Limits,
        watcher: Watcher | None = None,
        from_the_start: bool = False,
        patience: float = math.inf,
    ) -> Result:
        """Search until the tolerance or a limit is reached. By default limits count from now.

        `patience` is a further time limit, which a user's code is not blamed for passing.
        """
        while not self._lock.acquire(timeout=0.1):  # another thread has its turn first
            pass
        try:
            if self._loop is None or (self.interpreted and not math.isnan(self.tolerance)):
                self._prepare()
            with self.model.timer.catching_ctrl_c():
                first = from_the_start or math.isnan(self.tolerance)
                left = min((limits.seconds or math.inf) - (self.seconds if first else 0), patience)
                work = partial(self._run, tolerance, limits, watcher, first, left)
                return self.result(self.model.guard.watch(work, self.extras.seed, limits.seconds))
        finally:
            self._lock.release()

    def result(self, status: Status) -> Result:
        """Check what the search has found, given why it has stopped."""
        model, metrics = self.model, self.metrics
        answer = conclude(self.problem, model, self.tree, status)
        if self.history is not None:
            self.history.end(Sample(self.seconds, int(metrics.nodes), answer.value, answer.bound))
        is_traced = self.extras.trace_rows == trace.MAX_ROWS
        if is_traced and metrics.made > trace.MAX_ROWS:
            warn(f"the trace has the first {trace.MAX_ROWS:,} of the {metrics.made:,} nodes made")
        columns = model.reporting.values(self.tree)
        return Result(
            **answer._asdict(),
            nodes=int(metrics.nodes),
            depth=int(metrics.depth),
            left_turns=int(metrics.left_turns) if self.settings.left_choices else None,
            held=int(metrics.held),
            lp_fallbacks=columns.get("lp_fallbacks", 0),
            seconds=self.seconds,
            bound_rule=name_of(model.variant["bounding"])
            if model.has_users_rule("bounding")
            else None,
            probes=columns.get("probes", 0),
            k=columns.get("k"),
            trace=trace.trace_of(model, self.tree) if is_traced else None,
            history=None if self.history is None else self.history.as_frame(),
            broken_premise=columns.get("broken_premise", ""),
            searcher=self,
        )

    def _run(
        self, tolerance: float, limits: Limits, watcher: Watcher | None, first: bool, left: float
    ) -> Status:
        timer, status = self.model.timer, None
        timer.start(self.seconds, left)
        allowed = min(limits.nodes or _NO_LIMIT, _NO_LIMIT)
        self.settings.node_limit = allowed + (0 if first else int(self.metrics.nodes))
        if tolerance != self.tolerance:
            self._aim_at(tolerance, keep_held=first and self._finest_profiles)
        while status is None:
            status = self._take_turn(limits)
            if self.history is not None:
                self._sample()
            if self.narrator is not None:
                self.narrator.look()
            self.seconds = timer.seconds
            if watcher:
                watcher(self)
            if timer.alarm.interrupted:
                status = Status.INTERRUPTED
            elif not timer.has_time_for(0):
                status = status or Status.TIME_LIMIT
        self.ran_out_of_time = status == Status.TIME_LIMIT or not timer.has_time_for(0)
        return status

    def _aim_at(self, tolerance: float, keep_held: bool) -> None:
        """Set the tolerance. Suspended children come back unless they are within the new one."""
        progress, self.tolerance = self.progress, tolerance
        self.settings.factor, progress.entered = self.problem.factor(tolerance), -1
        certificate.set_incumbent(self.tree, self.child.incumbent)
        if keep_held:
            self._profiled = tolerance
        elif progress.suspended_size:
            suspended = as_array(self.tree.suspended)[: progress.suspended_size]
            suspended["held"] = False
            within: Any = certificate.is_within_tolerance(self.tree, suspended["bound"])
            suspended[:] = suspended[np.argsort(within, kind="stable")]
            progress.returning = int(np.count_nonzero(~within))

    def _take_turn(self, limits: Limits) -> Status | None:
        """Take a step of the partner's, or a slice of the tree's."""
        self.model.timer.resume()
        partner = self.model.partner
        if partner.has_closed_the_gap:
            return Status.TOLERANCE
        try:
            if self._loop is None and not partner.comes_first:
                with self.model.timer.suspended():
                    self._prepare()
            if work := partner.take_turn(self.tree, limits.memory_mb * 2**20):
                return self._advance(work, limits)
        except KeyboardInterrupt:  # while a kernel was compiled
            if not self.model.timer.alarm.interrupted:
                raise
        return None

    def _advance(self, work: float, limits: Limits) -> Status | None:
        timer, set_profiles = self.model.timer, self.model.set_profiles
        if set_profiles and self._profiled != self.tolerance:
            if self.progress.opened:  # profiles are measured in the root's bound
                forget_profiles(self.tree)
                self._finest_profiles = set_profiles(self.tolerance, self.tree.nodes[0].bound)
                self._profiled = self.tolerance
            else:
                work = 1
        before = timer.work
        self.settings.work_limit = before + int(min(work, self.pace, _NO_LIMIT))
        assert self._loop
        outcome = self._loop(self.tree)
        self.model.partner.count_for_the_tree(timer.work - before)
        if outcome == stopping.FAILED:
            self.progress.entered = -1
        if timer.errors:
            raise timer.errors.pop()
        if outcome == stopping.FAILED:
            raise self.model.guard.failure(loop.FALLIBLE[self.progress.failed])
        if outcome == stopping.FULL:
            return self._grow(limits)
        return _STATUSES.get(outcome)

    def _grow(self, limits: Limits) -> Status | None:
        copied = size_of(self.tree, full_arrays(self.tree))
        seconds = copied / _BYTES_A_SECOND
        if seconds > 0.1 and not self.model.timer.has_time_for(seconds):
            return Status.TIME_LIMIT
        memory = limits.memory_mb * 2**20 - self.model.partner.memory
        if self.model.partner.is_present:
            memory -= copied  # the old arrays count too, though not for the paper's variants
        if not (larger := grown(self.tree, memory)):
            return Status.MEMORY_LIMIT
        self.tree = larger
        if self.model.steps.on_tree:
            self.link(self.interpreted)
        return None

    def _sample(self) -> float:
        assert self.history is not None
        timer, nodes = self.model.timer, int(self.metrics.nodes)
        seconds = timer.seconds
        self.history.add(Sample(seconds, nodes, self.value, self.bound))
        self.progress.next_sample = self.history.next_node_count(nodes)
        timer.leave_out(timer.seconds - seconds)
        return 0.0

    def in_user_units(self, cost: float) -> Number | None:
        return (
            self.instance.unscaled(self.problem.sign * float(cost)) if math.isfinite(cost) else None
        )

    @property
    def value(self) -> Number | None:
        return self.in_user_units(self.child.incumbent)

    @property
    def bound(self) -> Number | None:
        """No solution is better than this."""
        cost = self.model.reporting.safe_bound(float(certificate.lowest_cost(self.tree)))
        return self.instance.safe_bound(self.problem.sign * cost) if math.isfinite(cost) else None

    def describe(self) -> str:
        if self.value is None or self.bound is None:
            return "no solution yet" if self.progress.opened else "solving the root"
        return f"{self.metrics.nodes:>13,} nodes  value {self.value:.12g}  bound {self.bound:.12g}"
