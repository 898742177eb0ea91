"""This module defines which runs a theorem covers, and what limit it sets each."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.problem import Problem, name_of
from bnbexp.core.status import Limits
from bnbexp.core.theory import Case, Choices, Root, Theorem
from bnbexp.core.variant import find_choice, make_variant
from bnbexp.errors import InputError
from bnbexp.problems import PROBLEMS, instance_from
from bnbexp.search.driver import Search
from bnbexp.store.folder import Store

Row = Mapping[str, Any]


def theorems_of(problem: Problem) -> tuple[Theorem, ...]:
    return problem.theory.theorems if problem.theory else ()


def is_plain(problem: Problem, row: Row) -> bool:
    """Return whether it is the paper's search, with whatever rules."""
    return (
        row["solver"] == OWN_SOLVER
        and "on" not in row.values()  # no improvement is
        and all(row[axis] == problem.axes[axis][0] for axis in problem.departures)
    )


def is_covered(problem: Problem, row: Row, choices: Choices) -> bool:
    """A plug-in is not the rule whose name it has."""
    has_the_rules = all(row.get(axis) in names for axis, names in choices.items())
    return has_the_rules and is_plain(problem, row) and not row.get("by_user")


class LimitsOf:
    """This gives the theorems' bounds on one folder's runs, as base-10 logarithms.

    Some need the instance.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._roots: dict[tuple[str, str], Root | None] = {}
        self._limits: dict[tuple[Any, ...], float | None] = {}

    def __call__(self, theorem: Theorem, row: Row, as_if_covered: bool = False) -> float | None:
        """Return None for an exact search, which no theorem bounds."""
        problem = PROBLEMS[row["problem"]]  # only ours have theorems
        tolerance = row[problem.tolerance]
        is_best_first = as_if_covered or row["selection"] == name_of(problem.axes["selection"][0])
        key = (theorem.log_limit, row["instance"], tolerance, row["rounding"], is_best_first)
        if key not in self._limits:
            case = Case(
                row["n"], row["m"], tolerance, lambda: self._root(problem, row), is_best_first
            )
            self._limits[key] = theorem.log_limit(case) if 0 < tolerance < 1 else None
        return self._limits[key]

    def _root(self, problem: Problem, row: Row) -> Root | None:
        key = (row["digest"], row["rounding"])
        if key not in self._roots:
            try:
                rounding = find_choice(problem, "rounding", row["rounding"])
                instance = instance_from(problem.name, self._store.load(row["digest"]).data or {})
            except (InputError, TypeError):  # a user's rounding, or only the table was kept
                return self._roots.setdefault(key, None)
            search = Search(
                problem, instance, make_variant(problem, "paper", {"rounding": rounding})
            )
            search.run(float(problem.maximise), Limits(nodes=1))
            costs = (search.tree.nodes[0].bound, search.child.incumbent)
            self._roots[key] = Root(instance, *(problem.sign * float(cost) for cost in costs))
        return self._roots[key]


def least_nodes(problem: Problem, row: Row) -> int | None:
    """Return where a proof says how many nodes these rules need on this very instance."""
    case = row["n"], row["m"], row[problem.tolerance]
    for trap in problem.theory.traps if problem.theory else ():
        if (
            is_covered(problem, row, trap.choices)
            and _digest_of(trap.instance, *case) == row["digest"]
        ):
            return trap.nodes(*case[:2]) if trap.is_proved(*case) else None
    return None


@functools.lru_cache(10_000)
def _digest_of(make: Callable[..., Any], n: int, m: int, tolerance: float) -> str | None:
    try:
        instance = make(n, m, tolerance)
    except (InputError, OverflowError):  # the family has none of this size
        return None
    return instance and instance.digest


def could_break(theorem: Theorem, row: Row, log_limit: float, node_limit: int | None) -> bool:
    """Return whether the run branched, and some rule could pass the limit on an instance of its
    size.
    """
    most = math.log10(max(1, row["n"]))  # a path fixes each item once
    if theorem.metric == "nodes":
        most = row["n"] * math.log10(row["m"] + PROBLEMS[row["problem"]].maximise)
    return row["nodes"] > 1 and log_limit < min(most, math.log10(node_limit or math.inf)) - 1e-12
