"""The two examples that say what the paper says, and what else a class may have."""

import functools
import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnbexp as api
from tests.support.commands import bnbexp
from tests.support.places import CONFIGS

EXAMPLES = CONFIGS / "examples"
selections = st.sampled_from(["LLB", "DFS", "BFS"])


@functools.cache
def example(file, name):
    return runpy.run_path(str(EXAMPLES / file))[name]


def matrices(most_rows, top):
    def of_width(m):
        row = st.lists(st.integers(0, top), min_size=m, max_size=m)
        return st.lists(row, min_size=1, max_size=most_rows)

    return st.integers(1, 3).flatmap(of_width)


def test_the_first_is_short():
    assert len((EXAMPLES / "makespan.py").read_text().splitlines()) <= 80


@settings(max_examples=40)
@given(matrices(5, 100), st.sampled_from([0, 0.1]), selections)
def test_the_makespan_against_brute_force(times, epsilon, selection):
    problem = example("makespan.py", "Makespan")(times)
    best = min(map(problem.evaluate, itertools.product(range(problem.m), repeat=problem.n)))
    result = api.solve(problem, epsilon=epsilon, selection=selection)
    assert result.bound <= best <= result.value <= (1 + epsilon) * best + 1e-9


def has_a_node_with_many_solutions(times, trace):
    """Where the fixed jobs alone make the bound, the other machines have room to spare."""
    loads = {0: np.zeros(len(times[0]))}
    for node in trace[1:].itertuples():
        loads[node.node] = loads[node.parent].copy()
        loads[node.node][node.choice] += times[node.item][node.choice]
    rounded = trace[trace.value.notna() & (trace.depth < len(times))]
    return any(loads[node.node].max() >= node.bound - 1e-6 for node in rounded.itertuples())


def test_the_makespan_is_the_built_in_variant():
    compared = []
    for seed, (n, m) in itertools.product(range(8), [(9, 2), (14, 3), (20, 3)]):
        times = np.random.RandomState(seed).randint(1, 10**6, (n, m)).tolist()
        ours = api.solve(example("makespan.py", "Makespan")(times), epsilon=0, trace=True)
        theirs = api.solve(
            api.Unrelated(times), epsilon=0, preset="paper", bounding="LR", trace=True
        )
        assert (ours.status, ours.value) == ("optimal", theirs.value)
        assert ours.trace.bound[0] == pytest.approx(theirs.trace.bound[0], rel=1e-9)
        if not has_a_node_with_many_solutions(times, theirs.trace):
            assert ours.nodes == theirs.nodes
            compared.append(ours.nodes)
    assert len(compared) >= 12 and max(compared) > 15


PROFILES = {
    "its own": None,
    "all alike": lambda self, fixed, epsilon: 0,
    "the last job": lambda self, fixed, epsilon: max(fixed),
    "none": lambda self, fixed, epsilon: None,
}


def shop(times, **methods):
    cls = type("Shop", (example("flow_shop.py", "FlowShop"),), methods)
    return api.problem("shop", maximise=False)(cls)(times)


@pytest.mark.parametrize("profile", PROFILES)
def test_the_flow_shop_against_brute_force_whatever_its_profile(profile):
    statuses = set()

    @settings(max_examples=40)
    @given(st.integers(0, 999), st.sampled_from([0, 0.01, 0.1]), selections)
    def check(seed, epsilon, selection):
        times = np.random.RandomState(seed).randint(1, 30, (5 + seed % 2, 4)).tolist()
        problem = shop(times, **({"profile": PROFILES[profile]} if PROFILES[profile] else {}))
        best = min(map(problem.evaluate, itertools.permutations(range(problem.n))))
        result = api.solve(problem, epsilon=epsilon, selection=selection, profiles="OWN")
        for tolerance, each in ((epsilon, result), (0, api.refine(result, epsilon=0))):
            assert each.bound <= best <= each.value
            assert each.status == "feasible" or each.value <= (1 + tolerance) * each.bound + 1e-9
            statuses.add((each.status, each.value == best))

    check()
    assert (("feasible", False) in statuses) == (profile in ("all alike", "the last job"))


def test_only_the_allowed_children_are_made():
    times = np.random.RandomState(1).randint(1, 30, (6, 4)).tolist()
    trace = api.solve(shop(times), epsilon=0, trace=True).trace
    children = trace.groupby("parent").agg(count=("node", "size"), depth=("depth", "first"))
    assert (children["count"] == 7 - children.depth).all() and children.depth.max() > 2


@pytest.mark.parametrize(
    ("method", "answer", "cause"),
    [
        ("allowed", [9], "some of the choices 0 to 5"),
        ("allowed", 3, "choices"),
        ("profile", [], "hashable"),
    ],
)
def test_a_bad_answer_names_its_method(method, answer, cause):
    usual = getattr(example("flow_shop.py", "FlowShop"), method)

    def bad(self, fixed, more):
        return usual(self, fixed, more) if more is None else answer

    times = np.random.RandomState(1).randint(1, 30, (6, 4)).tolist()
    with pytest.raises(api.InputError, match=f"line \\d+: the method {method} .*{cause}"):
        api.solve(shop(times, **{method: bad}), epsilon=0, profiles="OWN")


def test_a_further_bound_is_named_under_bounding():
    def relax_weak(self, fixed):
        return self.ends(job for job in fixed if job >= 0)[-1], None

    problem = shop(np.random.RandomState(2).randint(1, 30, (5, 3)).tolist(), relax_weak=relax_weak)
    usual, weak = (api.solve(problem, epsilon=0, bounding=name) for name in ("relax", "weak"))
    assert usual.value == weak.value and weak.nodes > 3 * usual.nodes


def test_a_class_reads_its_own_files():
    options = ("--plugin", EXAMPLES / "flow_shop.py", "--problem", "flow_shop", "--epsilon", 0)
    times = np.loadtxt(EXAMPLES / "data/shop.txt", int, skiprows=1).T.tolist()
    best = min(map(shop(times).evaluate, itertools.permutations(range(6))))
    assert f"value       {best}\n" in bnbexp("solve", EXAMPLES / "data/shop.txt", *options)
    Path("cut.txt").write_text("2 2\n1 2 3\n")
    refusal = bnbexp("solve", "cut.txt", *options, status=2)
    assert "cut.txt" in refusal and "there are 3 times" in refusal
    config = {
        "problem": "flow_shop",
        "plugins": [EXAMPLES / "flow_shop.py"],
        "grid": {"epsilon": 0},
    }
    runs = api.run_experiment(config | {"instances": {"files": EXAMPLES / "data/shop.txt"}})
    assert runs.value.tolist() == [best]


def test_an_optimum_that_rests_on_the_class_is_no_ground_truth():
    instances = {"family": "random_shop", "n": 7, "m": 4, "seeds": 4}
    config = {
        "problem": "flow_shop",
        "plugins": [EXAMPLES / "flow_shop.py"],
        "instances": instances,
    }
    loose = api.run_experiment(config | {"grid": {"epsilon": 0.3}})
    assert loose.gap.isna().all() and set(loose.optimum_source) == {""}
    runs = api.run_experiment(config | {"grid": {"epsilon": [0.3, 0]}})
    exact, loose = (runs[runs.epsilon == epsilon] for epsilon in (0, 0.3))
    assert set(runs.optimum_source) == {""} and set(exact.status) == {"optimal"}
    assert runs.gap.isna().all() and "4 runs claim an optimum that no other" in bnbexp("verify")
