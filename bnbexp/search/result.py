"""What a search may spend, and what it gives back."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple

from bnbexp.core.numbers import Number


class Limits(NamedTuple):
    nodes: int | None = None
    seconds: float | None = None
    memory_mb: float = 2048


class Sample(NamedTuple):
    seconds: float
    value: Number
    bound: Number


class Status(StrEnum):
    """Why a search stopped."""

    OPTIMAL = "optimal"
    TOLERANCE = "tolerance"
    NODE_LIMIT = "node_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    INTERRUPTED = "interrupted"
    ERROR = "error"


FINISHED = (Status.OPTIMAL.value, Status.TOLERANCE.value)


@dataclass(frozen=True)
class Result:
    """A checked solution and a certified bound on the optimum, in the instance's own units."""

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
    _search: ClassVar[Any] = None  # set on a result whose search can go on

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_search"}

    @property
    def ratio(self) -> float:
        """value / bound: at most 1 for a knapsack, at least 1 for a schedule."""
        return self.value / self.bound if self.value != self.bound else 1.0
