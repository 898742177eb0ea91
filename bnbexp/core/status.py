"""What a search may spend, and why it stopped."""

from enum import StrEnum
from typing import NamedTuple


class Limits(NamedTuple):
    nodes: int | None = None
    seconds: float | None = None
    memory_mb: float = 2048


class Status(StrEnum):
    """Why a search stopped."""

    OPTIMAL = "optimal"
    TOLERANCE = "tolerance"
    NODE_LIMIT = "node_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    PRECISION_LIMIT = "precision_limit"  # a solver that cannot tell the instance's numbers apart
    INFEASIBLE = "infeasible"  # the search has shown that there is no solution
    NO_SOLUTION = "no_solution"  # a limit stopped it before it had one
    FEASIBLE = "feasible"  # a user's baseline or profile ended with no bound within the tolerance
    INTERRUPTED = "interrupted"
    ERROR = "error"


FINISHED = (Status.OPTIMAL.value, Status.TOLERANCE.value, Status.INFEASIBLE.value)
