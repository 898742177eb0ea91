"""Experiments on branch-and-bound algorithms as approximation schemes.

The names in `__all__` are the public API. Each is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bnbexp.analysis.figures.boxes import plot_distribution as plot_distribution
    from bnbexp.analysis.figures.curves import plot_performance as plot_performance
    from bnbexp.analysis.figures.curves import plot_solved as plot_solved
    from bnbexp.analysis.figures.dots import plot_means as plot_means
    from bnbexp.analysis.figures.search import plot_bounds as plot_bounds
    from bnbexp.analysis.figures.search import plot_tree as plot_tree
    from bnbexp.analysis.figures.solution import plot_solution as plot_solution
    from bnbexp.analysis.results import load_results as load_results
    from bnbexp.api import read as read
    from bnbexp.api import read_all as read_all
    from bnbexp.api import refine as refine
    from bnbexp.api import run_experiment as run_experiment
    from bnbexp.api import solve as solve
    from bnbexp.errors import InputError as InputError
    from bnbexp.errors import RunError as RunError
    from bnbexp.knapsack.instance import Knapsack as Knapsack
    from bnbexp.scheduling.instance import Identical as Identical
    from bnbexp.scheduling.instance import Uniform as Uniform
    from bnbexp.scheduling.instance import Unrelated as Unrelated
    from bnbexp.search.instance import Instance as Instance
    from bnbexp.search.result import Result as Result
    from bnbexp.search.result import Status as Status
    from bnbexp.search.rules import branching_rule as branching_rule
    from bnbexp.search.rules import selection_rule as selection_rule

_MODULES = {
    "analysis.figures.boxes": ["plot_distribution"],
    "analysis.figures.curves": ["plot_performance", "plot_solved"],
    "analysis.figures.dots": ["plot_means"],
    "analysis.figures.search": ["plot_bounds", "plot_tree"],
    "analysis.figures.solution": ["plot_solution"],
    "analysis.results": ["load_results"],
    "api": ["read", "read_all", "refine", "run_experiment", "solve"],
    "errors": ["InputError", "RunError"],
    "knapsack.instance": ["Knapsack"],
    "scheduling.instance": ["Identical", "Uniform", "Unrelated"],
    "search.instance": ["Instance"],
    "search.result": ["Result", "Status"],
    "search.rules": ["branching_rule", "selection_rule"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bnbexp' has no attribute {name!r}")
    return getattr(importlib.import_module(f"bnbexp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
