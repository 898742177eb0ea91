"""What a problem's package declares, so that everything after it can stay general."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple

from bnbexp.core.families import Family
from bnbexp.core.instance import Assignment
from bnbexp.core.mip import Mip
from bnbexp.core.numbers import Number
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError

Choice = str | Rule
Variant = Mapping[str, Choice]  # a choice for each axis of a problem

SWITCH = ("off", "on")
ORDER_AXES = {"ties": ("newest", "oldest", "random"), "child_order": ("natural", "reversed")}
EDITION = 2  # of the tuned preset. A result folder keeps the one that it was begun with.


def name_of(choice: Choice) -> str:
    return choice if isinstance(choice, str) else choice.name


def users_rules(variant: Variant) -> tuple[Rule, ...]:
    return tuple(rule for rule in variant.values() if isinstance(rule, Rule) and not rule.built_in)


class Improvement(NamedTuple):
    """An axis with the values off and on, which the paper does not have."""

    axis: str
    attach: Callable[[Any], None]  # adds it to a `Model`
    edition: int = 1  # from which the tuned preset turns it on


@dataclass(frozen=True)
class Problem:
    name: str
    maximise: bool
    axes: Mapping[str, tuple[Choice, ...]]  # the paper's proposal comes first
    headline: tuple[str, ...]  # the axes by which a variant is named
    build: Callable[[Any, Variant], Any]  # an instance and a variant, as a `Model` for the loop
    families: tuple[Family, ...]  # the paper's comes first
    greedy: Callable[[Any], tuple[Assignment, Number]]  # a solution, and a simple scaled bound
    plain_mip: Callable[[Any], Mip]
    strong_mip: Callable[[Any], Mip]
    # Says why a choice for an axis has no meaning here, alone or with the rest of a variant.
    objection: Callable[[Variant], str | None] = lambda variant: None
    improvements: tuple[Improvement, ...] = ()
    tuned_choices: tuple[tuple[str, str], ...] = ()  # where `tuned` departs on the other axes

    def improved(self, improvements: tuple[Improvement, ...], **choices: str) -> "Problem":
        axes = {**self.axes, **{improvement.axis: SWITCH for improvement in improvements}}
        tuned_choices = tuple(choices.items())
        return replace(self, axes=axes, improvements=improvements, tuned_choices=tuned_choices)

    def tuned(self, edition: int = EDITION) -> dict[str, str]:
        """Where the tuned preset departs from the paper's proposal."""
        switches = {own.axis: "on" for own in self.improvements if own.edition <= edition}
        return dict(self.tuned_choices) | switches

    def generate(self, n: int, m: int, seed: int, family: str = "", **parameters: Any) -> Any:
        """An instance of a built-in family, by default the paper's."""
        found = next(own for own in self.families if family in ("", own.name))
        return found(n, m, seed, **parameters)

    @property
    def sign(self) -> int:
        """Times an objective value, it gives a cost."""
        return -1 if self.maximise else 1

    @property
    def tolerance(self) -> str:
        return "alpha" if self.maximise else "epsilon"

    @property
    def switches(self) -> list[str]:
        return [improvement.axis for improvement in self.improvements]

    @property
    def default_tolerance(self) -> float:
        return 0.97 if self.maximise else 0.01

    def factor(self, tolerance: float) -> float:
        """The ratio of value to bound at which a search stops."""
        return tolerance if self.maximise else 1 + tolerance

    def check_tolerance(self, value: Any) -> float:
        number = isinstance(value, Real) and not isinstance(value, bool)
        if not (number and (0 < value <= 1 if self.maximise else 0 <= value <= 1000)):
            span = "(0, 1]" if self.maximise else "[0, 1000]"
            raise InputError(f"{self.tolerance} must be a number in {span}, not {value!r:.40}")
        return float(value)
