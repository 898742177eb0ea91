"""The algorithms are broken on purpose, under their own names, and `verify` must notice."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, rounding_rule, solve
from bnbexp.core.theory import Case, Root
from bnbexp.problems import PROBLEMS
from bnbexp.runner import unit
from bnbexp.scheduling import profiles
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS

KNAPSACKS = {"instances": {"sizes": [[10, 2], [20, 3]], "seeds": 8}, "grid": {"alpha": 0.9}}
FEW_ITEMS = {"instances": {"sizes": [[3, 1], [4, 2]], "seeds": 30}, "grid": {"alpha": 0.99}}
SCHEDULES = {**KNAPSACKS, "problem": "unrelated", "grid": {"epsilon": 0.02}}


@rounding_rule("knapsack")
def whole_items_only(node):
    return node.assignment


@rounding_rule("unrelated")
def all_to_longest(node):
    schedule = node.assignment.copy()
    for job in node.fractional:
        schedule[job] = node.times[job].argmax()
    return schedule


@pytest.fixture(autouse=True)
def _no_remembered_variants():
    yield
    unit._variant.cache_clear()


@pytest.mark.parametrize(
    ("study", "axis", "impostor", "fact"),
    [
        (KNAPSACKS, "selection", "DFS", "best-first search expands no node within tolerance"),
        (SCHEDULES, "selection", "DFS", "best-first search expands no node within tolerance"),
        (KNAPSACKS, "branching", "K", "Lemma 1"),
        (FEW_ITEMS, "rounding", whole_items_only, "Proposition 1"),
        (SCHEDULES, "rounding", all_to_longest, "AS adds at most"),
    ],
)
def test_an_impostor_is_caught(study, axis, impostor, fact, monkeypatch):
    bnbexp("run", config(**study, ground_truth=False), "--out", "honest")
    assert f"replayed nodes: {fact}" in bnbexp("verify", "honest")
    axes = PROBLEMS[study.get("problem", "knapsack")].axes
    rule = next((own for own in axes[axis] if own.name == impostor), impostor)
    monkeypatch.setitem(axes, axis, (replace(rule, name=axes[axis][0].name),))
    unit._variant.cache_clear()
    bnbexp("run", "tiny.yaml")
    assert f"it is false that: {fact}" in bnbexp("verify", status=1)


@pytest.mark.parametrize(
    ("problem", "scheme"),
    [("unrelated", "SIM"), ("uniform", "SIM"), ("uniform", "NEAR"), ("identical", "EQ")],
)
def test_a_profile_table_that_is_off_is_caught(problem, scheme, monkeypatch):
    instances = {"sizes": [9, 2], "times": [99, 100], "seeds": 4}
    grid = {"epsilon": 0.02, "profiles": scheme, "branching": "LJ"}
    bnbexp("run", config(problem=problem, instances=instances, grid=grid), "--out", "honest")
    assert "replayed nodes: no two nodes of a level" in bnbexp("verify", "honest")
    monkeypatch.setattr(profiles, "attach", lambda model: None)
    bnbexp("run", "tiny.yaml")
    caught_by = "by Theorem 4, sharp" if scheme == "EQ" else "false that: no two nodes of a level"
    assert caught_by in bnbexp("verify", status=1)


def test_a_limit_that_no_run_could_break_is_no_pass():
    bnbexp("run", config(grid={"alpha": 0.97}))
    output = bnbexp("verify")
    assert "Theorem 1, on left turns: NOT TESTED" in output and "passed" not in output


def test_a_shipped_run_comes_close_to_the_sharper_limit():
    bnbexp("run", CONFIGS / "growth-knapsack-alpha.yaml")
    assert "closest has left turns 98 of at most 99" in bnbexp("verify")
    assert "2 figures" in bnbexp("plot")


@pytest.mark.parametrize(("scheme", "theorem"), [("SIM", "Theorem 3"), ("EQ", "Theorem 4")])
def test_a_dead_profile_table_breaks_the_sharpened_limit(scheme, theorem, monkeypatch):
    instances, limits = {"family": "near_equal_jobs", "n": 19, "m": 2}, {"nodes": 200_000}
    grid = {"epsilon": 0.005, "profiles": scheme}
    if scheme == "EQ":
        instances |= {"n": 9, "m": 4, "parameters": {"spread": 0.02}}
        grid["epsilon"] = 0.05
    file = config(
        problem="identical", instances=instances, grid=grid, limits=limits, ground_truth=False
    )
    bnbexp("run", file, "--out", "honest")
    assert f"{theorem}, sharpened, on nodes: passed on 1 run that" in bnbexp("verify", "honest")
    monkeypatch.setattr(profiles, "attach", lambda model: None)
    bnbexp("run", file)
    assert f"by {theorem}, sharpened" in bnbexp("verify", status=1)


@settings(max_examples=150)
@given(st.randoms(use_true_random=True))
def test_no_search_passes_a_sharpened_limit(random):
    low, epsilon = random.choice([1, 50, 90, 99]) * 1000, random.choice([0.2, 0.05, 0.02, 0.005])
    instance = Identical(
        [random.randint(low, 10**5) for _ in range(random.randint(3, 12))], random.randint(2, 4)
    )
    axes = {
        "selection": random.choice(["LLB", "DFS", "BFS"]),
        "rounding": random.choice(["LST", "BM", "LS"]),
    }
    first = solve(instance, epsilon=0, preset="paper", node_limit=1, **axes)
    root = Root(instance, first.bound, first.value)
    case = Case(instance.n, instance.m, epsilon, lambda: root, axes["selection"] == "LLB")
    for theorem in PROBLEMS["identical"].theory.theorems:
        if "sharpened" in theorem.name and (log_limit := theorem.log_limit(case)) is not None:
            result = solve(
                instance,
                epsilon=epsilon,
                preset="paper",
                profiles=theorem.choices["profiles"][0],
                **axes,
            )
            assert result.nodes <= 10**log_limit + 1e-6, (
                instance.to_dict(),
                epsilon,
                axes,
                theorem.name,
            )
