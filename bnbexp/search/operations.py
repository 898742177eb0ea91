"""What the loop asks of a problem, which is a `NamedTuple` of arrays.

The loop minimises: a maximising problem reports its bounds and values negated. A child is named
by the item that its parent branches on and by a choice for that item; the root has item -1.
"""

from typing import Any, NamedTuple

from bnbexp.jit.compiler import Floats, Ints, Records, operation


class Request(NamedTuple):
    """What a helper is given about the child just relaxed.

    Helpers are optional, and are compiled apart from the loop. `polish` improves the rounded
    solution, keeps it if it beats the incumbent, and returns its value. `tighten` returns another
    bound for the child.
    """

    problem: Any
    incumbent: float
    cutoff: float
    goal: float  # a solution this good is within tolerance of the child's bound
    nodes: int  # so far; it also seeds whatever is random


@operation
def enter(problem: Any, nodes: Records, node: int, note: Floats, cutoff: float) -> None:
    """Fix what the path to `node` fixes, so that its children can be relaxed."""
    raise NotImplementedError


@operation
def relax(
    problem: Any, item: int, choice: int, incumbent: float, cutoff: float
) -> tuple[float, float]:
    """Bound and round a child of the entered node; keep its solution if it beats the incumbent.

    Returns the bound, infinite if there is no such child, and the solution's value. Work may
    stop as soon as the bound reaches the cutoff.
    """
    raise NotImplementedError


@operation
def choose(problem: Any, rule: int, note: Floats) -> int:
    """The item on which the child just relaxed will branch, or -1 for an invalid choice.

    What is written to `note` comes back when that child is entered.
    """
    raise NotImplementedError


@operation
def profile(problem: Any, key: Ints) -> bool:
    """Write the profile of the child just relaxed. False if it has none, as by default."""
    return False
