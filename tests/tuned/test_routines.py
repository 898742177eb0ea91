"""Routines wait until the tree has had a head start. Here they go first, and do the work."""

from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, Knapsack, Uniform, Unrelated, solve
from bnbexp.core.status import Limits
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.baselines import run_baseline
from bnbexp.tuned import turns
from bnbexp.tuned.context import Context
from bnbexp.tuned.knapsack import branch_and_price, buckets, heaviest_first
from bnbexp.tuned.scheduling import patterns
from tests.core.test_numbers import exact_makespan, real_instance
from tests.support import brute_force
from tests.support.odd_instances import most_profit, odd_instance
from tests.support.routines import ALONE, AT_THE_NODES, noting, short_turns
from tests.support.strategies import instances
from tests.tuned.test_improvements import check_down_to_exact, slacks

AXES = {
    name: [own.axis for own in problem.improvements if own.axis not in AT_THE_NODES]
    for name, problem in PROBLEMS.items()
}


@pytest.fixture(autouse=True, scope="module")
def routines_first():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(turns, "_HEAD_START", 1)
        patch.setattr(turns, "_ROUTINE_SHARE", 3000)
        yield


def exactly(problem):
    return {"alpha": 1} if problem == "knapsack" else {"epsilon": 0}


def switched_on(axes):
    return {"preset": "paper", "profiles": "NONE"} | dict.fromkeys(axes, "on")


@pytest.mark.parametrize("alone", ALONE, ids=str)
def test_alone_against_brute_force(alone):
    @settings(max_examples=40)
    @given(instances(alone.problem), slacks)
    def on_odd_instances(instance, slack):
        check_down_to_exact(instance, slack, **alone.axes)

    with short_turns(share=10), noting() as noted:
        on_odd_instances()
        for seed in range(20):
            instance, best = alone.suited(Random(seed))
            result = solve(instance, **exactly(alone.problem), **alone.axes)
            assert (result.status, result.value) == ("optimal", best), seed
    alone.check_that_it_ran(noted)


@pytest.mark.parametrize("problem", AXES)
@settings(max_examples=60)
@given(st.data(), slacks)
def test_together_against_brute_force(problem, data, slack):
    check_down_to_exact(data.draw(instances(problem)), slack, **switched_on(AXES[problem]))


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_with_real_numbers_any_speeds_and_forbidden_pairs(problem, random):
    instance, own = real_instance(problem, random), PROBLEMS[problem]
    best = brute_force.optimum(instance) if own.maximise else exact_makespan(instance)
    result = solve(instance, **{own.tolerance: int(own.maximise)}, **switched_on(AXES[problem]))
    assert own.sign * result.bound <= own.sign * best
    assert result.value == pytest.approx(best, rel=result.precision)


