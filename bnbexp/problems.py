"""The registry of problems. Ours are entered here, and a user's when its class is declared."""

import importlib
import importlib.util
from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.scheduling.problem import IDENTICAL, UNIFORM, UNRELATED

PROBLEMS: dict[str, Problem] = {}


def register(problem: Problem) -> Problem:
    """A user's problem replaces an earlier one of its name, as when a cell is run again."""
    PROBLEMS[problem.name] = problem
    return problem


def instance_from(problem: str, data: dict[str, Any], name: str = "") -> Instance:
    """The inverse of `Instance.to_dict`."""
    instance: Instance = PROBLEMS[problem].instance_type.from_dict(data)
    instance.name = name
    return instance


def _extended(problem: Problem, *packages: str) -> Problem:
    """This is the only link to these packages: without them, the paper's algorithms are whole."""
    for package in packages:
        if importlib.util.find_spec(package.rpartition(".")[0]) and importlib.util.find_spec(
            package
        ):
            problem = importlib.import_module(package).extend(problem)
    return problem


_AUTHORS = "bnbexp.authors"
register(_extended(KNAPSACK, "bnbexp.tuned.knapsack", _AUTHORS))
for _schedules in (UNRELATED, UNIFORM, IDENTICAL):
    register(_extended(_schedules, "bnbexp.tuned.scheduling", _AUTHORS))

BUILT_IN = tuple(PROBLEMS)
AXES = tuple(dict.fromkeys(axis for problem in PROBLEMS.values() for axis in problem.axes))
