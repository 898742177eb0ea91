"""This module shows how many nodes a swapped rule needs at least.

`docs/paper/necessity.md` has the proofs.
"""

from math import ceil, comb, factorial, perm

from bnbexp.core.theory import Trap
from bnbexp.scheduling import lemmas, worst_cases

_THEOREM_2 = {
    "selection": ("LLB",),
    "branching": ("MMP",),
    "bounding": ("BS",),
    "rounding": ("AS",),
}
_THEOREM_4 = {"selection": ("LLB",), "branching": ("LJ",), "rounding": ("LST",)}
_USUAL_ORDER = {"ties": ("newest",), "child_order": ("natural",)}


def _equal_jobs(n: int, m: int, fits: bool) -> object:
    return worst_cases.equal_jobs(n, m) if fits else None


def _orders(machines: int, each: int) -> int:
    """Count the orders in which this many jobs can go to each of these machines."""
    return factorial(machines * each) // factorial(each) ** machines


def _jobs_a_machine(n: int, m: int) -> int:
    return (n + m // 4 - 1) // m


def _classes_differ(n: int, epsilon: float) -> bool:
    """`eq_trap` rounds its lengths, so check that each still has a size class of its own."""
    lengths = worst_cases.eq_trap(n, 2, epsilon=epsilon).times
    unit = epsilon * ceil(sum(lengths) / 2)
    return len({lemmas.size_class(length, unit, epsilon) for length in lengths}) == n


UNRELATED = (
    Trap(
        _THEOREM_2 | {"selection": ("DFS",)},
        lambda n, m, epsilon: worst_cases.spill_trap(n - 4, m),
        lambda n, m: comb(n - 3, -(-(n - 4) // 4)),
        lambda n, m, epsilon: epsilon <= 0.1,
    ),
    Trap(
        _THEOREM_2 | {"rounding": ("BM",)},
        lambda n, m, epsilon: worst_cases.bm_trap(n, m),
        lambda n, m: comb(n - 5, (n - 5) // 2),
        lambda n, m, epsilon: epsilon < 0.2,
    ),
    Trap(
        _THEOREM_2,
        lambda n, m, epsilon: worst_cases.depth_trap(_jobs_a_machine(n, m), m),
        lambda n, m: _orders(m // 2, _jobs_a_machine(n, m) - 1),
        lambda n, m, epsilon: epsilon < min(1, (m / 2 - 1) / (2 * _jobs_a_machine(n, m) + 1)),
    ),
)
IDENTICAL = (
    Trap(
        _THEOREM_4 | {"profiles": ("NONE",)},
        lambda n, m, epsilon: _equal_jobs(n, m, m == 2 and n % 2 == 1 and n > 3),
        lambda n, m: comb(n + 1, (n + 1) // 2),
        lambda n, m, epsilon: epsilon < 1 / n,
    ),
    Trap(
        _THEOREM_4 | {"profiles": ("EQ",)},
        lambda n, m, epsilon: worst_cases.eq_trap(n, m, epsilon=epsilon) if n % 2 else None,
        lambda n, m: comb(n, n // 2) + 1,
        lambda n, m, epsilon: n >= 7 and 0 < epsilon <= 2 / n**2 and _classes_differ(n, epsilon),
    ),
    Trap(
        _THEOREM_4 | {"selection": ("DFS",), "profiles": ("EQ",), **_USUAL_ORDER},
        lambda n, m, epsilon: worst_cases.small_jobs_trap(n, m),
        lambda n, m: 6 * (n - 7) // 7,
        lambda n, m, epsilon: 27 <= n <= 1007 and n % 7 != 0 and epsilon == 0.02,
    ),
    Trap(
        _THEOREM_4 | {"profiles": ("NEAR", "SIM")},
        lambda n, m, epsilon: _equal_jobs(n, m, n == m + 1 > 2),
        lambda n, m: 2**m + 1,
        lambda n, m, epsilon: epsilon < 0.3,
    ),
    Trap(
        _THEOREM_4 | {"branching": ("LJ", "MMP"), "profiles": ("NONE",)},
        lambda n, m, epsilon: _equal_jobs(n, m, n == m + 1 > 2),
        lambda n, m: 1 + sum(perm(m, depth) for depth in range(m + 1)),
        lambda n, m, epsilon: epsilon < 0.3,
    ),
)
