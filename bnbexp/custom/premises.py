"""This module holds the paper's argument on a class with `worths`: its k, and whether its premises
are seen to fail.

`docs/paper/other-problems.md` states the argument.
"""

import contextlib
import itertools
import math
from collections.abc import Iterable

from bnbexp.core.problem import NOISE
from bnbexp.custom.instance import FREE, UsersInstance
from bnbexp.jit.records import as_array
from bnbexp.search.tree import Tree

NOT_ADDITIVE = "1: a solution's value is the sum of its taken items' worths"
SEVERAL_IDLE = "2: at most one choice earns nothing"
LOSES_FIXED = "3: the rounded solution is worth at least what is fixed"
OMITS_FIXED = "3: the bound is at least the cost of what is fixed"
_KEPT = 200  # solutions, from which a failed premise is named
_MOST_CHOICES = 10  # with more, the sets of idle choices are not tried


class Argument:
    """An *idle* choice earns nothing. Which one it is, if any, is learnt from the solutions."""

    def __init__(self, instance: UsersInstance, worths: list[float]) -> None:
        self._instance, self._worths = instance, worths
        self._noise = NOISE * sum(worths)
        self._idle = list(range(instance.choices + 1))  # those still possible; the last is none
        self._seen: list[tuple[list[float], float]] = []  # the worths by choice, and the value
        self._ks: dict[int, float] = {}  # by the order of each opened node
        self.broken = ""

    def note_rounding(self, fixed: list[int], solution: list[int], value: float) -> None:
        self._note(solution, value)
        if self._instance.maximise and not self.broken and self._is_below_fixed(value, fixed):
            self._blame(LOSES_FIXED, fixed, solution)

    def note_branching(
        self, order: int, fixed: list[int], item: int, bound: float, value: float
    ) -> None:
        """The value is infinite where the rounding gave no solution."""
        gap = bound - value if self._instance.maximise else value - bound
        self._ks[order] = gap / self._worths[item] if self._worths[item] > 0 else math.inf
        if self.broken:
            return
        if self._instance.maximise and value == -math.inf:
            self.broken = LOSES_FIXED
        elif not self._instance.maximise and self._is_below_fixed(bound, fixed):
            self._blame(OMITS_FIXED, fixed, None)

    def largest_k(self, tree: Tree) -> float | None:
        is_open = as_array(tree.nodes)["open"][: tree.progress[0].opened].tolist()
        branched = (k for order, k in self._ks.items() if is_open[order : order + 1] == [False])
        return max(branched, default=None)

    def _by_choice(self, choices: Iterable[int]) -> list[float]:
        sums = [0.0] * (self._instance.choices + 1)
        for worth, choice in zip(self._worths, choices, strict=True):
            if choice != FREE:
                sums[int(choice)] += worth
        return sums

    def _is_below_fixed(self, value: float, fixed: list[int]) -> bool:
        """Whichever choice is the idle one."""
        sums = self._by_choice(fixed)
        return value < sum(sums) - max(sums[idle] for idle in self._idle) - self._noise

    def _note(self, solution: list[int], value: float) -> None:
        if self.broken:
            return
        sums = self._by_choice(solution)
        self._idle = [idle for idle in self._idle if self._adds_up(sums, value, (idle,))]
        if len(self._seen) < _KEPT or not self._idle:
            self._seen.append((sums, value))
        if not self._idle:
            self.broken = SEVERAL_IDLE if self._several_idle_would_do() else NOT_ADDITIVE

    def _adds_up(self, sums: list[float], value: float, idle: Iterable[int]) -> bool:
        return abs(sum(sums) - sum(sums[choice] for choice in idle) - value) <= self._noise

    def _several_idle_would_do(self) -> bool:
        count = self._instance.choices
        sizes = range(2, count) if count <= _MOST_CHOICES else ()
        return any(
            all(self._adds_up(sums, value, idle) for sums, value in self._seen)
            for size in sizes
            for idle in itertools.combinations(range(count), size)
        )

    def _blame(self, premise: str, fixed: list[int], solution: list[int] | None) -> None:
        """A second idle choice that no solution has shown yet would look just like this."""
        usual = solution or [self._idle[0] % self._instance.choices] * len(fixed)
        kept = [own if choice == FREE else choice for choice, own in zip(fixed, usual, strict=True)]
        with contextlib.suppress(ValueError):
            self._note(kept, self._instance.value_of(kept[:]))
        self.broken = self.broken or premise


def argument_for(instance: UsersInstance) -> Argument | None:
    given = getattr(instance.thing, "worths", None)
    if given is None:
        return None
    source = "worths" if callable(given) else "__init__"
    try:
        worths = [float(worth) for worth in (given() if callable(given) else given)]
    except Exception as error:
        raise instance.raised(source, error) from error
    if worths and (len(worths) != instance.n or min(worths) < 0):
        raise instance.fault(source, f"must give {instance.n} worths, none negative")
    return Argument(instance, worths) if worths else None
