"""This module holds the places where others take part in a search, between the loop's slices.

As written here, none does.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bnbexp.core.status import Status
from bnbexp.errors import RunError
from bnbexp.search.tree import Tree

Splits = dict[int, dict[int, float]]  # by split item and choice: its share


class Partner:
    """A partner works on the whole instance, and takes turns with the
    tree; see `tuned/turns.py`.
    """

    is_present = False
    comes_first = False  # then the search may end before its root
    has_closed_the_gap = False
    memory = 0  # in bytes
    first_kernels: tuple[Callable[..., object], ...] = ()  # that it may call before the root,
    kernels: tuple[Callable[..., object], ...] = ()  # and after

    def take_turn(self, tree: Tree, memory: float) -> float:
        """Do a step of its own and return 0; or else the work that the tree may do now."""
        return math.inf

    def count_for_the_tree(self, work: int) -> None:
        """Which the tree has just done."""


class Guard:
    """A guard links, watches and blames a user's code; see `plugins/guard.py`."""

    compiled: tuple[str, ...] = ()  # the steps that are a user's, and that it links itself
    may_draw = False  # random numbers

    def link(self, interpreted: bool) -> None:
        """After our own steps are linked."""

    def watch(self, work: Callable[[], Status], seed: int, seconds: float | None) -> Status:
        return work()

    def failure(self, step: str) -> Exception:
        return RunError(f"the built-in {step} failed; please report this instance")

    def check(self, tree: Tree) -> None:
        """At the end, if there is a solution."""


@dataclass
class Reporting:
    """This holds what a result needs beyond the tree."""

    columns: dict[str, Callable[[Tree], Any]]  # further ones, such as `lp_fallbacks`
    noise: float = 0.0  # relative, of bounds that are summed in floats
    stops_at_limit: bool = False  # a run at the node limit is unfinished, whatever it has proved

    splits: Callable[[], Splits] = dict  # of the relaxation that has just been solved

    def safe_bound(self, cost: float) -> float:
        """A bound just past a whole cost must not seem to rule that cost out."""
        is_noise = math.isfinite(cost) and cost - math.floor(cost) < self.noise * abs(cost)
        return math.floor(cost) if is_noise else cost

    def values(self, tree: Tree) -> dict[str, Any]:
        values = {name: column(tree) for name, column in self.columns.items()}
        return {name: value for name, value in values.items() if value is not None}
