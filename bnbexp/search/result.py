"""What a search gives back. Pickles name `Result` and `Status` under this module."""

import math
from dataclasses import InitVar, dataclass, field
from typing import Any, ClassVar

from bnbexp.core.numbers import Number
from bnbexp.core.status import Status


@dataclass(frozen=True)
class Result:
    """A checked solution and a certified bound on the optimum, in the instance's own units.

    On a problem of your own there may be no solution; `value` and `assignment` are then None.
    """

    status: Status
    value: Number
    bound: Number
    assignment: list[int | None] = field(repr=False)
    nodes: int
    depth: int
    left_turns: int | None
    held: int
    lp_fallbacks: int
    seconds: float
    bound_rule: str | None = None  # a user's bounding rule, on which the bound then rests
    precision: float = 0.0  # relative; above 0 where the instance's numbers had to be rounded
    probes: int = 0
    k: float | None = None  # the largest (bound - value) / worth of the item, at a branched node
    trace: Any = field(default=None, repr=False, compare=False)  # a DataFrame, with `trace=True`
    history: Any = field(default=None, repr=False, compare=False)  # another, with `history=True`
    broken_premise: str = ""  # of the argument that k belongs to, if one was seen to fail
    searcher: InitVar[Any] = None
    search: ClassVar[Any] = None  # not public: the search that can go on, which no copy has

    def __post_init__(self, searcher: Any) -> None:
        vars(self)["search"] = searcher

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @property
    def ratio(self) -> float:
        """value / bound: at most 1 for a knapsack, at least 1 for a schedule; else NaN."""
        if self.value is None or not self.bound:
            return 1.0 if self.value == self.bound == 0 else math.nan
        return self.value / self.bound if self.value != self.bound else 1.0
