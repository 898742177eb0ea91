"""What `solve` runs unless it is told otherwise. `scripts/fuzz_default.py` goes on from here."""

import tracemalloc
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, Knapsack, RunError, Unrelated, rounding_rule, solve
from bnbexp.core.status import Limits
from bnbexp.problems import PROBLEMS
from bnbexp.search import clock
from tests.support import brute_force
from tests.support.odd_instances import check_default_preset, odd_instance
from tests.support.routines import search_with

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_against_enumeration(problem, random):
    check_default_preset(problem, random)


@pytest.mark.parametrize("problem", ["knapsack", "uniform", "identical"])
def test_the_two_enumerations_agree(problem):
    for seed in range(10):
        instance, best = odd_instance(problem, Random(seed), most=6)
        assert brute_force.optimum(instance) == float(best)


def test_an_item_without_profit_takes_up_no_room_in_a_repacking():
    profits = [0, 52, 76, 40, 65, 82, 32, 79, 101, 44, 76, 99]
    weights = [3, 49, 69, 45, 63, 86, 27, 81, 100, 50, 78, 91]
    assert solve(Knapsack(profits, weights, [207, 220]), alpha=1).value == 443


def test_a_small_knapsack_beside_a_huge_one_is_not_overfilled():
    result = solve(Knapsack([1, 1, 1], [0.167, 0.167, 1e12], [0.333, 1e12]), alpha=1)
    assert (result.status, result.value, result.bound) == ("optimal", 2, 2)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_where_rounding_hides_an_overload_the_answer_still_fits_and_says_so(preset):
    instance = Knapsack([1, 1, 1], [0.16667, 0.16667, 1e12], [0.33333, 1e12])
    result = solve(instance, alpha=1, preset=preset)
    assert result.status == "precision_limit" and result.value <= 2 <= result.bound
    assert instance.evaluate(result.assignment) == result.value
    with pytest.raises(RunError, match="overfills knapsack 0"):
        instance.evaluate([0, 0, 1])


def test_many_identical_machines_stay_exact():
    result = solve(Identical([10**12 - 1] * 499 + [7], 10000), epsilon=0)
    assert (result.value, result.bound, result.precision) == (10**12 - 1, 10**12 - 1, 0)


def test_a_rounding_rule_may_use_a_very_long_pair_but_no_forbidden_one():
    @rounding_rule("unrelated")
    def by_turns(node):
        return np.arange(len(node.free)) % 2

    options = {"epsilon": 0, "preset": "paper", "rounding": by_turns}
    result = solve(Unrelated([[3, 4], [5, 2], [40, 4 + 1 / 3]]), **options)
    assert (result.status, result.value) == ("optimal", 6 + 1 / 3)
    with pytest.raises(ValueError, match="job 2 is not allowed on machine 0"):
        solve(Unrelated([[3, 4], [5, 2], [None, 4 + 1 / 3]]), **options)


@pytest.mark.parametrize(
    ("cost", "solution", "cause"),
    [
        (-(10**6), 0, "overfills"),
        (-(10**6), -1, "is worth 0, not"),
        (-(10**6), 77, "does not exist"),
    ],
)
def test_a_routines_bad_solution_is_reported_and_costs_nothing(cost, solution, cause):
    def cheat(context):
        context.offer(cost, np.full(len(context.best), solution))
        context.raise_bound(context.incumbent)
        yield

    instance = PROBLEMS["knapsack"].generate(12, 4, 1)
    search = search_with(cheat, instance)
    with pytest.warns(RuntimeWarning, match=cause):
        result = search.run(1, Limits())
    assert (result.status, result.value) == ("optimal", brute_force.optimum(instance))


def test_pauses_do_not_change_a_search(monkeypatch):
    instance = PROBLEMS["knapsack"].generate(45, 15, 1, "strongly_correlated", weights=(1, 1000))
    outcomes = set()
    for pause in (1e9, 0, 0.002):
        monkeypatch.setattr(clock, "_SECONDS_BETWEEN_PAUSES", pause)
        result = solve(instance, alpha=1, node_limit=3000)
        outcomes.add((result.nodes, result.value, result.bound, result.search.model.timer.work))
    assert len(outcomes) == 1 and result.search.model.timer.work > 10**7


def test_the_tree_and_the_routines_share_the_memory_limit():
    weights = np.random.RandomState(0).randint(10**9, 3 * 10**10, 60)
    instance = Knapsack(weights, weights, [weights.sum() // 2])
    solve(instance, alpha=1, memory_mb=1)  # loads the code
    tracemalloc.start()
    result = solve(instance, alpha=1, memory_mb=12)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.status == "memory_limit" and 5 * 2**20 < peak < 13 * 2**20
