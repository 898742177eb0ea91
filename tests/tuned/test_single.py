"""One knapsack of hundreds of items, where the core's aids begin, against Bellman's table."""

import numpy as np
import pytest

from bnbexp import Knapsack, solve
from bnbexp.tuned.knapsack import single
from tests.support.brute_force import bellmans_optimum

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def items(kind, random, n=200, top=300):
    weights = random.randint(1, top, n)
    if kind == "few kinds":
        base, multiples = random.randint(5, 40, (2, 2))[random.randint(0, 2, n)], weights % 6 + 1
        return base[:, 0] * multiples, base[:, 1] * multiples
    return {
        "uncorrelated": (random.randint(0, top, n), weights - 1),
        "strongly correlated": (weights + 30, weights),
        "inversely so": (weights, weights + 30),
        "almost strongly correlated": (10 * weights + 900 + random.randint(-30, 30, n), weights),
        "almost inversely so": (10 * weights + random.randint(0, 30, n), weights + 90),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "aid"),
    [
        ("uncorrelated", "CoreSolver"),
        ("few kinds", "_bundled"),
        ("strongly correlated", "relax_with_cardinality"),
        ("inversely so", "relax_with_cardinality"),
        ("almost strongly correlated", "SingleKnapsack._try_the_doubtful"),
        ("almost inversely so", "SingleKnapsack._try_the_doubtful"),
    ],
)
def test_the_optimum_is_bellmans(kind, aid, monkeypatch):
    *owner, name = aid.split(".")
    owner, calls = single.SingleKnapsack if owner else single, []
    original = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or original(*given))
    monkeypatch.setattr(single, "_DOUBTFUL", (4, 12, 24))
    monkeypatch.setattr("bnbexp.tuned.knapsack.core._FIRST_WORK", 500)
    for seed in range(40):
        random = np.random.RandomState(seed)
        profits, weights = items(kind, random)
        capacity = random.randint(1, weights.sum())
        result = solve(Knapsack(profits, weights, capacity), alpha=1)
        assert result.value == result.bound == bellmans_optimum(profits, weights, capacity), seed
    assert len(calls) > 10


def test_equal_ratios_keep_the_given_order():
    random = np.random.RandomState(0)
    profits, weights = random.randint(1, 6, (2, 500))
    expected = np.argsort(-profits / weights, kind="stable")
    assert (Knapsack(profits, weights, 9).ratio_order == expected).all()
