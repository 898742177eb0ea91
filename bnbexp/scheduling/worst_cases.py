"""This module holds families that show what the theorems say. They are not random."""

from numpy.random import RandomState

from bnbexp.core.families import instance_family, require_m
from bnbexp.errors import InputError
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
    """This is like `equal_jobs`, but longer by up to spread / n, so only similar
    loads can merge.
    """
    return Identical((10**6 * (1 + spread * random.uniform(size=n) / n)).astype(int).tolist(), m)


@instance_family("unrelated")
def spill_trap(n: int, m: int, random: RandomState) -> Unrelated:
    """With two of four long jobs on machine 0, the n short ones spill over, never evenly.

    DFS tries all their splits, though the bounds that matter lie beside that subtree.
    """
    require_m(m, 2)
    _require(n % 4 != 0, "an n that is no multiple of 4")
    return Unrelated([[4 * n, 4 * n]] * 4 + [[4, 12]] * n)


@instance_family("unrelated")
def bm_trap(n: int, m: int, random: RandomState) -> Unrelated:
    """Two split jobs belong on one machine, which BM forbids. MMP branches on n - 6 others."""
    require_m(m, 5)
    _require(n % 2 == 1 and n >= 7, "an odd n from 7 up")
    bound = 50 * (n - 5) - 5
    never, slow = 10 * bound, 6 * bound // 10
    jobs = [[never, never, never, 100, 100]] * (n - 6) + [[30, slow, slow, never, never]] * 5
    return Unrelated([*jobs, [bound - 50, never, never, never, never]])


@instance_family("unrelated")
def depth_trap(n: int, m: int, random: RandomState) -> Unrelated:
    """On half the machines AS is far off, and MMP branches on the jobs of the other half.

    Each machine does about n jobs.
    """
    _require(m % 4 == 0 and n >= 2, "an m that is a multiple of 4, and an n from 2 up")
    half, never = m // 2, [1000 * n * n] * (m // 2)
    first = [[20 * n] * half + never] * (n * half + half // 2)
    return Unrelated(first + [never + [20 * n + 11] * half] * ((n - 1) * half + 1))


@instance_family("identical")
def small_jobs_trap(n: int, m: int, random: RandomState) -> Identical:
    """There are seven long jobs and n - 7 short ones.

    At epsilon = 0.02, DFS goes down among the short.
    """
    require_m(m, 3)
    _require(n > 7, "an n from 8 up")
    return Identical([(n - 7) * size for size in (19, 12, 11, 10, 9, 9, 8)] + [7] * (n - 7), m)


@instance_family("identical")
def eq_trap(n: int, m: int, random: RandomState, epsilon: float = 0) -> Identical:
    """Each job has a size class of its own under EQ, at this epsilon; 0 stands for 2 / n^2."""
    require_m(m, 2)
    return Identical([round(10**8 * (1 + (epsilon or 2 / n**2)) ** j) for j in range(n)], m)


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise InputError(f"this family needs {what}")


UNRELATED_FAMILIES = (dfs_trap, long_and_short_jobs, spill_trap, bm_trap, depth_trap)
IDENTICAL_FAMILIES = (equal_jobs, near_equal_jobs, small_jobs_trap, eq_trap)
TITLES = {
    "dfs_trap": "Built against DFS",
    "spill_trap": "Built against DFS",
    "bm_trap": "Built against BM",
    "depth_trap": "Built for depth",
    "small_jobs_trap": "Built against DFS",
    "eq_trap": "Built against EQ",
}
