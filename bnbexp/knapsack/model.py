"""This module holds the multiple knapsack problem on the search loop."""

import numpy as np

from bnbexp.core.problem import Variant
from bnbexp.jit.calls import Step
from bnbexp.knapsack import subproblem, views
from bnbexp.knapsack.bounding import dantzig
from bnbexp.knapsack.instance import Knapsack
from bnbexp.knapsack.subproblem import FREE, State, Subproblem
from bnbexp.search.model import Model, Numbering


def build(instance: Knapsack, variant: Variant) -> Model:
    n, m, order = instance.n, instance.m, instance.ratio_order
    model = Model(Numbering(instance, order), variant, width=m + 1)
    model.settings.left_choices = m
    profits, weights = instance.arrays.take(order, 1)
    capacities = np.array(instance.scaled.capacities, np.int64)
    model.data = node = Subproblem(
        model.exchange,
        State.new(),
        profits,
        weights,
        capacities,
        fixed=np.full(n, FREE, np.int64),
        room=capacities.copy(),
        free=np.empty(n, np.bool_),
        fractional=np.empty(m, np.int64),
    )
    model.steps["enter"] = Step(subproblem.enter, node)
    model.steps["fix"] = Step(subproblem.fix, node)
    model.add("branching", views.branch, views.node_view, views.new_workspace(model, "branching"))
    model.add_relaxation(dantzig, node, views)
    return model
