import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Knapsack, solve
from bnbexp.knapsack.problem import KNAPSACK
from tests.support import brute_force, plain_knapsack
from tests.support.strategies import knapsacks, orders

every_variant = pytest.mark.parametrize(
    ("selection", "branching"), [(s, b) for s in ("HUB", "DFS", "BFS") for b in ("CE", "PPW", "K")]
)


@every_variant
@given(knapsacks(12), st.sampled_from([0.5, 0.9, 0.97, 1]), orders, st.sampled_from([1, 5, 300]))
def test_the_compiled_search_equals_the_plain_one(
    selection, branching, instance, alpha, order, limit
):
    rules = {"selection": selection, "branching": branching, **order}
    nodes, value, bound = plain_knapsack.search(instance, alpha, limit=limit, **rules)
    result = solve(instance, alpha=alpha, preset="paper", node_limit=limit, **rules)
    assert (result.nodes, result.value) == (nodes, value)
    assert result.bound == pytest.approx(float(bound), rel=1e-15)


@every_variant
def test_they_agree_while_the_tree_outgrows_its_arrays(selection, branching):
    instance = KNAPSACK.generate(30, 5, seed=1)
    nodes, value, bound = plain_knapsack.search(instance, 1, selection, branching, limit=500)
    rules = {"selection": selection, "branching": branching}
    result = solve(instance, alpha=1, preset="paper", node_limit=500, **rules)
    assert (result.nodes, result.value, result.bound) == (nodes, value, pytest.approx(float(bound)))


@every_variant
@settings(max_examples=40)
@given(knapsacks(), orders)
def test_alpha_one_is_exact(selection, branching, instance, order):
    result = solve(
        instance, alpha=1, preset="paper", selection=selection, branching=branching, **order
    )
    assert result.status == "optimal"
    brute_force.check(instance, result, 1)


def test_depth_and_left_turns_of_a_tree_worked_by_hand():
    # Root: item 0 whole, item 1 fractional, bound 13.8. Putting item 1 in drops item 0 (too heavy)
    # and takes item 2, for 11; leaving it out gives items 0 and 2, for 12. Both are whole.
    result = solve(Knapsack([9, 8, 3], [4, 5, 2], [7]), alpha=1, preset="paper")
    assert (result.value, result.assignment) == (12, [0, None, 0])
    assert (result.nodes, result.depth, result.left_turns) == (2, 1, 1)


def test_a_ratio_of_exactly_alpha_stops_the_search():
    result = solve(Knapsack([97, 6], [97, 6], [100]), alpha=0.97, preset="paper")
    assert (result.status, result.nodes, result.value, result.bound) == ("tolerance", 1, 97, 100)
