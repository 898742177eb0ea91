"""This module defines how a problem's solutions are put into words and pictures: as items that load
places.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from bnbexp.core.numbers import Number


class Display(NamedTuple):
    item: str
    place: str
    load: str  # what an item adds to its place
    objective: str
    size: Callable[[Any, int, int], Number]  # of an instance's item on a place
    capacities: Callable[[Any], Sequence[Number] | None]
    first_item: Callable[[Any], str]  # words that let a reader check how a file was read
    columns: tuple[str, str]  # of a solution as CSV,
    numbers: Callable[[Any, int, float, float], tuple[float, float]]  # given an item, start and end


def joined(names: Sequence[str], width: int = 60) -> str:
    """List as many as fit, and say how many are left."""
    shown, used = 1, len(names[0]) + 2 if names else 0
    while shown < len(names) and (used := used + len(names[shown]) + 2) <= width:
        shown += 1
    more = f" and {len(names) - shown:,} more" if shown < len(names) else ""
    return ", ".join(names[:shown]) + more or "none"
