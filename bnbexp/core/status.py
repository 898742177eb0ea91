"""What a search may spend, and why it stopped."""

from enum import StrEnum
from typing import NamedTuple


class Limits(NamedTuple):
    nodes: int | None = None
    seconds: float | None = None
    memory_mb: float = 2048

    def describe(self) -> str:
        words = [f"{self.nodes:,} nodes"] if self.nodes else []
        words += [f"{self.seconds:g} s"] if self.seconds else []
        words += [f"{self.memory_mb:g} MB"] if self.memory_mb != Limits().memory_mb else []
        return f"a limit of {' and '.join(words)}" if words else "no limit"


class Status(StrEnum):
    """Why a search stopped."""

    OPTIMAL = "optimal"
    TOLERANCE = "tolerance"  # the value and the bound show the tolerance that was asked for
    GUARANTEED = "guaranteed"  # with the paper's profiles, they show only (1 + epsilon)^2
    NODE_LIMIT = "node_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    PRECISION_LIMIT = "precision_limit"  # a solver that cannot tell the instance's numbers apart
    INFEASIBLE = "infeasible"  # the search has shown that there is no solution
    NO_SOLUTION = "no_solution"  # a limit stopped it before it had one
    FEASIBLE = "feasible"  # it ended by itself, but its bound does not show the tolerance
    INTERRUPTED = "interrupted"
    ERROR = "error"


FINISHED = ("optimal", "tolerance", "guaranteed", "infeasible")
CUT_OFF = ("node_limit", "time_limit", "memory_limit", "no_solution", "interrupted")
