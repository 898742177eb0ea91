"""A user's problem, from `solve` to the report."""

import itertools
import json
import runpy
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnbexp as api
from bnbexp.custom.declare import as_instance
from bnbexp.solvers.truth import Effort, find_optimum
from tests.custom import problems
from tests.support.commands import bnbexp, config, runs, start
from tests.support.places import CONFIGS

EXAMPLES = runpy.run_path(str(CONFIGS / "examples/d_knapsack.py")) | runpy.run_path(
    str(CONFIGS / "examples/stable_set.py")
)
FAMILIES = [
    problems.costly,
    problems.crowded,
    *(EXAMPLES[name] for name in ("random_weights", "random_graph")),
]
K4 = list(itertools.combinations(range(4), 2))


def optimum(thing):
    values = []
    for solution in itertools.product(range(getattr(thing, "choices", 2)), repeat=thing.n):
        try:
            values.append(thing.evaluate(list(solution)))
        except ValueError:
            continue
    return (min if isinstance(thing, problems.Cover) else max)(values, default=None)


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
@settings(max_examples=25)
@given(
    st.integers(0, 10**6),
    st.integers(1, 7),
    st.sampled_from([{}, {"selection": "DFS"}, {"selection": "BFS", "ties": "random"}]),
)
def test_against_brute_force_and_scip(family, seed, n, axes):
    thing = family(n, 1, seed)
    best, minimises = optimum(thing), isinstance(thing, problems.Cover)
    axes = axes | ({"bounding": ("RELAX", "LP")[seed % 2]} if minimises else {})
    rough = api.solve(thing, **{"epsilon": 0.25} if minimises else {"alpha": 0.8}, **axes)
    exact = api.refine(rough, **{"epsilon": 0} if minimises else {"alpha": 1})
    truth = find_optimum(as_instance(thing), Effort())
    assert (
        truth.proven and truth.value == pytest.approx(best) and exact.value == pytest.approx(best)
    )
    if best is None:
        assert (exact.status, exact.bound, exact.assignment) == ("infeasible", None, None)
    else:
        assert exact.status == "optimal" and thing.evaluate(exact.assignment) == exact.value
        assert min(rough.value, rough.bound) - 1e-9 <= best <= max(rough.value, rough.bound) + 1e-9
        assert rough.value == best or 0.8 - 1e-9 <= rough.ratio <= 1.25 + 1e-9


def test_no_solution_and_none_yet_are_told_apart():
    impossible = problems.Colouring([[1, 2, 3]] * 4, K4)
    stopped = api.solve(impossible, node_limit=1)
    assert (stopped.status, stopped.value, stopped.bound is None) == ("no_solution", None, False)
    assert api.refine(stopped).status == "infeasible"


def test_k_and_the_nodes_on_triangles_and_with_d_weights():
    for t, nodes in ((4, 16), (8, 129)):
        result = api.solve(EXAMPLES["triangles"](3 * t, 1), alpha=0.9)
        assert (result.k, result.nodes) == (pytest.approx(1.5 * t), nodes)
    assert 1 < api.solve(EXAMPLES["random_weights"](40, 1, d=5), alpha=0.99).k <= 5
    trap = EXAMPLES["built_against_dfs"](40, 1)
    assert api.solve(trap).nodes < 100
    assert api.solve(trap, selection="DFS", node_limit=1000).status == "node_limit"


