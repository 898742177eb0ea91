"""This module shows how many nodes a swapped rule needs at least.

`docs/paper/necessity.md` has the proofs.
"""

from math import comb

from bnbexp.core.theory import Trap
from bnbexp.knapsack import worst_cases


def _degree(k: int) -> Trap:
    return Trap(
        {},
        lambda n, m, alpha: worst_cases.degree_trap(n, m, k=k) if n >= m * (k + 1) else None,
        lambda n, m: comb(n - m + 1, m * k),
        lambda n, m, alpha: k * (1 - alpha) < 0.99 * alpha,
    )


def _is_tight(n: int, m: int, alpha: float) -> bool:
    return alpha >= 0.81 and n >= 8


TRAPS = (
    Trap(
        {"selection": ("DFS",), "branching": ("CE",)},
        lambda n, m, alpha: worst_cases.dfs_trap(n - 5, m),
        lambda n, m: comb(n - 5, (n - 5) // 2),
        _is_tight,
    ),
    Trap(
        {"selection": ("BFS",), "branching": ("CE",)},
        lambda n, m, alpha: worst_cases.bfs_trap(n // 2, m),
        lambda n, m: comb(2 * (n // 4 - 2), n // 4 - 2),
        _is_tight,
    ),
    Trap(
        {"selection": ("HUB",), "branching": ("K",)},
        lambda n, m, alpha: worst_cases.k_trap(n - 3, m),
        lambda n, m: 3 * 2 ** (n - 3),
        _is_tight,
    ),
    Trap(
        {"selection": ("HUB",), "branching": ("PPW",)},
        lambda n, m, alpha: worst_cases.ppw_trap(n - 3, m),
        lambda n, m: 3 ** ((n - 3) // 2),
        _is_tight,
    ),
    *map(_degree, (1, 2, 3)),
)
