"""Unrelated machines on the search loop."""

import numpy as np

from bnbexp.core.problem import Variant
from bnbexp.jit.calls import Callback, Step
from bnbexp.scheduling.instance import Unrelated
from bnbexp.scheduling.model import add_rules
from bnbexp.scheduling.subproblem import new_subproblem
from bnbexp.scheduling.unrelated import basis, bounding, simplex
from bnbexp.scheduling.unrelated.fallback import solve_with_glop
from bnbexp.search.model import Model


def build(instance: Unrelated, variant: Variant) -> Model:
    n, m, scaled = instance.n, instance.m, instance.scaled
    model = Model(instance, variant, np.arange(n), width=m, warm_start_width=m)
    model.data = node = new_subproblem(model.exchange, scaled, scaled.sizes)
    child, timer = basis.new_basis(n, m), model.timer
    work, state = simplex.new_workspace(n, m, timer.clock), bounding.LpState.new()
    model.callbacks.append(Callback(lambda: solve_with_glop(child, work, timer), timer.errors))
    state[0].fallback.code = model.callbacks[-1].code
    state[0].drops_long_pairs = variant["bounding"] is not bounding.linear_relaxation
    times = scaled.sizes.T.astype(np.float64, order="C")
    times[times >= scaled.forbidden] = np.nan
    lp = bounding.Lp(node, state, times, basis.new_basis(n, m), np.empty(m), child, work)
    model.helpers.append((state[0].simplex, Step(bounding.run_simplex, lp)))
    model.steps["enter"] = Step(bounding.enter_with_basis, lp)
    model.fallbacks = lambda: int(state[0].fallbacks)
    add_rules(model, bounding.binary_search, lp)
    return model
