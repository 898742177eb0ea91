"""Improvements to the scheduling search."""

from bnbexp.core.problem import Improvement
from bnbexp.tuned.scheduling import (
    auction,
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
    Improvement("auction", auction.attach, edition=2, retired=4),
    Improvement("counting", configurations.attach_counting, edition=2),
    Improvement("configuration_lp", configurations.attach, edition=2),
    Improvement("ejection_chains", ejection_chains.attach, edition=3),
    Improvement("lagrangian_tree", lagrangian_tree.attach, edition=4),
)
_UNIFORM = (
    _LOCAL_SEARCH,
    Improvement("symmetry", symmetry.attach),
    Improvement("bin_packing", bin_packing.attach),
    Improvement("repacking", repacking.attach, edition=2),
    Improvement("pattern_lp", patterns.attach, edition=2),
    Improvement("common_divisor", common_divisor.attach, edition=3),
)
IMPROVEMENTS = {"unrelated": _UNRELATED, "uniform": _UNIFORM, "identical": _UNIFORM}
