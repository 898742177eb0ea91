import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Unrelated, solve
from bnbexp.problems import PROBLEMS
from tests.support import brute_force
from tests.support.strategies import orders, schedules

SELECTIONS = ("LLB", "DFS", "BFS")
epsilons = st.sampled_from([0, 0, 0.01, 0.1, 0.5])


@pytest.mark.parametrize("rules", list(itertools.product(SELECTIONS, ("BS", "LR"), ("AS", "BM"))))
@settings(max_examples=60)
@given(schedules("unrelated"), epsilons, orders)
def test_unrelated_machines_against_brute_force(rules, instance, epsilon, order):
    axes = dict(zip(("selection", "bounding", "rounding"), rules, strict=True))
    result = solve(instance, epsilon=epsilon, preset="paper", **axes, **order)
    assert result.status in ("optimal", "tolerance")
    brute_force.check(instance, result, 1 + epsilon)


@pytest.mark.parametrize("rules", list(itertools.product(SELECTIONS, ("LJ", "MMP"), ("LST", "BM"))))
@settings(max_examples=40)
@given(schedules("uniform") | schedules("identical"), epsilons, orders)
def test_uniform_machines_without_profiles_against_brute_force(rules, instance, epsilon, order):
    axes = dict(zip(("selection", "branching", "rounding"), rules, strict=True))
    result = solve(instance, epsilon=epsilon, preset="paper", profiles="NONE", **axes, **order)
    assert result.status in ("optimal", "tolerance") and result.held == 0
    brute_force.check(instance, result, 1 + epsilon)


def test_degenerate_lps_need_no_library():
    """Deep in a depth-first tree one machine's fixed jobs set T, and every ratio test is a tie."""
    instance = PROBLEMS["unrelated"].generate(50, 10, 0)
    result = solve(instance, preset="paper", selection="DFS", bounding="LR", node_limit=3000)
    assert (result.nodes, result.lp_fallbacks) == (3000, 0)


def test_equal_machines_given_as_a_matrix_need_no_library_either():
    lengths = PROBLEMS["identical"].generate(600, 30, 0).times
    result = solve(Unrelated([[length] * 30 for length in lengths]), preset="paper", node_limit=3)
    assert (result.bound, result.lp_fallbacks) == (math.ceil(sum(lengths) / 30), 0)


def test_generated_uniform_times_are_whole():
    for seed in range(20):
        instance = PROBLEMS["uniform"].generate(8, 4, seed, speeds=(1, 7))
        assert all(time % speed == 0 for time in instance.times for speed in instance.speeds)


def test_correlated_times_stay_near_their_base():
    by_job = PROBLEMS["unrelated"].generate(30, 8, 0, "job_correlated").times
    by_machine = PROBLEMS["unrelated"].generate(30, 8, 0, "machine_correlated").times
    for near in (by_job, list(zip(*by_machine, strict=True))):
        assert max(max(line) - min(line) for line in near) < 20
        assert max(map(max, near)) - min(map(min, near)) > 40
