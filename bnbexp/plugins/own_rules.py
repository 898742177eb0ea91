"""This module compiles users' rules, and says where and why one failed."""

import math
import traceback
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.problem import Problem
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, RunError
from bnbexp.jit import compiler
from bnbexp.jit.calls import Call, call
from bnbexp.jit.kernels import Ints, inlined
from bnbexp.jit.records import Record, Rows, as_array
from bnbexp.plugins import freezing
from bnbexp.search import certificate
from bnbexp.search.model import Model
from bnbexp.search.state import Ledger
from bnbexp.search.steps import Wrapped
from bnbexp.search.tree import Tree

_FAULTS = {
    "selection": "raised an error or gave NaN",
    "branching": "raised an error or chose something that is not free",
    "bounding": "raised an error or gave NaN",
    "rounding": "raised an error or gave no feasible solution",
}


class OwnBound(Record):
    bounding: Call
    has_failed: int


class _AroundRounding(NamedTuple):
    own: Rows[OwnBound]
    ledger: Ledger


def add_own_bound(model: Model) -> Rows[OwnBound] | None:
    """A user's bound is asked for where the relaxation leaves the child to be rounded."""
    if "own_bounding" not in model.steps:
        return None
    own = OwnBound.new()
    model.steps.slots["own_bounding"] = own[0].bounding
    model.steps.wrap("rounding", bound_and_round, _AroundRounding(own, model.ledger))
    return own


@inlined
def bound_and_round(step: Wrapped) -> float:
    own, child = step.data.own[0], step.data.ledger.exchange.child[0]
    bound = call(own.bounding)
    own.has_failed = math.isnan(bound)
    if own.has_failed:
        return math.nan
    child.bound = max(child.bound, bound)
    child.value = call(step.inner[0])
    certificate.offer(step.data.ledger, child.value)
    own.has_failed = child.value < child.bound and not child.strays
    return math.nan if own.has_failed else child.value


@inlined
def snapped(bound: float) -> float:
    """Return a user's bound, less the float noise that would put it just past a whole optimum."""
    whole = np.rint(bound)
    return whole if abs(bound - whole) <= 1e-7 + 1e-14 * abs(whole) else bound + 0.0


def address(model: Model, step: str) -> int:
    shape = compiler.layout(model.steps[step].data)
    rule, view = model.rule(step), model.views[step](model.steps[step].data)
    try:
        function = freezing.dispatcher(rule.for_one_search())
        _check_result(rule, function, view)
        return compiler.address(model.steps[step]._replace(rule=function), shape, own=True)
    except Exception as error:
        line = freezing.line_in(error, rule.file)
        fields = ["probe" if name == "prober" else name for name in view._fields]
        raise InputError(
            f"{rule.describe()} does not compile{f' at line {line}' if line else ''}: "
            f"{freezing.gist(error)}\n"
            f"A {rule.axis} rule is Numba code; it sees node.{', node.'.join(fields)}. "
            "To run it as plain Python, add compile=False to its decorator."
        ) from None


def failure(model: Model, step: str) -> Exception:
    """The child is still in hand, so the rule can be asked again in plain Python, to see why."""
    rule = model.rule(step)
    fault = _FAULTS[rule.axis]
    child = model.exchange.child[0]
    if step == "own_bounding" and child.value < child.bound and not child.strays:
        return false_bound(model, child.sign * child.bound, child.value)
    try:
        with np.errstate(divide="raise", invalid="raise"):
            answer = rule.for_one_search()(model.views[step](model.steps[step].data))
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == rule.file]
        where = f" at line {lines[-1]}" if lines else ""
        return InputError(f"{rule.describe()} {fault}: {type(error).__name__}{where}: {error}")
    return refusal(model, rule, answer)


def refusal(model: Model, rule: Rule, answer: Any) -> InputError:
    """Return why the loop did not take a rule's answer."""
    if rule.axis == "bounding" and not math.isnan(answer):
        return false_bound(model, answer, model.exchange.child[0].incumbent)
    cause = _infeasibility(model, answer) if rule.axis == "rounding" else f"it returned {answer}"
    return InputError(f"{rule.describe()} {_FAULTS[rule.axis]}: {cause}")


def false_bound(model: Model, bound: float, cost: float) -> InputError:
    unscale, sign = model.instance.unscaled, model.exchange.child[0].sign
    shown = unscale(float(bound)) if math.isfinite(bound) else bound
    return InputError(
        f"{model.rule('bounding').describe()} gave a false bound: {shown}, "
        f"at a node that holds a solution of value {unscale(float(sign * cost))}"
    )


def check_bounds(problem: Problem, model: Model, tree: Tree) -> None:
    """Check the bounds on the paths of the incumbent and of the greedy solution."""
    if problem.greedy and (tree.progress[0].opened or not tree.progress[0].children_left):
        greedy = model.numbering.solution(problem.greedy(model.instance)[0])
        for solution in (model.exchange.best, greedy):
            cost = problem.sign * model.numbering.objective(solution)
            if (bound := bound_past(model, tree, solution, cost)) is not None:
                raise false_bound(model, bound, cost)


def bound_past(model: Model, tree: Tree, solution: Ints, cost: float) -> float | None:
    """Return the bound of a node that holds the solution, in the kernels' numbering, and cuts it
    off.
    """
    nodes, node = as_array(tree.nodes)[: max(1, tree.progress[0].opened)], 0
    while nodes[node].bound <= cost:
        place = solution[nodes[node].branch] if tree.progress[0].opened else 0
        choice = place if place >= 0 else model.settings.width - 1
        children = np.flatnonzero((nodes["parent"] == node) & (nodes["choice"] == choice))
        if not len(children):
            return None
        node = children[0]
    return float(tree.exchange.child[0].sign * nodes[node].bound)


def _check_result(rule: Rule, function: Any, view: Any) -> None:
    numba = compiler.prepared_numba()
    signature = function.typingctx.resolve_function_type(
        numba.typeof(function), [numba.typeof(view)], {}
    )
    result, kinds = signature.return_type, numba.types
    if rule.axis == "rounding":
        is_row = isinstance(result, kinds.List) or getattr(result, "ndim", 0) == 1
        valid, wanted = is_row and isinstance(result.dtype, kinds.Integer), "an array of integers"
    elif rule.axis == "branching":
        valid, wanted = isinstance(result, kinds.Integer), "integers"
    else:
        valid, wanted = isinstance(result, kinds.Integer | kinds.Float), "numbers"
    if not valid:
        raise TypeError(f"it must always return {wanted}, not {result}")


def _infeasibility(model: Model, answer: Any) -> str:
    if len(answer) != model.instance.n:
        return f"it has {len(answer)} entries, not {model.instance.n}"
    try:
        model.instance.evaluate(model.numbering.assignment(np.asarray(answer)))
    except RunError as error:
        return str(error)
    return "it gives another answer in plain Python"
