"""Profile rules of one's own, their promises, and the two results on the open question."""

import dataclasses
import runpy
from pathlib import Path

import numpy as np
import pytest

import bnbexp as api
from bnbexp.problems import BUILT_IN, PROBLEMS
from tests.support import brute_force
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS

EXAMPLES = runpy.run_path(str(CONFIGS / "examples/profile_rules.py"))
TEN_JOBS = api.Uniform([328, 118, 108, 64, 44, 42, 40, 18, 12, 12], [2, 1])
EQUAL_LOADS = """
import bnbexp

@bnbexp.profile_rule("uniform", promise=lambda epsilon: (1 + epsilon) ** 2)
def equal_loads(node):
    return tuple(node.loads)

@bnbexp.profile_rule("unrelated", promise=lambda epsilon: 1 + epsilon)
def careless(node):
    return 0

@bnbexp.instance_family("uniform")
def ten_jobs(n, m, random):
    return bnbexp.Uniform([328, 118, 108, 64, 44, 42, 40, 18, 12, 12], [2, 1])
"""


@api.profile_rule("unrelated", "uniform", "identical")
def sim(node):
    side = max(1, node.tolerance * node.root_bound / len(node.free))
    return tuple(node.loads // side)


@api.profile_rule(*BUILT_IN)
def alike(node, kinds=1):
    return int(node.bound) % kinds


@pytest.mark.parametrize("problem", ["unrelated", "uniform", "identical"])
def test_a_copy_of_sim_needs_its_nodes(problem):
    for seed in range(3):
        instance = PROBLEMS[problem].generate(11, 2, seed, times=(80_000, 100_000))
        ours, theirs = (
            api.solve(instance, epsilon=0.005, preset="paper", branching="LJ", profiles=each)
            for each in ("SIM", sim)
        )
        assert theirs.nodes == pytest.approx(ours.nodes, rel=0.03) and theirs.held == ours.held


@pytest.mark.parametrize(
    ("problem", "preset"),
    [(name, preset) for name in BUILT_IN for preset in ("paper", "tuned", *PROBLEMS[name].presets)],
)
def test_a_rule_that_holds_every_node_never_gives_a_false_bound(problem, preset):
    found, held = PROBLEMS[problem], 0
    exact = {found.tolerance: int(found.maximise)}
    for seed in range(12):
        instance = found.generate(7, 2 + seed % 2, seed)
        optimum = brute_force.optimum(instance)
        first = api.solve(instance, preset=preset, profiles=alike)
        held += first.held
        results = [first, api.solve(instance, preset=preset, profiles=alike, **exact)]
        for result in [*results, api.refine(first, **exact)]:
            assert found.sign * result.bound <= found.sign * optimum <= found.sign * result.value
            assert result.status != "optimal" or result.value == optimum
            shown = abs(result.ratio - 1) <= abs(found.factor(found.default_tolerance) - 1) + 1e-9
            assert result.status == "feasible" or shown
    assert held or preset == "tuned"


def test_a_rule_sees_what_is_fixed():
    seen = []

    @api.profile_rule("knapsack")
    def look(node):
        seen.append((node.depth, node.fixed_profit, *node.capacities, node.bound, node.root_bound))

    instance = api.Knapsack([10, 12, 7, 8, 3], [4, 6, 4, 5, 3], [13])
    assert api.solve(instance, alpha=0.9, preset="paper", profiles=look).held == 0
    assert seen == [(1, 7, 9, 27, 27.25), (1, 0, 13, pytest.approx(26.8), 27.25)]


@pytest.mark.parametrize(
    ("function", "cause"),
    [(lambda node: node.loads, "something hashable"), (lambda node: node.nothing, "raised")],
)
def test_a_faulty_rule_is_named(function, cause):
    rule = api.profile_rule("uniform")(function)
    with pytest.raises(api.InputError, match=f"test_profile_rules.py.*profile rule.*{cause}"):
        api.solve(TEN_JOBS, epsilon=0, preset="paper", profiles=rule)


@pytest.mark.parametrize(("branching", "status"), [("MMP", 1), ("LJ", 0)])
def test_verify_and_the_report_catch_a_broken_promise(branching, status):
    Path("rules.py").write_text(EQUAL_LOADS)
    grid = {"epsilon": 0.003, "branching": branching, "profiles": "EQUAL_LOADS"}
    instances = {"family": "ten_jobs", "sizes": [[10, 2]]}
    bnbexp("run", config(problem="uniform", plugins=["rules.py"], instances=instances, grid=grid))
    said, line = bnbexp("verify", status=status), "EQUAL_LOADS promises the ratio 1.00601"
    assert line in said and f"returns {264 if status else 262} on" in said and "is 262" in said
    assert ("Broken promise" in said) == bool(status) and len(api.load_results("results")) == 1
    bnbexp("report")
    page = Path("results/report.html").read_text("utf-8")
    assert line in page and ("Broken promise" in page) == bool(status)
    assert ("We found none" in page) != bool(status)


def test_stress_finds_an_instance_that_breaks_a_promise():
    Path("rules.py").write_text(EQUAL_LOADS)
    options = ("--plugin", "rules.py", "--profiles", "careless", "--metric", "ratio", "--n", 8)
    assert "breaks the promised" in bnbexp("stress", "unrelated", *options, "--steps", 60, status=1)


def test_a_promise_must_be_a_ratio():
    rule = dataclasses.replace(alike, promise=lambda epsilon: "soon")
    study = {"problem": "identical", "instances": {"sizes": [[5, 2]]}, "grid": {"profiles": rule}}
    with pytest.raises(api.InputError, match="promise.*soon"):
        api.run_experiment(study)


def test_a_problems_class_may_promise_a_ratio():
    source = (CONFIGS / "examples/flow_shop.py").read_text()
    start = source.index("    def profile(")
    methods = "    def promise(self, tolerance):\n        return 1\n\n"
    Path("shop.py").write_text(source[:start] + methods + source[start:])
    instances = {"family": "random_shop", "sizes": [[6, 3]], "seeds": 6}
    study = {"problem": "flow_shop", "plugins": ["shop.py"], "instances": instances}
    bnbexp("run", config(**study, grid={"epsilon": [0, 0.5]}))
    assert "Broken promise: the problem flow_shop promises the ratio 1," in bnbexp(
        "verify", status=1
    )


def test_the_nodes_of_the_example_do_not_grow_with_the_unit_jobs():
    rules = {"preset": "paper", "branching": "LJ", "profiles": EXAMPLES["big_jobs"]}
    few, many = (
        api.solve(EXAMPLES["big_and_unit_jobs"](n, 2, 0), epsilon=0.02, **rules) for n in (14, 1013)
    )
    assert few.held and many.nodes < 1.1 * few.nodes


def test_the_example_keeps_its_ratio_and_its_bound_on_nodes():
    random, held = np.random.default_rng(0), 0
    rules = {"preset": "paper", "branching": "LJ", "profiles": EXAMPLES["big_jobs"]}
    for epsilon in [0.02, 0.05, 0.1] * 10:
        instance = api.Unrelated(random.integers(900, 1000, (7, 1)) + random.integers(0, 9, (7, 2)))
        result = api.solve(instance, epsilon=epsilon, **rules)
        assert result.value <= (1 + epsilon) ** 2 * brute_force.optimum(instance)
        assert result.nodes - 1 <= 7 * (3 * 7 / epsilon + 1) ** 2
        held += result.held > 0
    assert held >= 10


@pytest.mark.parametrize("selection", ["LLB", "DFS"])
@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_split_pivot_leads_to_exponentially_many_sets_of_fixed_jobs(k, selection):
    instance, work = EXAMPLES["wandering_pivot"](3 * k + 1, 2, 0), k * (k * (k + 1) + 2) + 1
    rules = {"preset": "paper", "selection": selection, "profiles": EXAMPLES["same_jobs"]}
    trace, fixed = api.solve(instance, epsilon=1 / (2 * work), trace=True, **rules).trace, {0: ()}
    for node in trace[1:].itertuples():
        fixed[node.node] = (*fixed[node.parent], node.item)
    expanded = trace.node[(trace.depth == 2 * k) & (trace.fate == "branched")]
    assert len({frozenset(fixed[node]) for node in expanded}) >= 2**k
