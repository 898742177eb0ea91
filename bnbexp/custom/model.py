"""A user's problem on the search loop. Its methods are steps, and every answer is checked."""

import math
import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.problem import NOISE, REACH, Variant, name_of, reaches
from bnbexp.custom.instance import UsersInstance
from bnbexp.custom.relaxation import LP_REACH, Relaxation
from bnbexp.errors import InputError
from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Ints, fill, inlined
from bnbexp.jit.records import as_array, floats_of
from bnbexp.plugins import own_rules, plain_rules
from bnbexp.plugins.probing import Prober, new_prober, probe
from bnbexp.search.model import Model, Numbering
from bnbexp.search.seams import Guard
from bnbexp.search.state import Exchange, Request
from bnbexp.search.tree import Tree

FREE = -1
_BOUND, _VALUE, _INCUMBENT = map(Request.slot, ("bound", "value", "incumbent"))


class Fixings(NamedTuple):
    exchange: Exchange
    choices: Ints  # the user's word for each of the loop's choices
    fixed: Ints
    prober: Prober


class UsersNode(NamedTuple):
    """What a rule from a decorator sees of a user's problem."""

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
    model = Model(Numbering(instance, np.arange(instance.n), choices), variant, instance.choices)
    model.settings.left_choices, model.settings.slack = int(is_binary), 0
    fixed = np.full(instance.n, FREE, np.int64)
    model.data = Fixings(model.exchange, choices, fixed, new_prober(model, "branching"))
    model.steps |= {"enter": Step(enter, model.data), "fix": Step(fix, model.data)}
    model.guard = methods = Methods(model, instance)
    model.steps.plain = {
        "bounding": methods.bound,
        "rounding": methods.round,
        "branching": methods.branch,
    }
    model.steps["branching"] = Step(methods.branch, model.data)
    model.reporting.columns |= {"k": methods.largest_k, "bound_from": methods.source_of_bounds}
    return model


@inlined
def enter(node: Fixings) -> float:
    fill(node.fixed, FREE)
    for row in range(node.exchange.request[0].depth - 1):
        node.fixed[node.exchange.path[row].item] = node.choices[node.exchange.path[row].choice]
    return 0.0


@inlined
def fix(node: Fixings) -> float:
    child = node.exchange.request[0]
    enter(node)  # a probe may have fixed another item before
    node.fixed[child.item] = node.choices[child.choice]
    return 1.0


class Methods(Guard):
    """Each gets a list of its own, so that it may change it. Costs are the loop's: it minimises."""

    def __init__(self, model: Model, instance: UsersInstance) -> None:
        self._model, self._instance, self._fixed = model, instance, model.data.fixed
        self._child, self._numbers = model.exchange.request[0], floats_of(model.exchange.request)
        self._sign = -1 if instance.maximise else 1
        self._shares: Any = None
        self._worths = _worths(instance)
        self._ks: dict[int, float] = {}  # by the order of each opened node
        self._best: list[int | None] = []  # the incumbent; empty until there is one
        self._best_cost = math.inf
        self._names: dict[str, str] = {}  # of the method on each axis, unless a rule stands there
        is_lp = model.variant["bounding"] == "LP" or not hasattr(instance.thing, "relax")
        self._names["relax"] = "program" if is_lp else "relax"
        self._lp = Relaxation(instance, model.timer) if is_lp else None
        self._relax = self._lp.solve if self._lp else instance.thing.relax
        self._reach = LP_REACH if is_lp else REACH
        self._round = self._rule("rounding", "round")
        self._branch = self._rule("branching", "branch")
        self._own_bound = self._rule("bounding", "") if model.is_users("bounding") else None

    def _rule(self, axis: str, method: str) -> Callable[[list[int], Any], Any]:
        if self._model.is_users(axis):
            ask = plain_rules.checked(self._model.rule(axis))
            return lambda fixed, shares: ask(self._view(fixed))
        choice = name_of(self._model.variant[axis])
        wanted = method if choice == method.upper() else f"{method}_{choice}"
        self._names[axis] = next(
            name for name in dir(self._instance.thing) if name.upper() == wanted.upper()
        )
        return getattr(self._instance.thing, self._names[axis])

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
        cost, self._shares = self._relaxed(self._fixed.tolist())
        incumbent = self._numbers[_INCUMBENT]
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
        return self._fault(
            axis, f"gave a false bound: {said}, at a node that holds a solution of value {value}"
        )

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
        """By an inexact answer of GLOP's, so that a method's failure is not the user's."""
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
        if self._worths:
            gap, worth = self._numbers[_VALUE] - self._numbers[_BOUND], self._worths[item]
            self._ks[int(self._child.order)] = gap / worth if worth > 0 else math.inf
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

    def source_of_bounds(self, tree: Tree) -> str:
        return self._instance.describe(self._names["relax"])

    def largest_k(self, tree: Tree) -> float | None:
        is_open = as_array(tree.nodes)["open"][: tree.progress[0].opened].tolist()
        branched = [
            k for order, k in self._ks.items() if order < len(is_open) and not is_open[order]
        ]
        return max(branched, default=None)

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


def _worths(instance: UsersInstance) -> list[float]:
    given = getattr(instance.thing, "worths", None)
    try:
        worths = (
            [float(worth) for worth in (given() if callable(given) else given)]
            if given is not None
            else []
        )
    except Exception as error:
        raise instance.raised("worths" if callable(given) else "__init__", error) from error
    if worths and (len(worths) != instance.n or min(worths) < 0):
        raise instance.fault(
            "worths" if callable(given) else "__init__",
            f"must give {instance.n} worths, none negative",
        )
    return worths
