"""What a problem's package declares, so that everything after it can stay general."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

from bnbexp.core.mip import Mip
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError

Choice = str | Rule
Variant = Mapping[str, Choice]  # a choice for each axis of a problem

SWITCH = ("off", "on")
ORDER_AXES = {"ties": ("newest", "oldest"), "child_order": ("natural", "reversed")}


def name_of(choice: Choice) -> str:
    return choice if isinstance(choice, str) else choice.name


class Model(NamedTuple):
    """An instance and a variant, laid out for the compiled loop."""

    arrays: Any  # the tuple on which the operations are registered; has `best` and `settings`
    entry: Callable[..., int]  # `advance` for that tuple's class
    view: Any  # an example of what a branching rule sees
    width: int  # children of a node
    order: list[int]  # the instance's number for each of the kernel's items
    left_choices: int = 0
    note_width: int = 0
    set_profiles: Callable[[float, float], None] | None = None  # given epsilon and the root bound
    polish: Callable[[Any], float] | None = None  # see `Request`
    tighten: Callable[[Any], float] | None = None
    fallbacks: Callable[[], int] = lambda: 0
    keep_alive: Any = None  # what the arrays point to by address


@dataclass(frozen=True)
class Problem:
    name: str
    maximise: bool
    axes: Mapping[str, tuple[Choice, ...]]  # the paper's proposal comes first
    headline: tuple[str, ...]  # the axes by which a variant is named
    tuned: Mapping[str, str]  # where the tuned preset departs from it
    kernels: str  # the module with `build(instance, variant) -> Model`, which imports Numba
    generate: Callable[..., Any]
    ranges: tuple[str, ...]  # the generator's keyword arguments, beside `family`
    families: tuple[str, ...]
    plain_mip: Callable[[Any], Mip]  # for baselines
    strong_mip: Callable[[Any], Mip]  # for ground truth
    # Says why a choice for an axis has no meaning here, alone or with the rest of a variant.
    objection: Callable[[Mapping[str, str]], str | None] = lambda variant: None

    @property
    def tolerance(self) -> str:
        return "alpha" if self.maximise else "epsilon"

    @property
    def switches(self) -> list[str]:
        """The axes of the improvements, which the paper does not have."""
        return [axis for axis, choices in self.axes.items() if choices == SWITCH]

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
