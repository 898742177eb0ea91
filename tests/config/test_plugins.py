from pathlib import Path

import pytest

from tests.support.commands import bnbexp, config, runs
from tests.support.places import CONFIGS

IMPORT = "from bnbexp import bounding_rule, branching_rule, selection_rule\n"
COPY_OF_CE = """
@branching_rule("knapsack")
def mine(node):
    best = node.fractional[0]
    for item in node.fractional:
        if node.profits[item] > node.profits[best]:
            best = item
    return best
"""


def with_rule(source, axis="branching", status=0, **changes):
    Path("rules.py").write_text(IMPORT + source)
    grid = {"alpha": 0.97, axis: ["mine", {"branching": "CE", "selection": "DFS"}[axis]]}
    return bnbexp("run", config(plugins="rules.py", **{"grid": grid, **changes}), status=status)


def nodes(axis, name):
    return [row["nodes"] for row in runs() if row[axis] == name]


def test_the_shipped_example_runs_and_plots():
    assert "MIDWAY + HEAVIEST" in bnbexp("run", CONFIGS / "examples/own-rules.yaml")
    assert "no breach" in bnbexp("verify")
    bnbexp("plot", "--metric", "depth")
    assert "MIDWAY + CE" in Path("results/own-rules/figures/depth-alpha0.99.csv").read_text()
    bnbexp("report")
    effects = Path("results/report-tables/own-rules-alpha0.99-effects.csv").read_text()
    assert '"HUB + CE, U2",HUB + CE,60,0.' in effects
    assert "rest on that plug-in rule" in Path("results/report.html").read_text()


def test_a_bound_that_only_the_optimum_exposes_is_an_error_that_names_the_rule():
    Path("rules.py").write_text(IMPORT + '@bounding_rule("knapsack")\ndef mine(node): return 8')
    Path("one.json").write_text('{"profits": [7, 5, 5], "weights": [6, 5, 5], "capacities": [10]}')
    changes = {"instances": {"files": "one.json"}, "grid": {"bounding": "mine", "alpha": 0.8}}
    bnbexp("run", config(plugins="rules.py", **changes), status=1)
    assert runs()[0]["message"] == (
        "rules.py, line 2: the bounding rule MINE gave a false bound: "
        "the bound 8 cuts off a known solution of value 10"
    )


def test_a_plugin_keeps_a_name_that_was_built_in_later():
    source = '@branching_rule("unrelated")\ndef lj(node):\n    return node.fractional[0]\n'
    with_rule(source, problem="unrelated", grid={"branching": "lj"})
    assert "branching=LJ@" in Path("results/tiny/plan.json").read_text()


def test_a_copy_of_ce_gives_its_nodes_and_an_edit_recomputes_its_runs_only():
    instances = {"sizes": [[50, 5]], "seeds": 6}
    with_rule(COPY_OF_CE, instances=instances)
    assert nodes("branching", "MINE") == nodes("branching", "CE")
    assert "to compute: 6 runs" in with_rule(COPY_OF_CE.replace(" > ", " < "), instances=instances)
    assert nodes("branching", "MINE") != nodes("branching", "CE")


def test_rules_for_scheduling_may_use_numpy():
    source = (
        "import numpy as np\n"
        '@branching_rule("unrelated")\ndef mine(node):\n'
        "    shortest = np.array([node.times[job].min() for job in node.fractional])\n"
        "    return node.fractional[np.argmax(shortest)]\n"
    )
    with_rule(source, problem="unrelated", grid={"branching": ["mine", "MMP"]})
    assert nodes("branching", "MINE") == nodes("branching", "MMP") != []


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return node.profit[0]", "line 2: the branching rule MINE does not compile"),
        ("return node.profit[0]", "node.profits, node.weights"),
        ("return 0.5", "must always return integers"),
        ("pass", "must always return integers"),
        ("node.weights[0] = 0; return 0", "does not compile"),
        ("return (", "rules.py, line 4"),
    ],
)
def test_a_rule_that_does_not_compile_is_refused_before_any_work(body, message):
    assert message in with_rule(
        f'@branching_rule("knapsack")\ndef mine(node):\n    {body}\n', status=2
    )
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("x = 1", "no function here is marked"),
        ("import nowhere", "line 2: ModuleNotFoundError"),
        ("@branching_rule\ndef mine(node): return 0", "name the problem"),
        ('@branching_rule("tsp")\ndef mine(node): return 0', "unknown problem 'tsp'"),
        ("@selection_rule\ndef dfs(node): return 0", "DFS is taken"),
    ],
)
def test_a_bad_plugin_file_is_refused(source, message):
    assert message in with_rule(source, status=2)


@pytest.mark.parametrize(
    "choice", ["-1", "10**6", "0", "node.fractional[999]", "1 // (node.weights[0] * 0)"]
)
def test_an_invalid_choice_fails_that_rules_runs_only(choice):
    source = f'@branching_rule("knapsack")\ndef mine(node):\n    return {choice}\n'
    assert "MINE raised an error or chose" in with_rule(source, status=1)
    assert {row["branching"] for row in runs() if row["status"] == "error"} == {"MINE"}


def test_a_priority_that_is_not_a_number_is_an_error():
    source = '@selection_rule\ndef mine(node):\n    return float("nan")\n'
    assert "gave NaN" in with_rule(source, "selection", status=1)
