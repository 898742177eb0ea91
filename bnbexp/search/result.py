"""This module holds what a search gives back. Pickles name `Result` and `Status`
under this module.
"""

import math
from dataclasses import InitVar, dataclass, field
from typing import Any, ClassVar

from bnbexp.core.numbers import Number
from bnbexp.core.status import Status


@dataclass(frozen=True)
class Result:
    """A result has a checked solution and a certified bound, in the instance's own units.

    - `status` says why the search stopped. `Status` lists the reasons.
    - `value` is the solution's value, and `assignment` has each item's knapsack or machine,
      counting from 0, or None for an item that is left out. On a problem of your own there may be
      no solution, and both are then None.
    - `bound` is a value that no solution beats, and `ratio` is `value / bound`.
    - `nodes` is 1 plus the number of expanded nodes, and `seconds` is the time, without compiling.
    - `depth` is the greatest depth of a node. `left_turns` is the most items that any path took, or
      None in scheduling.
    - `held` counts the nodes that were not opened because another had a like profile.
    - `lp_fallbacks` counts the linear programs that our own simplex method handed to GLOP.
    - `probes` counts how often a branching rule looked ahead.
    - `bound_rule` names the bounding rule of yours on which the bound rests, if there is one.
    - `precision` is the relative error from rounding real numbers, and is usually 0.
    - `k` is for a problem with `worths`. It is the largest distance from a node's bound to its
      rounded value, divided by the worth of the item that was branched on. `broken_premise` names a
      premise of the argument about k that was seen to fail.
    - `trace` and `history` are DataFrames if you asked `solve` for them, and None otherwise.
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
    bound_rule: str | None = None
    precision: float = 0.0
    probes: int = 0
    k: float | None = None
    trace: Any = field(default=None, repr=False, compare=False)
    history: Any = field(default=None, repr=False, compare=False)
    broken_premise: str = ""
    searcher: InitVar[Any] = None
    search: ClassVar[Any] = None  # not public: the search that can go on, which no copy has

    def __post_init__(self, searcher: Any) -> None:
        vars(self)["search"] = searcher

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @property
    def ratio(self) -> float:
        """This is value / bound, or NaN where there is no solution or the bound is 0."""
        if self.value is None or not self.bound:
            return 1.0 if self.value == self.bound == 0 else math.nan
        return self.value / self.bound if self.value != self.bound else 1.0
