"""This module holds the improvements of each problem, which the preset `tuned` switches on."""

from dataclasses import replace
from functools import partial

from bnbexp.core.instance import Instance
from bnbexp.core.problem import SWITCH, Improvement, Problem, Variant
from bnbexp.search.model import Model
from bnbexp.tuned import knapsack, review, scheduling
from bnbexp.tuned.tuning import Tuning
from bnbexp.tuned.turns import Turns


def extend(problem: Problem) -> Problem:
    improvements = (
        _EARLY_PRUNING,
        *(knapsack.IMPROVEMENTS | scheduling.IMPROVEMENTS)[problem.name],
    )
    return replace(
        problem,
        axes={**problem.axes, **{improvement.axis: SWITCH for improvement in improvements}},
        improvements=improvements,
        tuned_choices={} if problem.maximise else {"rounding": "BM", "profiles": "NONE"},
        build=partial(_build, problem, improvements),
    )


def _build(
    problem: Problem, improvements: tuple[Improvement, ...], instance: Instance, variant: Variant
) -> Model:
    model: Model = problem.build(instance, variant)
    if chosen := [each for each in improvements if variant[each.axis] == "on"]:
        tuning = Tuning()
        for improvement in chosen:
            improvement.attach(model, tuning)
        review.attach(model, tuning)
        model.partner = Turns(model, tuning)
    return model


def _prune_early(model: Model, tuning: Tuning) -> None:
    model.settings.early_pruning = True


_EARLY_PRUNING = Improvement("early_pruning", _prune_early)
