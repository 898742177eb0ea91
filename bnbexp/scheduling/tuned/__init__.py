"""Improvements to the scheduling search that the paper does not have."""

from bnbexp.core.problem import Improvement, Problem
from bnbexp.scheduling.tuned import bin_packing, local_search, machine_knapsacks, symmetry
from bnbexp.search.switches import EARLY_PRUNING

_LOCAL_SEARCH = Improvement("local_search", local_search.attach)
_UNRELATED = (
    EARLY_PRUNING,
    _LOCAL_SEARCH,
    Improvement("machine_knapsacks", machine_knapsacks.attach),
)
_UNIFORM = (
    EARLY_PRUNING,
    _LOCAL_SEARCH,
    Improvement("symmetry", symmetry.attach),
    Improvement("bin_packing", bin_packing.attach),
)


def improve(problem: Problem) -> Problem:
    improvements = _UNRELATED if problem.name == "unrelated" else _UNIFORM
    return problem.improved(improvements, rounding="BM", profiles="NONE")
