"""This module holds an instance and a variant, laid out for the loop."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment, Instance, as_places
from bnbexp.core.problem import PROFILE_SCHEMES, Variant
from bnbexp.core.rules import Rule
from bnbexp.jit.calls import Step
from bnbexp.jit.kernels import Ints
from bnbexp.search import selection
from bnbexp.search.clock import Timer
from bnbexp.search.hooks import Guard, Partner, Reporting
from bnbexp.search.state import Child, Exchange, Fixing, Ledger, Metrics, Progress, Settings
from bnbexp.search.steps import Wiring


class Numbering(NamedTuple):
    """This translates between the kernels' items and choices, and the instance's."""

    instance: Instance
    order: Ints  # the instance's number for each of the kernels' items
    choices: Ints | None = None  # the instance's word for each choice, if not its number

    def _places(self, solution: Ints) -> Ints:
        places = np.empty(len(solution), np.int64)
        places[self.order] = solution if self.choices is None else self.choices[solution]
        return places

    def assignment(self, solution: Ints) -> list[int | None]:
        if self.choices is not None:
            return self._places(solution).tolist()
        return np.array([*range(self.instance.m), None], object)[self._places(solution)].tolist()

    def objective(self, solution: Ints) -> int:
        """RunError if the solution is infeasible."""
        return self.instance.objective_of(self._places(solution))

    def solution(self, assignment: Assignment) -> Ints:
        """This is the inverse of `assignment`."""
        places = as_places(assignment)[self.order]
        return places if self.choices is None else np.argsort(self.choices)[places]


class Model:
    data: Any  # the problem's arrays
    # Given epsilon and the root bound. True if no smaller epsilon would make them finer.
    set_profiles: Callable[[float, float], bool] | None = None
    # Makes the arrays that a profile rule sees, and returns a function that shows them.
    profile_view: Callable[[], Callable[[], dict[str, Any]]] | None = None

    def __init__(
        self, numbering: Numbering, variant: Variant, width: int, warm_start_width: int = 0
    ) -> None:
        """`width` is the number of a node's children."""
        self.numbering, self.variant = numbering, variant
        self.timer, self.steps, self.reporting = Timer(), Wiring(), Reporting({})
        self.partner, self.guard = Partner(), Guard()
        self.views: dict[str, Callable[[Any], Any]] = {}  # by step: what its rule sees
        n, m = self.instance.n, self.instance.m
        exchange = Exchange(
            Child.new(),
            self.timer.clock,
            Fixing.empty(n + 1),
            np.empty(n, np.int64),
            np.full(warm_start_width, 1 / m),
            np.empty(m if variant["profiles"] in PROFILE_SCHEMES else 0, np.int64),
            np.zeros(m if variant["profiles"] == "NEAR" else 0, np.int64),
        )
        self.ledger = Ledger(Settings.new(), Progress.new(), Metrics.new(), exchange)
        self.settings.width = width
        self.settings.has_sound_profiles = variant["profiles"] in PROFILE_SCHEMES
        self.add("selection", selection.prioritise, selection.view, exchange)

    @property
    def instance(self) -> Instance:
        return self.numbering.instance

    @property
    def exchange(self) -> Exchange:
        return self.ledger.exchange

    @property
    def settings(self) -> Settings:
        return self.ledger.settings[0]

    def rule(self, step: str) -> Rule:
        rule = self.variant[step.removeprefix("own_")]
        assert isinstance(rule, Rule)
        return rule

    def has_users_rule(self, step: str) -> bool:
        choice = self.variant[step.removeprefix("own_")]
        return isinstance(choice, Rule) and not choice.built_in

    def add(
        self, step: str, caller: Callable[..., float], view: Callable[[Any], Any], data: Any
    ) -> None:
        """Let `caller` show the variant's rule a view of the data, and check the answer."""
        self.steps[step], self.views[step] = Step(caller, data, self.rule(step).function), view

    def add_relaxation(self, usual: Rule, data: Any, views: ModuleType) -> None:
        """Add the bounding and rounding rules.

        Ours work on the problem's arrays. A user's sees a view of the solved relaxation, and its
        answer is checked; its bound is called after the `usual` one.
        """
        bounding, rounding = self.rule("bounding"), self.rule("rounding")
        self.steps["bounding"] = Step((bounding if bounding.built_in else usual).function, data)
        self.steps["rounding"] = Step(rounding.function, self.data)
        self.profile_view = partial(views.profile_view, self)
        self.reporting.splits = partial(views.splits, self.data)
        for step, caller in (("own_bounding", views.own_bound), ("rounding", views.own_rounding)):
            if self.has_users_rule(step):
                self.add(step, caller, views.relaxation_view, views.new_workspace(self, "rounding"))
