"""Random multiple knapsack instances."""

import numpy as np

from bnbexp.knapsack.instance import Knapsack

FAMILIES = ("uncorrelated", "weakly_correlated", "strongly_correlated", "subset_sum")


def generate(
    n: int,
    m: int,
    seed: int,
    family: str = "uncorrelated",
    profits: tuple[int, int] = (1, 19),
    weights: tuple[int, int] = (1, 19),
) -> Knapsack:
    """Draw profits, weights and then Chvátal-style capacities; the defaults are the paper's.

    With R the largest possible weight, the correlated families replace the profit by w + a draw
    from [-R/10, R/10] (at least 1), by w + R/10, or by w. `RandomState` is used because its
    stream is frozen across NumPy versions.
    """
    random = np.random.RandomState(seed)
    profit = random.randint(profits[0], profits[1] + 1, n, dtype=np.int64)
    weight = random.randint(weights[0], weights[1] + 1, n, dtype=np.int64)
    least = int(weight.min())
    beyond = -(-int(weight.sum()) // m) - least
    # With few items a knapsack the range is empty, and shrinks to its lower end.
    capacities = random.randint(least, max(beyond, least + 1), m, dtype=np.int64)
    spread = max(1, weights[1] // 10)
    if family == "weakly_correlated":
        profit = np.maximum(1, weight + random.randint(-spread, spread + 1, n, dtype=np.int64))
    elif family == "strongly_correlated":
        profit = weight + spread
    elif family == "subset_sum":
        profit = weight
    return Knapsack(profit.tolist(), weight.tolist(), capacities.tolist())
