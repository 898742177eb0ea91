"""This module holds a user's problem on the search loop.

Its methods are steps, and every answer is checked.
"""

import math
import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.problem import NOISE, REACH, Variant, name_of, reaches
from bnbexp.core.rules import Rule
from bnbexp.custom.children import Allowed, hold_by_profiles
from bnbexp.custom.instance import FREE, UsersInstance
from bnbexp.custom.premises import argument_for
from bnbexp.custom.program import Program, read_program
from bnbexp.custom.relaxation import LP_REACH, Relaxation
from bnbexp.errors import InputError
from bnbexp.jit.calls import Call, Step, call
from bnbexp.jit.kernels import Floats, Ints, copy_into, fill, inlined
from bnbexp.jit.records import floats_of
from bnbexp.plugins import own_rules, plain_rules
from bnbexp.plugins.probing import Prober, new_prober, probe
from bnbexp.search.hooks import Guard, Splits
from bnbexp.search.model import Model, Numbering
from bnbexp.search.state import Child, Exchange
from bnbexp.search.steps import Wrapped
from bnbexp.search.tree import Tree

_MOST_KEPT = 1000  # multipliers for each node
_BOUND, _VALUE, _INCUMBENT = map(Child.slot, ("bound", "value", "incumbent"))


class Fixings(NamedTuple):
    exchange: Exchange
    choices: Ints  # the user's word for each of the loop's choices
    fixed: Ints
    parent_multipliers: Floats  # of its LP, which is a node's warm start; or empty
    prober: Prober


class UsersNode(NamedTuple):
    """This holds what a rule from a decorator sees of a user's problem."""

    instance: Any
    fixed: list[int]
    shares: Any
    bound: float
    depth: int
    incumbent: float
    last_item: int
    parent_bound: float
    probe: Callable[[int], list[float]]

    @property
    def free(self) -> list[bool]:
        return [choice == FREE for choice in self.fixed]


def build(instance: UsersInstance, variant: Variant) -> Model:
    is_binary = instance.choices == 2  # "take it" then comes first, and is a left turn
    choices = np.array([1, 0]) if is_binary else np.arange(instance.choices)
    program = read_program(instance) if _uses_the_lp(instance, variant) else None
    kept = len(program.rows) if program and len(program.rows) <= _MOST_KEPT else 0
    model = Model(
        Numbering(instance, np.arange(instance.n), choices), variant, instance.choices, kept
    )
    model.settings.left_choices, model.settings.slack = int(is_binary), 0
    fixed = np.full(instance.n, FREE, np.int64)
    model.data = Fixings(
        model.exchange, choices, fixed, np.zeros(kept), new_prober(model, "branching")
    )
    model.steps |= {"enter": Step(enter, model.data), "fix": Step(fix, model.data)}
    model.guard = methods = Methods(model, instance, program)
    model.steps.plain = {
        "bounding": methods.bound,
        "rounding": methods.round,
        "branching": methods.branch,
    }
    model.steps["branching"] = Step(methods.branch, model.data)
    model.reporting.columns["bound_from"] = methods.source_of_bounds
    model.reporting.splits = methods.splits
    if argument := methods.argument:
        model.reporting.columns["k"] = argument.largest_k
        model.reporting.columns["broken_premise"] = lambda tree: argument.broken or None
    if instance.has_method("allowed", "self", "fixed", "item"):
        allowed = Call.new()
        allowed[0].code = model.steps.address_of(Allowed(model, instance), model.timer.errors)
        model.steps.wrap("fix", fix_if_allowed, (allowed,))
    if variant["profiles"] == "OWN":
        hold_by_profiles(model, instance)
    return model


def _uses_the_lp(instance: UsersInstance, variant: Variant) -> bool:
    """A rule from a decorator comes after the class's first bound."""
    if isinstance(variant["bounding"], Rule):
        return not hasattr(instance.thing, "relax")
    return variant["bounding"] == "LP" and hasattr(instance.thing, "program")


@inlined
def enter(node: Fixings) -> float:
    copy_into(node.parent_multipliers, node.exchange.warm_start)
    return 0.0


@inlined
def fix(node: Fixings) -> float:
    child = node.exchange.child[0]
    fill(node.fixed, FREE)
    for row in range(child.depth - 1):
        node.fixed[node.exchange.path[row].item] = node.choices[node.exchange.path[row].choice]
    node.fixed[child.item] = node.choices[child.choice]
    return 1.0


@inlined
def fix_if_allowed(step: Wrapped) -> float:
    call(step.inner[0])
    return call(step.data[0][0])


