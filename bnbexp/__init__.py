"""Experiments on branch-and-bound algorithms as approximation schemes.

The names in `__all__` are the public API. Each is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from bnbexp.analysis.results import load_results
    from bnbexp.api import read, read_all, refine, run_experiment, solve
    from bnbexp.errors import InputError, RunError
    from bnbexp.figures.boxes import plot_distribution
    from bnbexp.figures.curves import plot_performance, plot_solved
    from bnbexp.figures.means import plot_means
    from bnbexp.figures.search import plot_bounds, plot_tree
    from bnbexp.figures.solution import plot_solution
    from bnbexp.knapsack.instance import Knapsack
    from bnbexp.scheduling.instance import Identical, Uniform, Unrelated
    from bnbexp.search.instance import Instance
    from bnbexp.search.result import Result, Status
    from bnbexp.search.rules import branching_rule, selection_rule

_MODULES = {
    "figures.boxes": ["plot_distribution"],
    "figures.curves": ["plot_performance", "plot_solved"],
    "figures.means": ["plot_means"],
    "figures.search": ["plot_bounds", "plot_tree"],
    "figures.solution": ["plot_solution"],
    "analysis.results": ["load_results"],
    "api": ["read", "read_all", "refine", "run_experiment", "solve"],
    "errors": ["InputError", "RunError"],
    "knapsack.instance": ["Knapsack"],
    "scheduling.instance": ["Identical", "Uniform", "Unrelated"],
    "core.instance": ["Instance"],
    "search.result": ["Result", "Status"],
    "core.rules": ["branching_rule", "selection_rule"],
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bnbexp' has no attribute {name!r}")
    return getattr(importlib.import_module(f"bnbexp.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
