"""This module goes from a search that has stopped to its answer. No solution leaves unchecked."""

import math
from typing import Any, NamedTuple

from bnbexp.core.guarantee import is_within
from bnbexp.core.problem import Problem
from bnbexp.core.status import FINISHED, Status
from bnbexp.errors import RunError
from bnbexp.search import certificate
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree

_WORST_PRECISION = 1e-5  # with which a search on rounded numbers still counts as finished


class Answer(NamedTuple):
    status: Status
    value: Any  # these three are None where there is no solution, or no bound
    bound: Any
    assignment: Any
    precision: float


def conclude(problem: Problem, model: Model, tree: Tree, status: Status) -> Answer:
    child, lacks_a_bound = tree.exchange.child[0], certificate.lowest_cost(tree) == -math.inf
    if tree.progress[0].opened == 0 and (child.incumbent == math.inf or lacks_a_bound):
        _fall_back_on_greedy(problem, model, tree)  # the root was cut short
    find = _with_solution if child.incumbent < math.inf else _without_solution
    answer = find(problem, model, tree, status)
    has_a_bound = answer.bound is not None and math.isfinite(answer.bound)
    return answer if has_a_bound else answer._replace(bound=None)


def _without_solution(problem: Problem, model: Model, tree: Tree, status: Status) -> Answer:
    cost = certificate.lowest_cost(tree)
    if status != Status.INTERRUPTED:
        status = Status.INFEASIBLE if cost == math.inf else Status.NO_SOLUTION
    return Answer(status, None, model.instance.unscaled(problem.sign * float(cost)), None, 0.0)


def _with_solution(problem: Problem, model: Model, tree: Tree, status: Status) -> Answer:
    instance, sign, incumbent = model.instance, problem.sign, tree.exchange.child[0].incumbent
    assignment = model.numbering.assignment(model.exchange.best)
    objective = model.numbering.objective(model.exchange.best)
    cost = min(incumbent, model.reporting.safe_bound(float(certificate.lowest_cost(tree))))
    if sign * float(objective) != incumbent:
        raise RunError(
            f"the search reports {instance.unscaled(sign * float(incumbent))}, "
            f"but its solution is worth {instance.evaluate(assignment)}"
        )
    model.guard.check(tree)
    if not instance.scaled.exact:
        assignment = list(instance.made_feasible(assignment))
        objective = instance.objective(assignment)
    value, bound, precision = instance.certify(assignment, objective, sign * float(cost))
    stands = status == Status.INTERRUPTED or (
        status == Status.NODE_LIMIT and model.reporting.stops_at_limit
    )
    if (value == bound or cost == sign * float(objective)) and not stands:
        status = Status.OPTIMAL
    if status == Status.TOLERANCE and tree.metrics[0].held:
        if not certificate.is_within_tolerance(tree, cost):
            status = Status.GUARANTEED if tree.settings[0].has_sound_profiles else Status.FEASIBLE
    has_lost = sign * float(objective) > incumbent  # in being made feasible
    has_lost = has_lost and not is_within(problem, tree.settings[0].factor, value, bound)
    if (has_lost or precision > _WORST_PRECISION) and status in FINISHED:
        status = Status.PRECISION_LIMIT
    return Answer(status, value, bound, assignment, float(precision))


def _fall_back_on_greedy(problem: Problem, model: Model, tree: Tree) -> None:
    if problem.greedy:
        assignment, bound = problem.greedy(model.instance)
        cost = problem.sign * model.instance.objective(assignment)
        if cost < tree.exchange.child[0].incumbent:
            model.exchange.best[:] = model.numbering.solution(assignment)
        certificate.offer(tree, float(cost))
        certificate.raise_bound(tree, problem.sign * bound)
