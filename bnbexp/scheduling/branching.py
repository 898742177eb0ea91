"""This module holds branching rules for scheduling. Ties go to the first job."""

from bnbexp.scheduling.views import ScheduleNode
from bnbexp.search.built_in import built_in


@built_in("MMP", "branching")
def max_min_processing(node: ScheduleNode) -> int:
    """Branch on the fractional job j with the greatest min_i p_ji (the paper, Section 3)."""
    best = node.fractional[0]
    for job in node.fractional:
        if node.shortest[job] > node.shortest[best]:
            best = job
    return best


@built_in("LJ", "branching")
def longest_job(node: ScheduleNode) -> int:
    """Branch on the free job j with the greatest min_i p_ji, split or not (the paper, Section 4).

    All nodes of a level then fix the same jobs, as profiles need.
    """
    for job in node.longest_first:
        if node.free[job]:
            return job
    return -1
