"""A baseline is a rival of the search: a library's solver, or a user's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from bnbexp.core import code
from bnbexp.core.history import Sample
from bnbexp.core.instance import Assignment
from bnbexp.core.rules import check_problems
from bnbexp.core.status import Limits, Status

OWN_SOLVER = "bnb"  # the name of our own search, beside the baselines


class Outcome(NamedTuple):
    assignment: Assignment | None
    bound: float  # in the instance's scaled numbers; NaN if there is none
    nodes: int | None  # None if it does not count any
    seconds: float
    status: Status  # unless the solution turns out to be within the tolerance
    history: Sequence[Sample] = ()  # in the user's units


MOST_SECONDS = 3600  # of one call into a library's solver, where no time limit is set

Rival = Callable[[Any, float, Limits], Outcome]  # of an instance and a tolerance


@dataclass(frozen=True)
class Baseline:
    name: str
    function: Callable[..., Any]
    problems: tuple[str, ...]
    digest: str = ""

    def describe(self) -> str:
        return f"{code.place_of(self.function)}: the baseline {self.name}"


def baseline(*problems: str) -> Callable[[Callable[..., Any]], Baseline]:
    """Make a function into a rival solver, which is named after the function.

    `problems` are the names of the problems that it serves, such as "knapsack". The function gets
    an instance, the tolerance, and the seconds that it may take or None. It returns a solution, a
    pair of a solution and a bound, or a dict. The dict has `assignment`, and may have `bound`,
    `nodes` and `history`, which is a list of (seconds, value, bound). bnbexp checks the answer.
    """
    check_problems("baseline", problems)
    return lambda function: Baseline(function.__name__.lower(), function, problems)
