"""This module holds families of multiple knapsack instances. Ranges include both ends."""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from bnbexp.core.families import instance_family, require_m
from bnbexp.knapsack.instance import Knapsack

Range = tuple[int, int]

_PAPERS = (1, 19)
_family = instance_family("knapsack")


@_family
def uncorrelated(
    n: int, m: int, random: RandomState, profits: Range = _PAPERS, weights: Range = _PAPERS
) -> Knapsack:
    """As in the paper, draw profits, weights, and then capacities from [min w, sum w / m
    - min w).
    """
    profit = random.randint(profits[0], profits[1] + 1, n, dtype=np.int64)
    weight = random.randint(weights[0], weights[1] + 1, n, dtype=np.int64)
    least = int(weight.min())
    beyond = -(-int(weight.sum()) // m) - least
    # With few items a knapsack the range is empty, and shrinks to its lower end.
    capacities = random.randint(least, max(beyond, least + 1), m, dtype=np.int64)
    return Knapsack(profit.tolist(), weight.tolist(), capacities.tolist())


@_family
def weakly_correlated(
    n: int, m: int, random: RandomState, profits: Range = _PAPERS, weights: Range = _PAPERS
) -> Knapsack:
    """A profit is w plus a draw from [-R/10, R/10], and at least 1. R is the highest possible
    weight.
    """
    base, spread = uncorrelated.function(n, m, random, profits, weights), max(1, weights[1] // 10)
    noise = random.randint(-spread, spread + 1, n, dtype=np.int64)
    return Knapsack(np.maximum(1, noise + base.weights).tolist(), base.weights, base.capacities)


@_family
def strongly_correlated(
    n: int, m: int, random: RandomState, profits: Range = _PAPERS, weights: Range = _PAPERS
) -> Knapsack:
    """A profit is w + R/10."""
    base, spread = uncorrelated.function(n, m, random, profits, weights), max(1, weights[1] // 10)
    return Knapsack([weight + spread for weight in base.weights], base.weights, base.capacities)


@_family
def subset_sum(
    n: int, m: int, random: RandomState, profits: Range = _PAPERS, weights: Range = _PAPERS
) -> Knapsack:
    """Each profit equals its weight."""
    base = uncorrelated.function(n, m, random, profits, weights)
    return Knapsack(base.weights, base.weights, base.capacities)


@_family
def grouped(
    n: int,
    m: int,
    random: RandomState,
    capacity: int = 10**10,
    groups: int = 10,
    excess: float = 1e-4,
) -> Knapsack:
    """This follows Jooken, Leyman and De Causmaecker (2022), for one knapsack.

    In group i, profit and weight are each (1 / 2^i + excess) of the capacity, plus up to 200. The
    last group, a fifth of the items, has only that noise.
    """
    require_m(m, 1)
    large = n - n // 5
    shares = 0.5 ** (1 + np.arange(large) * (groups - 1) // large) + excess
    bases = np.r_[(shares * capacity).astype(np.int64), np.zeros(n - large, np.int64)]
    profits, weights = bases + random.randint(1, 201, (2, n), dtype=np.int64)
    return Knapsack(profits.tolist(), weights.tolist(), [capacity])


_CORRELATED = (weakly_correlated, strongly_correlated, subset_sum)  # they discard the drawn profits
FAMILIES = (uncorrelated, *(replace(each, ignored=("profits",)) for each in _CORRELATED), grouped)
