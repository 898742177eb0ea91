"""One knapsack, in which each item has d weights. docs/guide/problems.md explains it."""

import numpy as np

import bnbexp


@bnbexp.problem("d_knapsack", maximise=True)
class DKnapsack:
    def __init__(self, profits, weights, capacities):
        """weights[i][j] is item j's weight in dimension i."""
        self.n, self.worths = len(profits), profits
        self.weights, self.capacities = np.array(weights), capacities

    def evaluate(self, solution):
        if (self.weights @ solution > self.capacities).any():
            raise ValueError("the knapsack is overfull")
        return int(np.dot(self.worths, solution))

    def program(self):
        rows = zip(self.weights, self.capacities, strict=True)
        return self.worths, [(weights, "<=", capacity) for weights, capacity in rows]

    def round(self, fixed, shares):
        return [int(share == 1) for share in shares]

    def branch(self, fixed, shares):
        fractional = [item for item, share in enumerate(shares) if 0 < share < 1]
        return max(fractional, key=self.worths.__getitem__)


@bnbexp.instance_family("d_knapsack")
def random_weights(n, m, random, d=2):
    """Each capacity is half of its weights."""
    weights = random.randint(1, 101, (d, n))
    return DKnapsack(random.randint(1, 101, n), weights, weights.sum(axis=1) // 2)


@bnbexp.instance_family("d_knapsack")
def built_against_dfs(n, m, random):
    """Two of five big items fit. Below each choice of them lies a tree of n small ones.

    The small ones are of two kinds, each heavier in one dimension, and never fill the rest exactly.
    """
    rest = 2 * (3 * n // 4) + 1
    small = [[2 + 2 * ((item + dimension) % 2) for item in range(n)] for dimension in range(2)]
    weights = [[2 * rest] * 5 + row for row in small]
    return DKnapsack([100 * n] * 5 + [1] * n, weights, [5 * rest] * 2)
