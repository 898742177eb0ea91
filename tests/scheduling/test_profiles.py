from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, Uniform, Unrelated, refine, solve
from bnbexp.problems import PROBLEMS
from bnbexp.scheduling import profiles
from tests.support import brute_force, plain_profiles
from tests.support.strategies import orders, schedules

schemes = pytest.mark.parametrize(
    ("problem", "scheme"),
    [*product(("unrelated", "uniform", "identical"), ("SIM", "NEAR")), ("identical", "EQ")],
)
selections = pytest.mark.parametrize("selection", ["LLB", "DFS", "BFS"])


@schemes
@selections
def test_the_promise_holds_while_nodes_are_held_back(problem, scheme, selection):
    held = []

    @settings(max_examples=50)
    @given(
        st.integers(0, 10**6),
        st.sampled_from([(7, 2), (9, 2), (7, 3)]),
        st.sampled_from([0.02, 0.05, 0.1]),
    )
    def check(seed, size, epsilon):
        speeds = {"speeds": (1, 2)} if problem == "uniform" else {}
        times = (96 if problem == "unrelated" else 80, 100)
        instance = PROBLEMS[problem].generate(*size, seed, times=times, **speeds)
        axes = {"profiles": scheme, "selection": selection, "branching": "LJ"}
        result = solve(instance, epsilon=epsilon, preset="paper", **axes)
        held.append(result.held)
        for tighter in (epsilon, epsilon / 4, 0):
            before, result = result, refine(result, epsilon=tighter)
            assert result.status in ("optimal", "tolerance", "guaranteed")
            assert (result.status == "guaranteed") == (result.ratio > 1 + tighter + 1e-9)
            assert result.nodes >= before.nodes and result.value <= before.value
            brute_force.check(instance, result, (1 + tighter) ** 2)

    check()
    assert np.count_nonzero(held) >= 15


@schemes
@given(st.data(), st.sampled_from([0, 0.01, 0.3, 2]), orders, st.sampled_from([3, None]))
def test_odd_instances_and_searches_cut_short(problem, scheme, data, epsilon, order, limit):
    instance = data.draw(schedules(problem))
    axes = {"profiles": scheme, "branching": "LJ", **order}
    result = solve(instance, epsilon=epsilon, preset="paper", node_limit=limit, **axes)
    brute_force.check(instance, result, (1 + epsilon) ** 2)
    brute_force.check(instance, refine(result, epsilon=0), 1)


def test_a_level_opens_each_profile_once_even_after_the_table_grew():
    instance = PROBLEMS["identical"].generate(15, 2, 0, times=(80, 100))
    search = solve(instance, epsilon=0.005, preset="paper", profiles="SIM").search
    nodes, lengths = (
        search.tree.nodes[: search.progress.opened],
        sorted(instance.times, reverse=True),
    )
    side, loads = 0.005 * nodes[0].bound / 15, [(0, 0)]
    for node in nodes[1:]:
        added = np.eye(2, dtype=int)[node.choice] * lengths[node.depth - 1]
        loads.append(tuple(loads[node.parent] + added))
    cells = {(n.depth, *(np.array(load) // side)) for n, load in zip(nodes, loads, strict=True)}
    assert len(cells) == len(nodes) > 600 and search.metrics.held > 0


def test_big_jobs_round_down_to_exact_powers_and_small_ones_do_not_count():
    rounded = np.empty(6, np.int64)
    # epsilon 0.5 and root bound 8 give the grid 4, 6, 9.
    profiles.set_equivalent(rounded, np.array([9, 8, 6, 5, 4, 3]), 0.5, 8)
    assert rounded.tolist() == [9, 6, 6, 4, 4, profiles.SMALL]


@pytest.mark.parametrize(
    ("instance", "axes", "reason"),
    [
        (Uniform([1], [1, 2]), {"profiles": "EQ"}, "needs identical ones"),
        (Unrelated([[1]]), {"profiles": "SIM"}, "same jobs"),
        (Knapsack([1], [1], [1]), {"profiles": "EQ"}, "same jobs"),
        (Identical([1], 2), {"profiles": "EQ", "branching": "MMP"}, "goes with branching LJ"),
        (Identical([1], 2), {"profiles": "EQ", "symmetry": "on"}, "compound"),
    ],
)
def test_meaningless_combinations_are_refused_with_the_reason(instance, axes, reason):
    with pytest.raises(InputError, match=reason):
        solve(instance, **axes)


def test_the_tuned_preset_yields_to_an_explicit_choice():
    assert solve(Identical([3, 3, 2, 2, 2], 2), profiles="EQ", epsilon=0).value == 6


@pytest.mark.parametrize(("problem", "n", "m"), [("identical", 9, 2), ("uniform", 8, 3)])
def test_near_makes_the_nodes_of_the_papers_text(problem, n, m, monkeypatch):
    monkeypatch.setattr("bnbexp.search.tree._FIRST_SIZE", 4)  # so that its table is rebuilt
    unlike_sim = 0
    for seed, epsilon in product(range(6), (0.03, 0.06)):
        instance = PROBLEMS[problem].generate(n, m, seed, times=(8000, 10_000))
        near, sim = (
            solve(instance, epsilon=epsilon, preset="paper", profiles=scheme, rounding="BM")
            for scheme in ("NEAR", "SIM")
        )
        plain = plain_profiles.search(instance.times, getattr(instance, "speeds", [1] * m), epsilon)
        assert (near.nodes, near.value, near.held) == plain[:3]
        unlike_sim += near.nodes != sim.nodes
    assert unlike_sim >= 2
