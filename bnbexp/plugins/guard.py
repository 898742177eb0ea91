"""This module links, seeds and watches a user's rules, and blames them for what fails."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem, Variant
from bnbexp.core.rules import Rule
from bnbexp.core.status import Status
from bnbexp.jit.calls import INTERPRETED
from bnbexp.plugins import own_rules, plain_rules, probing, seeding
from bnbexp.plugins.fingerprint import may_read
from bnbexp.plugins.watchdog import watched
from bnbexp.search import linking
from bnbexp.search.hooks import Guard
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree


def extend(problem: Problem) -> Problem:
    return replace(problem, build=partial(_build, problem))


def _build(problem: Problem, instance: Instance, variant: Variant) -> Model:
    model: Model = problem.build(instance, variant)
    if isinstance(rule := variant["profiles"], Rule):
        plain_rules.hold_by_profiles(model, rule)
    if model.steps.plain or any(map(model.has_users_rule, model.views)):
        with model.timer.suspended():  # like compiling, this is no part of the search
            model.guard = _UsersGuard(model, problem)
    return model


class _UsersGuard(Guard):
    def __init__(self, model: Model, problem: Problem, is_shadow: bool = False) -> None:
        self._model, self._problem, self._earlier = model, problem, model.guard
        own = [step for step in model.views if model.has_users_rule(step)]
        for step in own:
            if not model.rule(step).compile:
                model.steps.plain[step] = plain_rules.plain_step(model, step)
        self.compiled = tuple(step for step in own if step not in model.steps.plain)
        self._draws_when_compiled = any(may_read(model, step, "random") for step in self.compiled)
        self.may_draw = self._draws_when_compiled or bool(model.steps.plain)
        self._own_bound = own_rules.add_own_bound(model) if not is_shadow else None
        self._shadow = probing.shadow_of(model, problem) if not is_shadow else None
        if self._shadow:
            self._shadow.guard = _UsersGuard(self._shadow, problem, is_shadow=True)

    def link(self, interpreted: bool) -> None:
        for name in self.compiled:
            slot, step = self._model.steps.slot(name), self._model.steps[name]
            if interpreted:
                slot.code, slot.data = INTERPRETED, id(step)
            else:
                slot.code, slot.data = own_rules.address(self._model, name), id(step.data)
        if self._shadow:
            linking.link_steps(self._shadow, None, interpreted)
        if self._draws_when_compiled:
            seeding.prepare()

    def watch(self, work: Callable[[], Status], seed: int, seconds: float | None) -> Status:
        if self.may_draw:
            work = partial(seeding.seeded, self._model, seed, self._draws_when_compiled, work)
        return watched(self._model, seconds, work)

    def failure(self, step: str) -> Exception:
        if step == "rounding" and self._own_bound and self._own_bound[0].has_failed:
            step = "own_bounding"
        if step in self._model.views and self._model.has_users_rule(step):
            return own_rules.failure(self._model, step)
        return super().failure(step)

    def check(self, tree: Tree) -> None:
        self._earlier.check(tree)
        if self._own_bound:
            own_rules.check_bounds(self._problem, self._model, tree)
