"""This module holds what the three scheduling problems share on the search loop."""

from typing import Any

from bnbexp.core.rules import Rule
from bnbexp.jit.calls import Step
from bnbexp.scheduling import profiles, subproblem, views
from bnbexp.search.model import Model


def add_rules(model: Model, binary_search: Rule, lp: Any) -> None:
    """`model.data` is the subproblem, and `lp` is what the bounding rules work on."""
    node = model.data
    model.steps["fix"] = Step(subproblem.fix, node)
    model.add("branching", views.branch, views.node_view, views.new_workspace(model, "branching"))
    model.add_relaxation(binary_search, lp, views)
    profiles.attach(model)
