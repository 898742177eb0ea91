"""Profits are whole, so a bound may be rounded down."""

import numpy as np

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import inlined
from bnbexp.search.model import Model
from bnbexp.search.steps import Wrapped
from bnbexp.tuned.tuning import Tuning


def attach(model: Model, tuning: Tuning) -> None:
    model.steps.wrap("bounding", whole_bound, ())


@inlined
def whole_bound(step: Wrapped) -> float:
    return np.ceil(call(step.inner[0]))  # of a cost
