import math

import pytest

from bnbexp.knapsack.problem import KNAPSACK


@pytest.mark.parametrize("seed", range(20))
def test_capacities_lie_in_the_chvatal_range(seed):
    instance = KNAPSACK.generate(50, 5, seed)
    least = min(instance.weights)
    assert set(instance.weights + instance.profits) <= set(range(1, 20))
    assert all(
        least <= c < math.ceil(sum(instance.weights) / 5) - least for c in instance.capacities
    )


def test_an_empty_capacity_range_shrinks_to_the_lightest_weight():
    instance = KNAPSACK.generate(1, 4, 0)
    assert instance.capacities == instance.weights * 4


@pytest.mark.parametrize(
    ("family", "differences"),
    [("subset_sum", {0}), ("strongly_correlated", {2}), ("weakly_correlated", {-2, -1, 0, 1, 2})],
)
def test_families_tie_profit_to_weight(family, differences):
    instance = KNAPSACK.generate(300, 2, 0, family, weights=(5, 20))
    assert {p - w for p, w in zip(instance.profits, instance.weights, strict=True)} == differences
