"""This module holds unrelated machines on the search loop."""

from functools import partial

import numpy as np

from bnbexp.core.problem import Variant
from bnbexp.jit.calls import Step
from bnbexp.scheduling.instance import Unrelated
from bnbexp.scheduling.model import add_rules
from bnbexp.scheduling.subproblem import new_subproblem
from bnbexp.scheduling.unrelated import basis, bounding, simplex
from bnbexp.scheduling.unrelated.fallback import solve_with_glop
from bnbexp.search.model import Model, Numbering


def build(instance: Unrelated, variant: Variant) -> Model:
    n, m, scaled = instance.n, instance.m, instance.scaled
    model = Model(Numbering(instance, np.arange(n)), variant, width=m, warm_start_width=m)
    model.data = node = new_subproblem(model.exchange, scaled, scaled.sizes)
    child, timer = basis.new_basis(n, m), model.timer
    work, state = simplex.new_workspace(n, m, timer.clock), bounding.LpState.new()
    fallback = partial(solve_with_glop, child, work, timer)
    state[0].fallback.code = model.steps.address_of(fallback, timer.errors)
    state[0].drops_long_pairs = variant["bounding"] is not bounding.linear_relaxation
    times = scaled.sizes.T.astype(np.float64, order="C")
    times[times >= scaled.forbidden] = np.nan
    lp = bounding.Lp(node, state, times, basis.new_basis(n, m), np.empty(m), child, work)
    model.steps.helpers.append((state[0].simplex, Step(bounding.run_simplex, lp)))
    model.steps["enter"] = Step(bounding.enter_with_basis, lp)
    model.reporting.columns["lp_fallbacks"] = lambda tree: int(state[0].fallbacks)
    add_rules(model, bounding.binary_search, lp)
    return model
