"""Each formula of the table of necessity, and each guarantee that is said to survive."""

# ruff: noqa: E501

import itertools
from math import comb, factorial

import pytest

from bnbexp import Uniform, run_experiment, solve
from bnbexp.analysis.results import load_experiments
from bnbexp.core.problem import name_of
from bnbexp.problems import PROBLEMS
from bnbexp.replication.necessity import SWAPS
from bnbexp.report import theory
from bnbexp.scheduling import problem as scheduling
from bnbexp.verify.theorems import least_nodes
from tests.support import brute_force
from tests.support.places import ROOT

ORDERS = [
    {"ties": ties, "child_order": order}
    for ties, order in itertools.product(("newest", "oldest"), ("natural", "reversed"))
]
# A problem, a family, its sizes, a tolerance, the rules, and the formula in the family's n and m.
LOST = [
    ("knapsack", "dfs_trap", [(5, 1), (8, 1), (13, 1)], 0.81, {"selection": "DFS"}, lambda n, m: comb(n, n // 2)),
    ("knapsack", "bfs_trap", [(6, 1), (11, 1), (16, 1)], 0.81, {"selection": "BFS"}, lambda n, m: comb(n // 2 * 2 - 4, n // 2 - 2)),
    ("knapsack", "ppw_trap", [(5, 2), (8, 2), (9, 2)], 0.81, {"branching": "PPW"}, lambda n, m: 3 ** (n // 2)),
    ("knapsack", "degree_trap", [(9, 1), (30, 1), (14, 2), (10, 3)], 0.7, {}, lambda n, m: comb(n - m + 1, 2 * m)),
    ("unrelated", "spill_trap", [(5, 2), (10, 2), (15, 2)], 0.1, {"selection": "DFS"}, lambda n, m: comb(n + 1, -(-n // 4))),
    ("unrelated", "bm_trap", [(9, 5), (13, 5), (17, 5)], 0.1, {"rounding": "BM"}, lambda n, m: comb(n - 5, (n - 5) // 2)),
    ("unrelated", "depth_trap", [(2, 4), (5, 4), (2, 8), (3, 8)], 0.09, {}, lambda n, m: factorial((n - 1) * m // 2) // factorial(n - 1) ** (m // 2)),
]  # fmt: skip
EXACT = [
    ("knapsack", "k_trap", [(5, 1), (8, 1), (11, 1)], 0.81, {"branching": "K"}, lambda n, m: 3 * 2**n),
    ("identical", "equal_jobs", [(5, 2), (9, 2), (15, 2)], 0.06, {"profiles": "NONE"}, lambda n, m: comb(n + 1, (n + 1) // 2)),
    *(("identical", "equal_jobs", [(3, 2), (6, 5), (10, 9)], 0.29, {"profiles": scheme}, lambda n, m: 2**m + 1) for scheme in ("SIM", "NEAR")),
    ("identical", "equal_jobs", [(3, 2), (5, 4), (7, 6)], 0.29, {"profiles": "NONE"}, lambda n, m: 1 + sum(factorial(m) // factorial(d) for d in range(m + 1))),
]  # fmt: skip


def run(instance, tolerance, node_limit=30_000, **axes):
    """The nodes, and how many the report's own formula asks for."""
    problem = PROBLEMS[instance.problem]
    axes[problem.tolerance] = tolerance
    result = solve(instance, preset="paper", node_limit=node_limit, **axes)
    row = {axis: name_of(choice) for axis, choice in result.search.variant.items()}
    row |= {"solver": "bnb", "n": instance.n, "m": instance.m, "digest": instance.digest}
    return result.nodes, least_nodes(problem, row | {problem.tolerance: tolerance})


@pytest.mark.parametrize("case", LOST + EXACT, ids=lambda case: f"{case[1]}-{case[4]}")
def test_a_formula_under_every_order(case):
    problem, family, sizes, tolerance, axes, formula = case
    for (n, m), order in itertools.product(sizes, ORDERS):
        instance = PROBLEMS[problem].generate(n, m, 0, family)
        nodes, least = run(instance, tolerance, formula(n, m) + 10, **axes, **order)
        assert nodes >= least == formula(n, m)
        assert nodes == least or case not in EXACT


def test_the_docs_have_the_reports_table():
    page = (ROOT / "docs/paper/necessity.md").read_text("utf-8")
    rows = [line for line in page.splitlines() if line[:3] in ("| 1", "| 2", "| 3", "| 4")]
    assert rows == [f"| {' | '.join(map(str, swap))} |" for swap in SWAPS]


def test_bm_needs_four_nodes_more_where_as_needs_one():
    for n, nodes in ((17, 928), (21, 12_874)):
        instance = PROBLEMS["unrelated"].generate(n, 5, 0, "bm_trap")
        assert run(instance, 0.1, rounding="BM") == (nodes, nodes - 4)
        assert run(instance, 0.1) == (1, None)


def test_eq_is_no_fptas():
    for n, similar in ((7, 56), (13, 695), (17, 2063)):
        instance = PROBLEMS["identical"].generate(n, 2, 0, "eq_trap")
        assert run(instance, 2 / n**2) == (comb(n, n // 2) + 1,) * 2
        assert run(instance, 2 / n**2, profiles="SIM") == (similar, None)


def test_dfs_goes_down_among_the_small_jobs_unless_it_rounds_by_list_scheduling():
    for small in (*range(20, 35), 100, 1000):
        instance = PROBLEMS["identical"].generate(small + 7, 3, 0, "small_jobs_trap")
        nodes, least = run(instance, 0.02, selection="DFS")
        assert least is None if small % 7 == 0 else nodes >= least == 6 * small // 7
        assert (
            run(instance, 0.02)[0] == run(instance, 0.02, selection="DFS", rounding="LS")[0] == 12
        )
    assert nodes == 1729


def test_theorem_2s_depth_is_tight_up_to_a_factor():
    for n, m in ((4, 4), (3, 8)):
        instance = PROBLEMS["unrelated"].generate(n, m, 0, "depth_trap")
        result = solve(instance, preset="paper", epsilon=(m - 2) / (4 * n + 3), node_limit=5000)
        assert result.depth > (n - 1) * m // 2


@pytest.mark.parametrize("swap", [{"selection": "BFS"}, {"branching": "LJ"}, {"bounding": "LR"}])
def test_what_survives_in_theorem_2_keeps_its_depth(swap):
    instance = PROBLEMS["unrelated"].generate(200, 2, 0, "long_and_short_jobs")
    assert 13 <= solve(instance, preset="paper", epsilon=0.05, **swap).depth <= 4 / 0.05
    assert run(instance, 0.05, 1000, selection="DFS")[0] == 1000


def test_on_identical_machines_mmp_is_lj():
    branched = 0
    for seed in range(20):
        instance = PROBLEMS["identical"].generate(9, 3, seed, times=(20, 100))
        traces = [
            solve(instance, preset="paper", epsilon=0, profiles="NONE", branching=rule, trace=True)
            for rule in ("LJ", "MMP")
        ]
        assert traces[0].trace.equals(traces[1].trace)
        branched += traces[0].nodes > 5
    assert branched > 10


def test_the_first_steps_into_the_small_jobs_trap_at_every_size_that_we_claim():
    for small in range(20, 1001):
        instance = PROBLEMS["identical"].generate(small + 7, 3, 0, "small_jobs_trap")
        search = solve(
            instance, preset="paper", epsilon=0.02, selection="DFS", node_limit=9, trace=True
        )
        path = search.trace.dropna(subset="selected").sort_values("selected")
        assert small % 7 == 0 or path.choice[1:].tolist() == [0, 1, 2, 2, 1, 0, 2]


@pytest.mark.parametrize("scheme", ["NEAR", "SIM"])
def test_theorem_3_loses_its_ratio_under_mmp(scheme, monkeypatch):
    monkeypatch.setattr(scheduling, "PROFILE_SCHEMES", ())  # or the combination is refused
    instance = Uniform([328, 118, 108, 64, 44, 42, 40, 18, 12, 12], [2, 1])
    mmp, lj = (
        solve(instance, preset="paper", epsilon=0.003, profiles=scheme, branching=rule)
        for rule in ("MMP", "LJ")
    )
    assert lj.value == brute_force.optimum(instance) == 262
    assert (mmp.value, mmp.nodes) == (264, 69) and mmp.value > 1.003**2 * 262


@pytest.mark.parametrize(
    ("problem", "family", "size", "tolerance", "selection", "without", "best_first"),
    [
        ("knapsack", "dfs_trap", (13, 1), 0.81, "DFS", 15_448, 10),
        ("knapsack", "bfs_trap", (16, 1), 0.81, "BFS", 19_121, 16),
        ("unrelated", "spill_trap", (15, 2), 0.1, "DFS", 6832, 10),
        ("identical", "small_jobs_trap", (1007, 3), 0.02, "DFS", 1729, 12),
    ],
)
def test_early_pruning_undoes_the_loss(
    problem, family, size, tolerance, selection, without, best_first
):
    instance = PROBLEMS[problem].generate(*size, 0, family)
    assert run(instance, tolerance)[0] == best_first
    assert run(instance, tolerance, selection=selection)[0] == without
    pruned = [
        run(instance, tolerance, selection=selection, early_pruning="on", **o)[0] for o in ORDERS
    ]
    assert pruned[0] == max(pruned) == best_first


@pytest.mark.parametrize("selection", ["DFS", "BFS"])
def test_with_early_pruning_any_selection_keeps_the_theorems_bounds(selection):
    rules = {"preset": "paper", "selection": selection, "early_pruning": "on"}
    for seed in range(20):
        knapsack = PROBLEMS["knapsack"].generate(30, 1, seed)
        assert solve(knapsack, alpha=0.8, **rules).left_turns < 1 + 0.8 / 0.2
        jobs = PROBLEMS["unrelated"].generate(40, 2, seed)
        assert solve(jobs, epsilon=0.2, **rules).depth <= 4 / 0.2


def test_a_study_tests_theorem_2s_bound_on_nodes(tmp_path):
    runs = run_experiment(ROOT / "configs/growth-theorem-2-nodes.yaml", out=tmp_path, jobs=1)
    assert runs[runs.n == 15].nodes.tolist() == [6, 24_576]
    (bound,) = [
        each
        for each in theory.limits_in(theory.limits_of(load_experiments(tmp_path)[0]))
        if (each.name, each.closest.metric) == ("Theorem 2", "nodes")
    ]
    assert (bound.outcome, bound.closest.amounts, bound.rivals) == ("kept", "6 of 8,192", 2)
