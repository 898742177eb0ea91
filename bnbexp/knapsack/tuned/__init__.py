"""Improvements to the knapsack search that the paper does not have."""

from bnbexp.core.problem import Improvement, Problem
from bnbexp.knapsack.tuned import (
    branch_and_price,
    heaviest_first,
    local_search,
    merged,
    repacking,
    subset_sums,
    symmetry,
)
from bnbexp.search.switches import EARLY_PRUNING, INTEGER_BOUNDS


def extend(problem: Problem) -> Problem:
    return problem.improved(
        (
            EARLY_PRUNING,
            Improvement("local_search", local_search.attach),
            Improvement("symmetry", symmetry.attach),
            INTEGER_BOUNDS,
            Improvement("subset_sums", subset_sums.attach),
            Improvement("core_dp", merged.attach, edition=2),
            Improvement("lagrangian", repacking.attach_bound, edition=2),
            Improvement("repacking", repacking.attach, edition=2),
            Improvement("bucket_dp", heaviest_first.attach, edition=3),
            Improvement("exact_split", lambda model: None, edition=3),  # a part of `core_dp`
            Improvement("branch_and_price", branch_and_price.attach, edition=3),
        )
    )
