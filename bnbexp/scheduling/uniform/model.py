"""This module holds uniform and identical machines on the search loop.

Jobs are numbered longest first.
"""

import numpy as np

from bnbexp.core.problem import Variant
from bnbexp.jit.calls import Step
from bnbexp.scheduling import subproblem
from bnbexp.scheduling.instance import Uniform
from bnbexp.scheduling.model import add_rules
from bnbexp.scheduling.uniform.bounding import GreedyLp, binary_search
from bnbexp.search.model import Model, Numbering


def build(instance: Uniform, variant: Variant) -> Model:
    sizes, speeds = instance.scaled.sizes, instance.scaled.speeds
    order, total = np.argsort(-sizes[:, 0], kind="stable"), int(sizes.sum())
    model = Model(Numbering(instance, order), variant, width=instance.m)
    model.data = node = subproblem.new_subproblem(model.exchange, instance.scaled, sizes[order])
    model.steps["enter"] = Step(subproblem.enter, node)
    least = max(-(-total // int(speeds.sum())), -(-sizes.max(initial=0) // speeds.max()))
    by_speed = np.argsort(-speeds, kind="stable")
    add_rules(
        model, binary_search, GreedyLp(node, by_speed, total // speeds + 1, np.array([least]))
    )
    return model
