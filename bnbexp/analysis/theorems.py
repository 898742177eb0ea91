"""The limits that the theorems put on a search, as base-10 logarithms: some are vast."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.numbers import exact
from bnbexp.problems import PROBLEMS

Row = Mapping[str, Any]
Choices = Mapping[str, tuple[str, ...]]


class Theorem(NamedTuple):
    name: str
    problems: tuple[str, ...]
    choices: Choices  # the variants that it covers
    metric: str
    log_limit: Callable[[int, int, float], float]  # of n, m and the tolerance

    def covers(self, row: Row) -> bool:
        """A tolerance of exact search has no limit."""
        return is_covered(row, self.problems, self.choices) and 0 < tolerance_of(row) < 1

    def limit_at(self, row: Row) -> float:
        return self.log_limit(row["n"], row["m"], tolerance_of(row))

    def could_break(self, row: Row, node_limit: int | None) -> bool:
        """Whether any rule at all could pass the limit on an instance of this size."""
        most = math.log10(max(1, row["n"]))  # a path fixes each item once
        if self.metric == "nodes":
            most = row["n"] * math.log10(row["m"] + (row["problem"] == "knapsack"))
        return self.limit_at(row) < min(most, math.log10(node_limit or math.inf)) - 1e-12


def is_covered(row: Row, problems: tuple[str, ...], choices: Choices) -> bool:
    """An improved search is not the paper's, and a plug-in is not the rule whose name it has."""
    return (
        row["problem"] in problems
        and row["solver"] == OWN_SOLVER
        and all(row[axis] in names for axis, names in choices.items())
        and not any(row.get(axis) == "on" for axis in PROBLEMS[row["problem"]].switches)
        and "@" not in row.get("key", "")
    )


def tolerance_of(row: Row) -> float:
    return row[PROBLEMS[row["problem"]].tolerance]


def _left_turns(n: int, m: int, alpha: float) -> float:
    return math.log10(1 + max(m * alpha / (1 - alpha) ** 2, (m + 1) / (1 - alpha)))


def _fewer_left_turns(n: int, m: int, alpha: float) -> float:
    """The largest whole number below 1 + m alpha / (1 - alpha). docs/theorems.md proves it."""
    return math.log10(math.ceil(m * exact(alpha) / (1 - exact(alpha))))


@functools.cache
def _paths_with_that_many(n: int, m: int, alpha: float) -> float:
    """Nodes at depth d with l left turns number at most C(d, l) m^l. Sum over d, and over l."""
    turns = min(n, round(10 ** _fewer_left_turns(n, m, alpha)))
    term = total = n + 1
    for k in range(1, min(turns, 2000) + 1):  # past that, it is far beyond any run's reach
        term = term * m * (n + 1 - k) // (k + 1)
        total += term
    return math.log10(total)


def _depth(n: int, m: int, epsilon: float) -> float:
    return math.log10(m**2 // exact(epsilon))


def _identical_depth(n: int, m: int, epsilon: float) -> float:
    return math.log10(m // exact(epsilon))


def _tree_of_that_depth(n: int, m: int, epsilon: float) -> float:
    return min(m**2 // exact(epsilon), 10**300) * math.log10(m)


def _similar_profiles(n: int, m: int, epsilon: float) -> float:
    n = max(1, n)
    return math.log10(n) + m * math.log10(3 * n * (1 + epsilon) ** 2 / epsilon)


def _unrelated_profiles(n: int, m: int, epsilon: float) -> float:
    n = max(1, n)
    return math.log10(n + 1) + m * math.log10((m + 1) * n / epsilon + 1)


def _equivalent_profiles(n: int, m: int, epsilon: float) -> float:
    classes = math.log(2 * (1 + epsilon) ** 2 / epsilon) / math.log1p(epsilon)
    loads = 8 * 10 ** min(300, classes * math.log10(1 / epsilon))
    return math.log10(2 / epsilon) + (loads + 1) * math.log10(m)


KNAPSACK, UNRELATED, IDENTICAL = ("knapsack",), ("unrelated",), ("identical",)
UNIFORM = ("uniform", *IDENTICAL)
HUB_CE = {"selection": ("HUB",), "branching": ("CE",), "rounding": ("MT",)}
LLB_AS = {"selection": ("LLB",), "branching": ("MMP",), "rounding": ("AS",)}
_LLB_LS = {**LLB_AS, "rounding": ("LS", "LST", "BM"), "profiles": ("NONE",)}
_SIM = {"profiles": ("SIM",)}
THEOREMS = [
    Theorem("Theorem 1", KNAPSACK, HUB_CE, "left_turns", _left_turns),
    Theorem("Theorem 1, sharpened", KNAPSACK, HUB_CE, "left_turns", _fewer_left_turns),
    Theorem("Theorem 1, sharpened", KNAPSACK, HUB_CE, "nodes", _paths_with_that_many),
    Theorem("Theorem 2", UNRELATED, LLB_AS, "depth", _depth),
    Theorem(
        "Theorem 2",
        UNRELATED,
        {**LLB_AS, "selection": ("LLB", "BFS")},
        "nodes",
        _tree_of_that_depth,
    ),
    Theorem("Theorem 2 on identical machines", IDENTICAL, _LLB_LS, "depth", _identical_depth),
    Theorem("Theorem 3", UNIFORM, _SIM, "nodes", _similar_profiles),
    Theorem(
        "Theorem 3 on unrelated machines",
        UNRELATED,
        {**_SIM, "bounding": ("BS",)},
        "nodes",
        _unrelated_profiles,
    ),
    Theorem("Theorem 4", IDENTICAL, {"profiles": ("EQ",)}, "nodes", _equivalent_profiles),
]
