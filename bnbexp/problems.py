"""The problems that bnbexp knows. A new one is a package, and an entry here."""

import importlib
import importlib.util
from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.core.problem import Problem
from bnbexp.knapsack.instance import Knapsack
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated
from bnbexp.scheduling.problem import IDENTICAL, UNIFORM, UNRELATED


def _with_improvements(problem: Problem) -> Problem:
    """This is the only link to a `tuned` package: without it, the paper's algorithms are whole."""
    package = f"bnbexp.{'knapsack' if problem is KNAPSACK else 'scheduling'}.tuned"
    found = importlib.util.find_spec(package)
    return importlib.import_module(package).improve(problem) if found else problem


PROBLEMS = {own.name: _with_improvements(own) for own in (KNAPSACK, UNRELATED, UNIFORM, IDENTICAL)}
CLASSES: dict[str, Any] = {kind.problem: kind for kind in (Knapsack, Unrelated, Uniform, Identical)}
AXES = tuple(dict.fromkeys(axis for problem in PROBLEMS.values() for axis in problem.axes))


def instance_from(problem: str, data: dict[str, Any], name: str = "") -> Instance:
    """The inverse of `Instance.to_dict`."""
    return CLASSES[problem](**data, name=name)
