"""Improvements to the knapsack search that the paper does not have."""

from bnbexp.core.problem import Improvement, Problem
from bnbexp.tuned.knapsack import (
    branch_and_price,
    heaviest_first,
    local_search,
    repacking,
    subset_sums,
    surrogate,
    symmetry,
)
from bnbexp.tuned.switches import EARLY_PRUNING, INTEGER_BOUNDS


def _part_of_core_dp(model: object) -> None:
    """`surrogate.attach` reads the switch."""


def extend(problem: Problem) -> Problem:
    return problem.improved(
        (
            EARLY_PRUNING,
            Improvement("local_search", local_search.attach),
            Improvement("symmetry", symmetry.attach),
            INTEGER_BOUNDS,
            Improvement("subset_sums", subset_sums.attach),
            Improvement("core_dp", surrogate.attach, edition=2),
            Improvement("lagrangian", repacking.attach_bound, edition=2),
            Improvement("repacking", repacking.attach, edition=2),
            Improvement("bucket_dp", heaviest_first.attach, edition=3),
            Improvement("core_first", _part_of_core_dp, edition=3),
            Improvement("exact_split", _part_of_core_dp, edition=3),
            Improvement("branch_and_price", branch_and_price.attach, edition=3),
        )
    )