def too_large_for_brute_force(problem, seed):
    random = np.random.RandomState(seed)
    top = random.choice([30, 1000, 10**6])
    if problem == "knapsack":
        m = 1 + seed % 2 * random.randint(1, 5)
        weights = random.randint(1, top, 13 if m > 1 else 50)
        profits = weights + random.randint(0, random.choice([2, top]), len(weights)) + top // 10
        return Knapsack(profits, weights, random.randint(1, weights.sum() // m, m))
    if problem == "unrelated":
        return Unrelated(random.randint(top // 3, top, (13, 4)))
    times = random.randint(top // 4, top, 10)
    return Identical(times, 4) if problem == "identical" else Uniform(times, [1, 2, 2])


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_routines_prove_what_cp_sat_does_where_the_tree_alone_cannot(problem):
    """The tree gets too few nodes to matter."""
    exact, proved = exactly(problem), Counter()
    for seed in range(25):
        instance = too_large_for_brute_force(problem, seed)
        peer = run_baseline(instance, "cp-sat-strong", *exact.values(), Limits(None, 2))
        low, high = sorted((peer["value"], peer["bound"]))
        for who, axes in (("tree", []), ("routines", AXES[problem])):
            with short_turns(share=100):
                result = solve(instance, **exact, node_limit=20, **switched_on(axes))
            ours = sorted((result.value, result.bound))
            assert max(low, ours[0]) <= min(high, ours[1]), seed
            proved[who] += result.status == "optimal"
    assert proved["routines"] >= proved["tree"] + 3, proved


@pytest.mark.parametrize(
    ("instance", "axes", "optimum"),
    [
        (Knapsack([12] * 40, [2] * 39 + [3], [41]), ["core_dp"], 240),
        (Knapsack([10] * 12, [6] * 12, [11] * 5), ["lagrangian"], 50),
        (Knapsack([10] * 12, [6] * 12, [11] * 5), ["repacking"], 50),
        (Identical([10] * 17 + [1], 8), ["pattern_lp", "repacking"], 30),
        (Knapsack([10] * 12, [6] * 12, [11] * 5), ["branch_and_price"], 50),
        (Identical([3] * 29, 4), ["common_divisor", "repacking"], 24),
        (Uniform([12] * 32, [1, 2, 3, 4]), ["common_divisor", "repacking"], 40),
        (Identical([2] * 3 + [4] * 177, 8), ["pattern_lp", "repacking"], 92),
        (Uniform([60] * 14 + [6], [1, 1, 2, 2, 2, 2]), ["pattern_lp", "repacking"], 90),
        (Unrelated([[10] * 8] * 17), ["lagrangian_tree"], 30),
        (Unrelated([[10] * 8] * 17), ["counting", "ejection_chains"], 30),
        (Unrelated([[10] * 8] * 17), ["configuration_lp", "ejection_chains"], 30),
    ],
)
def test_a_few_nodes_suffice_where_the_paper_needs_thousands(instance, axes, optimum):
    options = exactly(instance.problem)
    assert solve(instance, **options, node_limit=2000, **switched_on([])).status == "node_limit"
    result = solve(instance, **options, node_limit=200, **switched_on(axes))
    assert (result.status, result.value) == ("optimal", optimum)


@pytest.fixture
def dual_bounds(monkeypatch):
    """The bounds that routines claim, as profits. The tree could hide a false one."""
    claimed, raise_bound = [], Context.raise_bound

    def noting(context, bound):
        claimed.append(-bound)
        raise_bound(context, bound)

    monkeypatch.setattr(Context, "raise_bound", noting)
    return claimed


@pytest.mark.filterwarnings("error")
def test_branch_and_price_claims_no_false_bound(dual_bounds, monkeypatch):
    monkeypatch.setattr(branch_and_price, "_WAIT", 1)
    closed = 0
    for seed in range(400):
        instance, best = odd_instance("knapsack", Random(seed), most=13)
        dual_bounds.clear()
        result = solve(instance, alpha=1, node_limit=300, **switched_on(["branch_and_price"]))
        assert result.value <= float(best) <= result.bound, seed
        assert min(dual_bounds, default=np.inf) >= best * instance.scaled.scale, seed
        closed += min(dual_bounds, default=None) == best * instance.scaled.scale
    assert closed > 80


@pytest.mark.filterwarnings("error")
def test_nor_does_it_with_the_count_dualised(dual_bounds, monkeypatch):
    monkeypatch.setattr(branch_and_price, "_WAIT", 1)
    expand, dualised = branch_and_price._Tree._expand, set()

    def noting(tree, node):
        dualised.update([seed] if tree._on_count else [])
        return expand(tree, node)

    monkeypatch.setattr(branch_and_price._Tree, "_expand", noting)
    for seed in range(150):
        random = np.random.RandomState(seed)
        weights, rooms = random.randint(1, 60, 14), random.randint(60, 130, 3)
        profits = weights + 20
        dual_bounds.clear()
        instance, best = Knapsack(profits, weights, rooms), most_profit(profits, weights, rooms)
        result = solve(instance, alpha=1, node_limit=300, **switched_on(["branch_and_price"]))
        assert result.value <= best <= min(dual_bounds, default=np.inf), seed
    assert len(dualised) > 10


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("problem", ["uniform", "identical"])
@pytest.mark.parametrize("cells", [300, 1_500_000])
def test_the_machines_pattern_lp_claims_no_false_bound(problem, cells, dual_bounds, monkeypatch):
    monkeypatch.setattr(patterns, "_MAX_CELLS", cells)
    raised = 0
    for seed in range(100):
        instance, best = odd_instance(problem, Random(seed))
        dual_bounds.clear()
        result = solve(instance, epsilon=0, node_limit=15, **switched_on(["pattern_lp"]))
        assert result.bound <= float(best) <= result.value, seed
        if instance.scaled.exact:
            assert -min(dual_bounds, default=0) <= best * instance.scaled.scale, seed
            raised += len(set(dual_bounds)) > 1
    assert raised > 10


@pytest.mark.filterwarnings("error")
def test_coarse_buckets_and_narrow_beams_claim_no_false_bound(dual_bounds, monkeypatch):
    monkeypatch.setattr(heaviest_first, "_WAIT", 1)
    monkeypatch.setattr(heaviest_first, "_MAX_BUCKET_BYTES", 20_000)
    monkeypatch.setattr(heaviest_first, "_PASSES", ((4, 1), (16, 4), (64, 64), (256, 2**16)))
    monkeypatch.setattr(buckets, "_LEAST_SHIFT", 0)
    closed = 0
    for seed in range(60):
        random, capacity = np.random.RandomState(seed), 40_000
        weights = capacity // 2 ** random.randint(1, 7, 80) + random.randint(1, 200, 80)
        profits = weights + random.randint(-40, 41, 80)
        best = brute_force.bellmans_optimum(profits, weights, capacity)
        dual_bounds.clear()
        instance = Knapsack(profits, weights, [capacity])
        result = solve(instance, alpha=1, node_limit=3000, **switched_on(["bucket_dp"]))
        assert result.value <= best <= min(dual_bounds, default=np.inf), seed
        closed += result.value == min(dual_bounds, default=None)
    assert closed > 40


def test_the_core_obeys_the_memory_limit():
    weights = np.random.RandomState(0).randint(10**9, 3 * 10**10, 60)
    result = solve(Knapsack(weights, weights, [weights.sum() // 2]), alpha=1, memory_mb=2)
    assert result.status == "memory_limit" and result.value > 0.999 * result.bound