@pytest.mark.parametrize(
    ("method", "answer", "words"),
    [
        (
            "round",
            lambda self, fixed, shares: [0] * self.n,
            "gave a solution that evaluate refuses: an edge",
        ),
        ("round", lambda self, fixed, shares: [1], "must return a solution or None"),
        ("round", lambda self, fixed, shares: [7] * self.n, "choices from 0 to 1"),
        ("round", lambda self, fixed, shares: "yes", "must return a solution or None"),
        ("relax", lambda self, fixed: (99, None), "gave a false bound: 99"),
        (
            "relax",
            lambda self, fixed: None if fixed[0] == 1 else (0, None),
            "gave a false bound: None",
        ),
        ("relax", lambda self, fixed: 3, "must return (bound, shares) or None"),
        ("relax", lambda self, fixed: ("3", None), "must give a number"),
        ("relax", lambda self, fixed: 1 / 0, "ZeroDivisionError"),
        ("branch", lambda self, fixed, shares: 0, "chose 0, which is not a free item"),
        ("branch", lambda self, fixed, shares: 0.5, "must return an integer"),
        ("evaluate", lambda self, solution: None, "must give a finite number"),
    ],
)
def test_a_fault_names_the_method_and_its_line(method, answer, words):
    broken = api.problem("broken", maximise=False)(
        type("Broken", (problems.Cover,), {method: answer})
    )
    with pytest.raises(api.InputError) as raised:
        api.solve(broken([3, 2, 2, 1], K4), epsilon=0)
    message = str(raised.value)
    assert (
        f"line {answer.__code__.co_firstlineno}: the method {method} of Broken" in message
        and words in message
    )


def study(problem, family, **changes):
    if not Path("mine.py").exists():
        shutil.copy(problems.__file__, "mine.py")
    instances = {"family": family, "n": [5, 7], "seeds": 3}
    return config(**{"problem": problem, "plugins": "mine.py", "instances": instances} | changes)


def command(*arguments, status=0):
    """In a process that has never seen the class."""
    process = start(*arguments)
    output = "".join(process.communicate(timeout=200))
    assert process.returncode == status and "Traceback" not in output, output
    return output


def test_a_study_from_shards_to_the_report():
    grid = {"alpha": [0.9, 1], "selection": ["HUB", "DFS"]}
    file = study("colouring", "crowded", grid=grid, baselines=["scip", "cp-sat"])
    bnbexp("run", file, "--shard", "1/2")
    assert "to compute: 24 runs and 3 optima" in bnbexp("run", file)
    assert {"infeasible", "optimal"} <= {row["status"] for row in runs()} and all(
        row["optimum_proven"] == "True" for row in runs()
    )
    assert "Compared with brute force on 6 instances" in command("verify")
    Path("mine.py").rename("moved.py")
    command("report")
    assert "Verdicts" not in Path("results/report.html").read_text()
    assert "NOT CHECKED" in command("verify", status=1)
    assert "brute force" in command("verify", "--run-code")


def test_editing_the_class_recomputes_and_verify_finds_a_bound_that_only_brute_force_refutes():
    file = study(
        "cover",
        "costly",
        grid={"epsilon": 0, "branching": ["branch", "dearest"]},
        ground_truth=False,
    )
    bnbexp("run", file)
    assert "to compute: 0 runs" in bnbexp("run", file) and "no breach" in bnbexp("verify")
    bnbexp("plot", "--metric", "nodes")
    text = Path("mine.py").read_text()
    Path("mine.py").write_text(
        text.replace("if any(fixed[u] == fixed[v] == 0 for u, v in self.edges):", "if 0 in fixed:")
    )
    assert "to compute: 12 runs" in bnbexp("run", file)
    assert "the method relax of Cover gave a false bound" in bnbexp("verify", status=1)


def test_solve_and_stress_on_the_command_line():
    plugin = ("--plugin", CONFIGS / "examples/stable_set.py")
    Path("g.json").write_text(
        json.dumps({"problem": "stable_set", "weights": [3, 4, 2], "edges": [[0, 1], [1, 2]]})
    )
    drawings = ("--draw-solution", "s.png", "--draw-tree", "t.png", "--output", "o.csv")
    assert "value       5\n" in bnbexp("solve", "g.json", *plugin, "--alpha", 1, *drawings)
    assert Path("o.csv").read_text().splitlines()[1:] == ["g.json,0,1", "g.json,1,0", "g.json,2,1"]
    bnbexp("stress", "stable_set", *plugin, "--n", 9, "--steps", 120)
    assert json.loads(bnbexp("solve", "worst.json", *plugin, "--json"))["nodes"] > 2
