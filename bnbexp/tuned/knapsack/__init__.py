"""This package holds improvements to the knapsack search."""

from bnbexp.core.problem import Improvement
from bnbexp.tuned.knapsack import (
    branch_and_price,
    heaviest_first,
    local_search,
    repacking,
    subset_sums,
    surrogate,
    symmetry,
    whole_bounds,
)


def _part_of_core_dp(model: object, tuning: object) -> None:
    """`surrogate.attach` reads the switch."""


IMPROVEMENTS = {
    "knapsack": (
        Improvement("local_search", local_search.attach),
        Improvement("symmetry", symmetry.attach),
        Improvement("integer_bounds", whole_bounds.attach, in_probes=True),
        Improvement("subset_sums", subset_sums.attach),
        Improvement("core_dp", surrogate.attach),
        Improvement("lagrangian", repacking.attach),
        Improvement("repacking", repacking.attach),
        Improvement("bucket_dp", heaviest_first.attach),
        Improvement("core_first", _part_of_core_dp),
        Improvement("exact_split", _part_of_core_dp),
        Improvement("branch_and_price", branch_and_price.attach),
    )
}
