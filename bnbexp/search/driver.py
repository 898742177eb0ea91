"""Runs the compiled loop in slices: limits, growth, progress and refinement happen between them."""

import importlib
import math
import time
from collections.abc import Callable

import numpy as np

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.core.problem import Model, Problem, Variant
from bnbexp.core.rules import Rule, hub, llb
from bnbexp.errors import InputError, RunError
from bnbexp.jit.compiler import compile_entry
from bnbexp.search import loop
from bnbexp.search.linking import address, describe, helper_address
from bnbexp.search.result import Limits, Result, Sample, Status
from bnbexp.search.tree import grown, new_tree

_SLICE_SECONDS = 0.02
_FIRST_SLICE_PAIRS = 100_000  # steps times n * m in the first slice

Watcher = Callable[["Search"], bool]  # called between slices; True stops the search


class Search:
    """One search of one instance. It can be run again, to go on at a tighter tolerance."""

    def __init__(self, problem: Problem, instance: Instance, variant: Variant) -> None:
        self.problem, self.instance, self.variant = problem, instance, variant
        self.tolerance = math.nan
        self.history: list[Sample] | None = None  # set it to a list to have it filled
        build = importlib.import_module(problem.kernels).build
        start = time.perf_counter()
        model: Model = build(instance, variant)
        self.model = model
        best_first = variant["selection"] is (hub if problem.maximise else llb)
        key_width = instance.m + 1 if model.set_profiles else 0
        self.tree = new_tree(model.note_width, key_width, best_first)
        self.state = state = self.tree.state[0]
        state.sign = -1 if problem.maximise else 1
        state.width, state.left_choices = model.width, model.left_choices
        state.ties = 1 if variant["ties"] == "newest" else -1
        state.reverse = variant["child_order"] == "reversed"
        state.early_pruning = variant.get("early_pruning") == "on"
        state.incumbent, state.parent, state.entered = math.inf, -1, -1
        state.children_left = state.nodes = 1
        self.seconds = time.perf_counter() - start
        # Compiling happens here, off the clock.
        state.selection = address(self._rule("selection"), model.view)
        state.branching = address(self._rule("branching"), model.view)
        state.polish = helper_address(model.polish, model.arrays)
        state.tighten = helper_address(model.tighten, model.arrays)
        self._advance = compile_entry(model.entry, model.arrays, self.tree, 0)

    def run(self, tolerance: float, limits: Limits, watcher: Watcher | None = None) -> Result:
        """Search until the tolerance or a limit is reached. Limits count from this call on."""
        start = time.perf_counter() - self.seconds
        first = math.isnan(self.tolerance)
        deadline = (0 if first else self.seconds) + (limits.seconds or math.inf)
        self.state.node_limit = min(self.state.nodes - first + (limits.nodes or 2**62), 2**62)
        if tolerance != self.tolerance:
            self._aim_at(tolerance)
        steps, growth = 1 + _FIRST_SLICE_PAIRS / (self.instance.n * self.instance.m + 1), 4.0
        if self.history is not None:
            steps, growth = 1, 1.1
        status = None
        while status is None:
            before = time.perf_counter()
            outcome = self._advance(self.model.arrays, self.tree, int(steps))
            status = self._handle(outcome, limits)
            now = time.perf_counter()
            self.seconds = now - start
            if outcome == loop.PAUSED:
                steps = max(1, steps * min(growth, _SLICE_SECONDS / (now - before + 1e-9)))
            if self.history is not None:
                self.history.append(Sample(self.seconds, self.value, self.bound))
            if watcher and watcher(self):
                status = status or Status.INTERRUPTED
            if self.seconds >= deadline:
                status = status or Status.TIME_LIMIT
        return self._result(status)

    def _aim_at(self, tolerance: float) -> None:
        """Set the tolerance. Children set aside come back unless they are within the new one."""
        state, self.tolerance = self.state, tolerance
        state.factor = self.problem.factor(tolerance)
        state.target, state.entered = loop.target(state.incumbent, state.factor), -1
        if state.aside_size:
            aside = self.tree.aside[: state.aside_size]
            aside["held"] = False
            within = aside["bound"] >= state.target
            aside[:] = aside[np.argsort(within, kind="stable")]
            state.returning = np.count_nonzero(~within)
        if self.model.set_profiles:
            if state.incumbent == math.inf:  # profiles are measured in the root's bound
                self._handle(self._advance(self.model.arrays, self.tree, 1), Limits())
            self.tree.slots[:], state.first_keyed = 0, max(1, state.opened)
            self.model.set_profiles(tolerance, self.tree.nodes[0].bound)

    def _handle(self, outcome: int, limits: Limits) -> Status | None:
        if outcome == loop.FULL:
            larger = grown(self.tree, limits.memory_mb * 2**20)
            self.tree = larger or self.tree
            return None if larger else Status.MEMORY_LIMIT
        if outcome == loop.BAD_BRANCHING:
            rule = describe(self._rule("branching"))
            raise InputError(f"{rule} raised an error or chose something that is not free")
        if outcome == loop.BAD_SELECTION:
            raise InputError(f"{describe(self._rule('selection'))} raised an error or gave NaN")
        return {loop.FINISHED: Status.TOLERANCE, loop.NODE_LIMIT: Status.NODE_LIMIT}.get(outcome)

    def _rule(self, axis: str) -> Rule:
        rule = self.variant[axis]
        assert isinstance(rule, Rule)
        return rule

    def in_user_units(self, cost: float) -> Number:
        return self.instance._unscaled(float(self.state.sign * cost))

    @property
    def value(self) -> Number:
        return self.in_user_units(self.state.incumbent)

    @property
    def bound(self) -> Number:
        """No solution is better than this."""
        tree, state = self.tree, self.state
        lowest = state.incumbent
        if state.frontier_size:
            # A closed node may linger on top of the heap of bounds, but only in mid-search.
            top = (tree.bounds if len(tree.bounds) else tree.frontier)[0]
            lowest = min(lowest, tree.nodes[abs(top.rank)].bound)
        if state.children_left:
            lowest = min(lowest, tree.nodes[state.parent].bound)
        if state.aside_size:
            aside = tree.aside[: state.aside_size]
            lowest = aside["bound"].min(initial=lowest, where=~aside["held"])
            if state.held:  # a held node's stand-in is at most 1 + epsilon times worse
                lowest = max(aside["bound"].min(initial=lowest), lowest / state.factor)
        return self.in_user_units(lowest)

    @property
    def found_at(self) -> int:
        """The node count at which the incumbent was found."""
        return int(self.state.found_at)

    def _result(self, status: Status) -> Result:
        assignment: list[int | None] = [None] * self.instance.n
        for item, place in zip(self.model.order, self.model.arrays.best.tolist(), strict=True):
            if place >= 0:
                assignment[item] = place
        value, bound, state = self.instance.evaluate(assignment), self.bound, self.state
        if value != self.value:
            raise RunError(f"the search reports {self.value}, but its solution is worth {value}")
        result = Result(
            Status.OPTIMAL if value == bound else status,
            value,
            bound,
            assignment,
            int(state.nodes),
            int(state.depth),
            int(state.left_turns) if self.model.left_choices else None,
            int(state.held),
            self.model.fallbacks(),
            self.seconds,
        )
        object.__setattr__(result, "_search", self)
        return result
