"""This module is the registry of problems.

Ours are entered here, and a user's when its class is declared.
"""

import contextlib
from collections.abc import Iterator
from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.plugins import guard
from bnbexp.scheduling.problem import IDENTICAL, UNIFORM, UNRELATED

PROBLEMS: dict[str, Problem] = {}


def register(problem: Problem) -> Problem:
    """A user's problem replaces an earlier one of its name, as when a cell is run again."""
    PROBLEMS[problem.name] = problem
    return problem


def instance_from(problem: str, data: dict[str, Any], name: str = "") -> Instance:
    """This is the inverse of `Instance.to_dict`."""
    instance: Instance = PROBLEMS[problem].instance_type.from_dict(data)
    instance.name = name
    return instance


@contextlib.contextmanager
def _unless_deleted(package: str) -> Iterator[None]:
    try:
        yield
    except ImportError as error:
        if error.name != package:
            raise


# These are the only links to two packages that can be deleted, and leave the paper whole.
_extensions = []
with _unless_deleted("bnbexp.tuned"):
    from bnbexp.tuned import preset

    _extensions.append(preset.extend)
with _unless_deleted("bnbexp.authors"):
    from bnbexp.authors import extend

    _extensions.append(extend)

for _problem in (KNAPSACK, UNRELATED, UNIFORM, IDENTICAL):
    for _extend in (*_extensions, guard.extend):
        _problem = _extend(_problem)
    register(_problem)

BUILT_IN = tuple(PROBLEMS)
AXES = tuple(dict.fromkeys(axis for problem in PROBLEMS.values() for axis in problem.axes))
