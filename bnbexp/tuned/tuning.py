"""This module holds what improvements add to a model.

Each fills in its own part, so their order does not matter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from bnbexp.jit.calls import Step
from bnbexp.tuned.context import Routine

Kernels = tuple[Callable[..., object], ...]


@dataclass
class Tuning:
    # For a child that has been rounded:
    local_search: Step | None = None  # the cost of a better solution
    tighten: Step | None = None  # another bound
    # For the whole instance, by axis:
    routines: dict[str, Routine] = field(default_factory=dict)
    before_the_root: dict[str, Routine] = field(default_factory=dict)
    # What those call through `Context.run`, and in what order, so that it can be compiled ahead:
    kernels: list[Kernels] = field(default_factory=list)  # for each routine
    first_kernels: Kernels = ()
    dual_bound: float = -math.inf  # that is known at once
    attainable: Callable[[float], float] = float  # rounds a routine's bound up
