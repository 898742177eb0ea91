"""Families that show what the theorems say. They are not random."""

from numpy.random import RandomState

from bnbexp.core.families import instance_family, require_m
from bnbexp.scheduling.instance import Identical, Unrelated

_BIG_JOBS = ((6, 9), (6, 10), (2, 7), (3, 7), (2, 12), (3, 9), (4, 7))


@instance_family("unrelated")
def dfs_trap(n: int, m: int, random: RandomState) -> Unrelated:
    """Seven big jobs decide the makespan, and DFS may go down among n small ones first.

    It is meant for two machines, n a multiple of 8, and epsilon = 0.05.
    """
    require_m(m, 2)
    big = [[20 * n * time + (rank == 0) for time in job] for rank, job in enumerate(_BIG_JOBS)]
    return Unrelated(big + [[60, 60]] * n)


@instance_family("unrelated")
def long_and_short_jobs(n: int, m: int, random: RandomState) -> Unrelated:
    """At epsilon = 0.05, LLB must fix all of 13 equal long jobs.

    The n short ones let a rule go deeper.
    """
    require_m(m, 2)
    return Unrelated([[100 * n, 100 * n]] * 13 + [[1, 1]] * n)


@instance_family("identical")
def equal_jobs(n: int, m: int, random: RandomState) -> Identical:
    """With two machines, n odd and epsilon below 1 / n, a search without profiles tries every
    split of the jobs, and one with profiles a few for each level."""
    return Identical([100] * n, m)


@instance_family("identical")
def near_equal_jobs(n: int, m: int, random: RandomState, spread: float = 1) -> Identical:
    """Like `equal_jobs`, but longer by up to spread / n, so that only similar loads can merge."""
    return Identical((10**6 * (1 + spread * random.uniform(size=n) / n)).astype(int).tolist(), m)
