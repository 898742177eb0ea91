import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import solve
from bnbexp.problems import PROBLEMS
from tests.support import brute_force
from tests.support.strategies import orders, schedules


@pytest.mark.parametrize(("selection", "nodes"), [("LLB", 4), ("BFS", 5)])
@pytest.mark.parametrize("n", [8, 2000])
def test_the_trap_for_dfs_leaves_the_schemes_flat(selection, nodes, n):
    instance = PROBLEMS["unrelated"].generate(n, 2, 0, "dfs_trap")
    assert solve(instance, epsilon=0.05, preset="paper", selection=selection).nodes == nodes


@pytest.mark.parametrize(("n", "with_sim", "without"), [(9, 26, 252), (13, 50, 3432)])
def test_profiles_turn_a_binomial_into_a_square(n, with_sim, without):
    instance, options = PROBLEMS["identical"].generate(n, 2, 0, "equal_jobs"), {"preset": "paper"}
    found = [solve(instance, epsilon=1 / (n + 1), profiles=p, **options) for p in ("SIM", "NONE")]
    assert [result.nodes for result in found] == [with_sim, without]


@settings(max_examples=200)
@given(schedules("identical", 10), st.sampled_from([0, 0.05, 0.2, 0.3, 0.45]), orders)
def test_list_scheduling_keeps_its_ratio_and_its_depth(instance, epsilon, order):
    axes = {"branching": "MMP", "rounding": "LS", "profiles": "NONE", **order}
    result = solve(instance, epsilon=epsilon, preset="paper", **axes)
    brute_force.check(instance, result, 1 + epsilon)
    assert result.depth * epsilon <= instance.m
