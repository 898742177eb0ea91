"""This module holds families that show what the theorems say. They are not random, and have a set
m.

An item is written (profit, weight). n counts the items that repeat; a few more stand beside them.
"""

from numpy.random import RandomState

from bnbexp.core.families import instance_family, require_m
from bnbexp.knapsack.instance import Knapsack

_family = instance_family("knapsack")


def _knapsack(m: int, capacities: list[int], *kinds: tuple[int, int, int]) -> Knapsack:
    """A kind is a count, a profit and a weight."""
    require_m(m, len(capacities))
    items = [item for count, *item in kinds for _ in range(count)]
    return Knapsack([profit for profit, _ in items], [weight for _, weight in items], capacities)


def _odd(n: int) -> int:
    return 2 * (n // 2) + 1


@_family
def dfs_trap(n: int, m: int, random: RandomState) -> Knapsack:
    """Below each wrong choice among five big items lies a whole tree of worthless small ones."""
    return _knapsack(m, [5 * _odd(n)], (5, 100 * n, 2 * _odd(n)), (n, 1, 2))


@_family
def bfs_trap(n: int, m: int, random: RandomState) -> Knapsack:
    """The proof needs a path of depth n, and BFS finishes every level on the way."""
    return _knapsack(m, [3 * _odd(n)], (n, 100 * n, 2 * _odd(n)), (n, 1, 2))


@_family
def k_trap(n: int, m: int, random: RandomState) -> Knapsack:
    """K decides all the small items, in 2^n ways, before the three big ones that matter."""
    return _knapsack(m, [6001 * n], (3, 4000 * n, 4000 * n), (n, 2, 1))


@_family
def ppw_trap(n: int, m: int, random: RandomState) -> Knapsack:
    """A first knapsack of odd capacity keeps a small item fractional, and PPW branches on it."""
    return _knapsack(m, [_odd(n), 6001 * n], (3, 4000 * n, 4000 * n), (n, 4, 2))


@_family
def equal_items(n: int, m: int, random: RandomState, k: int = 2) -> Knapsack:
    """k items fit. For alpha > 2k / (2k + 1) every rule needs about n choose k nodes."""
    return _knapsack(m, [2 * k + 1], (n, 2, 2))


@_family
def long_path(n: int, m: int, random: RandomState) -> Knapsack:
    """n of n + 2 equal items fit, with almost room for another. A path takes n left turns."""
    return _knapsack(m, [100 * n + 99], (n + 2, 100, 100))


@_family
def degree_trap(n: int, m: int, random: RandomState, k: int = 2) -> Knapsack:
    """Each of any m knapsacks takes k equal items, and almost another. All rules need n^(mk)."""
    return _knapsack(m, [100 * k + 99] * m, (n, 100, 100))


FAMILIES = (dfs_trap, bfs_trap, k_trap, ppw_trap, equal_items, long_path, degree_trap)
TITLES = {
    "dfs_trap": "Built against DFS",
    "bfs_trap": "Built against BFS",
    "k_trap": "Built against K",
    "ppw_trap": "Built against PPW",
    "degree_trap": "Built against every rule",
    "long_path": "Equal items, nearly all of which fit",
}