class Methods(Guard):
    """Each gets a list of its own, so that it may change it. Costs are the loop's: it minimises."""

    def __init__(self, model: Model, instance: UsersInstance, program: Program | None) -> None:
        self._model, self._instance, self._fixed = model, instance, model.data.fixed
        self._child, self._numbers = model.exchange.child[0], floats_of(model.exchange.child)
        self._sign = -1 if instance.maximise else 1
        self._shares: Any = None
        self.argument = argument_for(instance)
        self._best: list[int | None] = []  # the incumbent; empty until there is one
        self._best_cost = math.inf
        self._names: dict[str, str] = {}  # of the method on each axis, unless a rule stands there
        self._names["relax"] = "program" if program else self._method_for("bounding", "relax")
        self._lp = Relaxation(instance, program, model.timer) if program else None
        self._relax = self._lp.solve if self._lp else getattr(instance.thing, self._names["relax"])
        self._reach = LP_REACH if program else REACH
        self._round = self._rule("rounding", "round")
        self._branch = self._rule("branching", "branch")
        self._own_bound = self._rule("bounding", "") if model.has_users_rule("bounding") else None

    def _rule(self, axis: str, method: str) -> Callable[[list[int], Any], Any]:
        if self._model.has_users_rule(axis):
            ask = plain_rules.checked(self._model.rule(axis))
            return lambda fixed, shares: ask(self._view(fixed))
        self._names[axis] = self._method_for(axis, method)
        return getattr(self._instance.thing, self._names[axis])

    def _method_for(self, axis: str, method: str) -> str:
        choice = name_of(self._model.variant[axis])
        is_usual = choice == method.upper() or self._model.has_users_rule(axis)
        wanted = method if is_usual else f"{method}_{choice}"
        return next(name for name in dir(self._instance.thing) if name.upper() == wanted.upper())

    def _view(self, fixed: list[int]) -> UsersNode:
        child, sign = self._child, self._sign
        bound, incumbent, parent_bound = (
            sign * float(x) for x in (child.bound, child.incumbent, child.parent_bound)
        )
        depth, item = int(child.depth), int(child.item)
        return UsersNode(
            self._instance.thing,
            fixed,
            self._shares,
            bound,
            depth,
            incumbent,
            item,
            parent_bound,
            self._probe,
        )

    def _fault(self, axis: str, what: str) -> InputError:
        if axis in self._names:
            return self._instance.fault(self._names[axis], what)
        return InputError(f"{self._model.rule(axis).describe()} {what}")

    def _raised(self, axis: str, error: BaseException) -> BaseException:
        is_worded = isinstance(error, InputError) or axis not in self._names
        return error if is_worded else self._instance.raised(self._names[axis], error)

    def _relaxed(self, fixed: list[int]) -> tuple[float, Any]:
        try:
            answer = self._relax(fixed)
        except (Exception, SystemExit) as error:
            raise self._raised("relax", error) from error
        if answer is None:
            return math.inf, None
        if type(answer) not in (tuple, list) or len(answer) != 2:
            raise self._fault("relax", f"must return (bound, shares) or None, not {answer!r:.60}")
        bound, shares = answer
        if type(bound) not in (int, float) or bound != bound:
            bound = self._instance.number(self._names["relax"], bound, finite=False)
        return self._sign * bound, shares

    def bound(self) -> float:
        incumbent, parents = self._numbers[_INCUMBENT], self._model.data.parent_multipliers
        cost, has_warm_start = -math.inf, self._lp and len(parents)
        if self._lp and has_warm_start and incumbent < math.inf:
            cost = self._lp.cost_by(parents, self._fixed.tolist())
        if cost < incumbent:
            cost, self._shares = self._relaxed(self._fixed.tolist())
            if self._lp and has_warm_start:
                self._model.exchange.warm_start[:] = self._lp.multipliers
        if cost > incumbent:
            self._check_against_the_incumbent(cost, "relax")
        elif self._own_bound and cost < math.inf:
            self._numbers[_BOUND] = max(cost, self._numbers[_BOUND])
            cost = max(cost, self._sign * self._own_bound(self._fixed.tolist(), self._shares))
            self._check_against_the_incumbent(cost, "bounding")
        return incumbent if cost < incumbent and reaches(incumbent, cost, self._reach) else cost

    def _check_against_the_incumbent(self, cost: float, axis: str) -> None:
        incumbent = self._numbers[_INCUMBENT]
        if cost - incumbent > NOISE * max(1, abs(incumbent)):
            if self._best_cost != incumbent:
                self._best = self._model.numbering.assignment(self._model.exchange.best)
                self._best_cost = incumbent
            if _keeps(self._best, self._fixed.tolist()):
                raise self._false_bound(axis, self._sign * cost, incumbent)

    def _false_bound(self, axis: str, bound: float, cost: float) -> InputError:
        said = "None" if self._sign * bound == math.inf else f"{bound:.12g}"
        value = f"{self._sign * cost:.12g}"
        cause = f"gave a false bound: {said}, at a node that holds a solution of value {value}"
        return self._fault(axis, cause + self._other_suspect)

    @property
    def _other_suspect(self) -> str:
        has_allowed = hasattr(self._instance.users_class, "allowed")
        return " (or the method allowed, if it rules out too much)" * has_allowed

    def round(self) -> float:
        """With nothing free, the node is its own solution, or has none."""
        fixed, numbers = self._fixed.tolist(), self._numbers
        is_leaf = FREE not in fixed
        try:
            solution = fixed if is_leaf else self._ask("rounding", self._round)
            cost = math.inf if solution is None else self._cost(solution, is_leaf)
        except InputError:
            if is_leaf or not self._was_misled():
                raise
            return math.inf
        if self.argument and cost < math.inf:
            self.argument.note_rounding(fixed, solution, self._sign * cost)
        if numbers[_BOUND] - cost > NOISE * max(1, abs(cost)) and _keeps(
            solution, self._fixed.tolist()
        ):
            raise self._false_bound(
                "bounding" if self._own_bound else "relax", self._sign * numbers[_BOUND], cost
            )
        if is_leaf or reaches(min(cost, numbers[_INCUMBENT]), numbers[_BOUND], self._reach):
            numbers[_BOUND] = max(
                numbers[_BOUND], cost if is_leaf else min(cost, numbers[_INCUMBENT])
            )
        return cost

    def _ask(self, axis: str, method: Callable[[list[int], Any], Any]) -> Any:
        try:
            return method(self._fixed.tolist(), self._shares)
        except (Exception, SystemExit) as error:
            raise self._raised(axis, error) from error

    def _was_misled(self) -> bool:
        """Return whether GLOP's answer was inexact, so that a method's failure is
        not the user's.
        """
        return bool(self._lp and self._lp.may_mislead(-self._child.relaxed, self._shares))

    def _cost(self, solution: Any, is_leaf: bool) -> float:
        instance = self._instance
        try:
            if type(solution) is not list or len(solution) != instance.n or FREE in solution:
                solution = instance.solution(solution)
            cost = float(self._sign * instance.value_of(solution[:]))
            if cost < self._numbers[_INCUMBENT]:
                self._model.exchange.best[:] = self._model.numbering.solution(
                    instance.solution(solution)
                )
        except InputError:
            self._check_form(solution)
            raise
        except ValueError as error:
            if is_leaf:
                return math.inf
            self._check_form(solution)
            raise self._fault(
                "rounding", f"gave a solution that evaluate refuses: {error}"
            ) from None
        return cost

    def _check_form(self, solution: Any) -> None:
        try:
            self._instance.solution(solution)
        except ValueError as error:
            raise self._fault("rounding", f"must return a solution or None: {error}") from None

    def branch(self) -> float:
        try:
            item = self._free_item(self._ask("branching", self._branch))
        except InputError:
            if not self._was_misled():
                raise
            item = self._fixed.tolist().index(FREE)
        if self.argument:
            bound, value = (self._sign * self._numbers[slot] for slot in (_BOUND, _VALUE))
            order, fixed = int(self._child.order), self._fixed.tolist()
            self.argument.note_branching(order, fixed, item, bound, value)
        return item

    def _free_item(self, item: Any) -> int:
        if type(item) is not int:
            if not isinstance(item, np.integer):
                raise self._fault("branching", f"must return an integer, not {item!r:.60}")
            item = int(item)
        if not 0 <= item < len(self._fixed) or self._fixed[item] != FREE:
            raise self._fault("branching", f"chose {item}, which is not a free item")
        return item

    def _probe(self, item: int) -> list[float]:
        node = SimpleNamespace(free=self._fixed == FREE, prober=self._model.data.prober)
        return probe(node, operator.index(item)).tolist()

    def splits(self) -> Splits:
        """This works where the shares are a number for each item, or for each item and choice."""
        try:
            shares = np.array(self._shares, float)
        except (TypeError, ValueError):
            return {}
        if shares.shape == (self._instance.n,) and self._instance.choices == 2:
            shares = np.c_[np.zeros(len(shares)), shares]
        if shares.shape != (self._instance.n, self._instance.choices):
            return {}
        shares = shares[:, self._model.data.choices]
        is_split = (shares > NOISE) & (shares < 1 - NOISE)
        return {
            int(item): {int(c): float(shares[item, c]) for c in np.flatnonzero(is_split[item])}
            for item in np.flatnonzero(is_split.any(axis=1))
        }

    def source_of_bounds(self, tree: Tree) -> str:
        return self._instance.describe(self._names["relax"]) + self._other_suspect

    def check(self, tree: Tree) -> None:
        """A solution may have come from another node, or from `start`."""
        cost = self._numbers[_INCUMBENT]
        if tree.progress[0].opened:
            best, noise = self._model.exchange.best, NOISE * max(1, abs(cost))
            if (bound := own_rules.bound_past(self._model, tree, best, cost + noise)) is not None:
                raise self._false_bound("bounding" if self._own_bound else "relax", bound, cost)


def _keeps(solution: Any, fixed: list[int]) -> bool:
    for choice, wanted in zip(solution, fixed, strict=True):
        if wanted != choice and wanted != FREE:
            return False
    return True
