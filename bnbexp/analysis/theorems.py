"""The limits that the paper's theorems put on a search, as base-10 logarithms: some are vast."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.numbers import exact
from bnbexp.problems import PROBLEMS


class Theorem(NamedTuple):
    name: str
    problems: tuple[str, ...]
    choices: Mapping[str, tuple[str, ...]]  # the variants that it covers
    metric: str
    log_limit: Callable[[int, int, float], float]  # of n, m and the tolerance

    def covers(self, row: Mapping[str, Any]) -> bool:
        """A tolerance of exact search has no limit, and an improved search is not the paper's."""
        return (
            row["problem"] in self.problems
            and row["solver"] == OWN_SOLVER
            and all(row[axis] in names for axis, names in self.choices.items())
            and 0 < tolerance_of(row) < 1
            and not any(row.get(axis) == "on" for axis in PROBLEMS[row["problem"]].switches)
        )


def tolerance_of(row: Mapping[str, Any]) -> float:
    return row["alpha"] if "alpha" in row else row["epsilon"]


def _left_turns(n: int, m: int, alpha: float) -> float:
    return math.log10(1 + max(m * alpha / (1 - alpha) ** 2, (m + 1) / (1 - alpha)))


def _depth(n: int, m: int, epsilon: float) -> float:
    return math.log10(m**2 // exact(epsilon))


def _tree_of_that_depth(n: int, m: int, epsilon: float) -> float:
    return min(m**2 // exact(epsilon), 10**300) * math.log10(m)


def _similar_profiles(n: int, m: int, epsilon: float) -> float:
    n = max(1, n)
    return math.log10(n) + m * math.log10(3 * n * (1 + epsilon) ** 2 / epsilon)


def _equivalent_profiles(n: int, m: int, epsilon: float) -> float:
    classes = math.log(2 * (1 + epsilon) ** 2 / epsilon) / math.log1p(epsilon)
    loads = 8 * 10 ** min(300, classes * math.log10(1 / epsilon))
    return math.log10(2 / epsilon) + (loads + 1) * math.log10(m)


_PTAS = {"bounding": ("BS",), "rounding": ("AS",), "branching": ("MMP",)}
THEOREMS = [
    Theorem(
        "Theorem 1, HUB + CE",
        ("knapsack",),
        {"selection": ("HUB",), "branching": ("CE",)},
        "left_turns",
        _left_turns,
    ),
    Theorem(
        "Theorem 2, LLB + BS + AS",
        ("unrelated",),
        {**_PTAS, "selection": ("LLB",)},
        "depth",
        _depth,
    ),
    Theorem(
        "Theorem 2, LLB or BFS + BS + AS",
        ("unrelated",),
        {**_PTAS, "selection": ("LLB", "BFS")},
        "nodes",
        _tree_of_that_depth,
    ),
    Theorem(
        "Theorem 3, SIM",
        ("uniform", "identical"),
        {"profiles": ("SIM",)},
        "nodes",
        _similar_profiles,
    ),
    Theorem(
        "Theorem 4, LLB + EQ",
        ("identical",),
        {"profiles": ("EQ",), "selection": ("LLB",)},
        "nodes",
        _equivalent_profiles,
    ),
]
