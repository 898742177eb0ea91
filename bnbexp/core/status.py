"""This module defines what a search may spend, and why it stopped."""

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
    """A status says why a search stopped. Each is equal to its name in lower case.

    - `OPTIMAL`: the value is proved to be the optimum.
    - `TOLERANCE`: the value and the bound show the tolerance that was asked for.
    - `GUARANTEED`: with the paper's profiles, they show only the ratio (1 + epsilon)^2.
    - `FEASIBLE`: the search ended by itself, but its bound does not show the tolerance.
    - `NODE_LIMIT`, `TIME_LIMIT` and `MEMORY_LIMIT`: that limit stopped it.
    - `PRECISION_LIMIT`: the numbers had to be rounded too far to show the tolerance.
    - `INFEASIBLE`: the search has shown that there is no solution.
    - `NO_SOLUTION`: a limit stopped it before it had a solution.
    - `INTERRUPTED`: Ctrl-C stopped it.
    - `ERROR`: the run of a study failed.
    """

    OPTIMAL = "optimal"
    TOLERANCE = "tolerance"
    GUARANTEED = "guaranteed"
    NODE_LIMIT = "node_limit"
    TIME_LIMIT = "time_limit"
    MEMORY_LIMIT = "memory_limit"
    PRECISION_LIMIT = "precision_limit"
    INFEASIBLE = "infeasible"
    NO_SOLUTION = "no_solution"
    FEASIBLE = "feasible"
    INTERRUPTED = "interrupted"
    ERROR = "error"


FINISHED = ("optimal", "tolerance", "guaranteed", "infeasible")
CUT_OFF = ("node_limit", "time_limit", "memory_limit", "no_solution", "interrupted")
