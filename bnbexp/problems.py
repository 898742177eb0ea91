"""The problems that bnbexp knows. A new one is a package, and an entry here."""

from typing import Any

from bnbexp.core.instance import Instance
from bnbexp.knapsack.instance import Knapsack
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated
from bnbexp.scheduling.problem import IDENTICAL, UNIFORM, UNRELATED

PROBLEMS = {problem.name: problem for problem in (KNAPSACK, UNRELATED, UNIFORM, IDENTICAL)}
CLASSES: dict[str, Any] = {kind.problem: kind for kind in (Knapsack, Unrelated, Uniform, Identical)}
AXES = tuple(dict.fromkeys(axis for problem in PROBLEMS.values() for axis in problem.axes))


def instance_from(problem: str, data: dict[str, Any], name: str = "") -> Instance:
    """The inverse of `Instance.to_dict`."""
    return CLASSES[problem](**data, name=name)
