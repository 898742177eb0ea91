"""This module holds what a problem's package declares, so that everything after it can stay
general.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from random import Random
from typing import Any, NamedTuple

from bnbexp.core.baselines import Rival
from bnbexp.core.display import Display
from bnbexp.core.families import Family
from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.mip import Mip
from bnbexp.core.numbers import Number
from bnbexp.core.rules import Rule
from bnbexp.core.theory import Theory
from bnbexp.errors import InputError

Choice = str | Rule
Variant = Mapping[str, Choice]  # a choice for each axis of a problem

SWITCH = ("off", "on")
ORDER_AXES = {"ties": ("newest", "oldest", "random"), "child_order": ("natural", "reversed")}
PROFILE_SCHEMES = ("SIM", "EQ", "NEAR")  # a held node's stand-in is at most 1 + epsilon times worse
NOISE = 1e-7  # relative; a user's bound may miss a solution's value by this much
REACH = 1e-9  # relative; a user's value this near to its bound has reached it
EXACT_IN_FLOATS = 2**53  # past this, floats skip whole numbers
_ZERO = 1e-13  # what may be left of 0 when a user's floats cancel


def name_of(choice: Choice) -> str:
    return choice if isinstance(choice, str) else choice.title


def users_rules(variant: Variant) -> tuple[Rule, ...]:
    return tuple(rule for rule in variant.values() if isinstance(rule, Rule) and not rule.built_in)


def reaches(cost: Number, bound: Number, reach: float = REACH) -> bool:
    """Return whether only float noise lies between them. Whole values 1 apart never
    count as equal.
    """
    return cost - bound <= min(reach * abs(cost), 0.25)


class Improvement(NamedTuple):
    """This is an axis with the values off and on, which the paper does not have."""

    axis: str
    attach: Callable[[Any, Any], None]  # adds it to a `Model`, or to that model's `Tuning`
    in_probes: bool = False  # it changes a child's bound, and so a probe's


class Mutations(NamedTuple):
    """A genome is whatever stands for an instance while it is changed."""

    random_genome: Callable[[int, int, Random], Any] | None  # of n and m; else a family serves
    mutated: Callable[[Any, Random], Any]
    instance: Callable[[Any], Instance]
    usual_m: int


class Coarsening(NamedTuple):
    # No number passes the limit, and a bound, times the factor that comes too, holds for the
    # original.
    coarsened: Callable[[Any, int], tuple[Instance, int]]
    repaired: Callable[[Any, Assignment], Assignment]  # a coarse solution, made feasible


@dataclass(frozen=True)
class Problem:
    name: str
    maximise: bool
    axes: Mapping[str, tuple[Choice, ...]]  # the paper's proposal comes first
    headline: tuple[str, ...]  # the axes by which a variant is named
    build: Callable[[Any, Variant], Any]  # an instance and a variant, as a `Model` for the loop
    instance_type: type[Instance]
    keys: tuple[str, ...]  # of the JSON form
    families: tuple[Family, ...] = ()  # the paper's comes first
    # A solution, and a simple scaled bound
    greedy: Callable[[Any], tuple[Assignment, Number]] | None = None
    plain_mip: Callable[[Any], Mip] | None = None
    strong_mip: Callable[[Any], Mip] | None = None
    coarsening: Coarsening | None = None
    baselines: Mapping[str, Rival] = field(
        default_factory=dict
    )  # beside the general ones; for m = 1
    theory: Theory | None = None
    mutations: Mutations | None = None
    display: Display | None = None
    titles: Mapping[str, str] = field(default_factory=dict)  # for figures, by a family's name
    usual_m: int = 0  # at which the paper draws its figures
    is_users: bool = False  # then its values may carry noise, and it may have no solution
    departures: tuple[str, ...] = ()  # axes on which only the first choice is the paper's
    presets: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # beside paper and tuned
    # Says why a choice for an axis has no meaning here, alone or with the rest of a variant.
    objection: Callable[[Variant], str | None] = lambda variant: None
    improvements: tuple[Improvement, ...] = ()
    tuned_choices: Mapping[str, str] = field(default_factory=dict)  # on the other axes

    def tuned(self) -> dict[str, str]:
        """Return the choices in which the tuned preset departs from the paper's proposal."""
        return {**self.tuned_choices, **dict.fromkeys(self.switches, "on")}

    def generate(self, n: int, m: int, seed: int, family: str = "", **parameters: Any) -> Any:
        """Return an instance of a built-in family, by default the paper's."""
        found = next(known for known in self.families if family in ("", known.name))
        return found(n, m, seed, **parameters)

    @property
    def sign(self) -> int:
        """Times an objective value, it gives a cost."""
        return -1 if self.maximise else 1

    def beats(self, value: Number, other: Number) -> bool:
        """Return whether the value is better, by more than a user's floats can be off."""
        lead, (smaller, larger) = self.sign * (other - value), sorted((abs(value), abs(other)))
        if not self.is_users or (larger < EXACT_IN_FLOATS and value % 1 == other % 1 == 0):
            return lead > 0
        return lead > NOISE * smaller and larger > _ZERO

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
        """Return the ratio of value to bound at which a search stops."""
        return tolerance if self.maximise else 1 + tolerance

    def check_tolerance(self, value: Any) -> float:
        number = isinstance(value, Real) and not isinstance(value, bool)
        if not (number and (0 < value <= 1 if self.maximise else 0 <= value <= 1000)):
            span = "(0, 1]" if self.maximise else "[0, 1000]"
            raise InputError(f"{self.tolerance} must be a number in {span}, not {value!r:.40}")
        return float(value)
