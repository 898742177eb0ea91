"""This package holds improvements to the scheduling search."""

from bnbexp.core.problem import Improvement
from bnbexp.tuned.scheduling import (
    bin_packing,
    common_divisor,
    configurations,
    ejection_chains,
    lagrangian_tree,
    local_search,
    machine_knapsacks,
    patterns,
    repacking,
    symmetry,
)

_LOCAL_SEARCH = Improvement("local_search", local_search.attach)
_UNRELATED = (
    _LOCAL_SEARCH,
    Improvement("machine_knapsacks", machine_knapsacks.attach),
    Improvement("counting", configurations.attach_counting),
    Improvement("configuration_lp", configurations.attach),
    Improvement("ejection_chains", ejection_chains.attach),
    Improvement("lagrangian_tree", lagrangian_tree.attach),
)
_UNIFORM = (
    _LOCAL_SEARCH,
    Improvement("symmetry", symmetry.attach),
    Improvement("bin_packing", bin_packing.attach),
    Improvement("repacking", repacking.attach),
    Improvement("pattern_lp", patterns.attach),
    Improvement("common_divisor", common_divisor.attach),
)
IMPROVEMENTS = {"unrelated": _UNRELATED, "uniform": _UNIFORM, "identical": _UNIFORM}
