from pathlib import Path

import pytest

from bnbexp.config import plugins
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
    sooner = ("--set", "ground_truth.seconds=0.1")
    assert "MIDWAY + HEAVIEST" in bnbexp("run", CONFIGS / "examples/own-rules.yaml", *sooner)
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


FROM_A_FILE = """
import numpy as np
from pathlib import Path
from helper import SIGN

TILT = np.loadtxt(Path(__file__).with_name("tilt.txt"))

@selection_rule
def mine(node):
    return SIGN * node.bound + TILT[0] * node.depth
"""


def test_a_rule_depends_on_the_modules_beside_it_and_the_files_that_it_loads():
    Path("helper.py").write_text("SIGN = 1")
    for tilt, missing in (("0 0", 12), ("0 0", 0), ("9 9", 6)):
        Path("tilt.txt").write_text(tilt)
        assert f"to compute: {missing} runs" in with_rule(FROM_A_FILE, "selection")
    Path("helper.py").write_text("SIGN = 2")
    assert "to compute: 6 runs" in with_rule(FROM_A_FILE, "selection")
    assert [path.name for path in Path("results").glob("*/earlier/*/plugins/*")] == ["rules.py"] * 2


def test_on_a_cluster_a_plugin_finds_its_modules_and_notices_a_later_edit(monkeypatch):
    Path("rules.py").write_text(IMPORT + FROM_A_FILE)
    Path("helper.py").write_text("SIGN = 1")
    Path("tilt.txt").write_text("0 0")
    plugin, tilt = plugins.read_plugin(Path("rules.py")), Path("tilt.txt").resolve()
    monkeypatch.chdir("/")
    monkeypatch.setattr(plugins, "_executed", {})
    assert [rule.digest for rule in plugins.rules_of((plugin,))] == [plugin.digest]
    tilt.write_text("1 1")
    monkeypatch.setattr(plugins, "_executed", {})
    with pytest.raises(ValueError, match="has changed since the work was submitted"):
        plugins.rules_of((plugin,))


def test_a_plugin_is_a_module_like_any_other():
    head = "from __future__ import annotations\nfrom dataclasses import dataclass\n"
    body = (
        '@dataclass\nclass Setting:\n    name: str = "a\xa0b"\nassert " " not in Setting().name\n'
    )
    Path("rules.py").write_text(head + IMPORT + body + COPY_OF_CE, "utf-8")
    assert len(plugins.rules_of((plugins.read_plugin(Path("rules.py")),))) == 1


def test_each_edit_keeps_its_table_and_its_source():
    sources = [f"{COPY_OF_CE}# {edit}\n" for edit in range(3)]
    for source in sources:
        with_rule(source)
    kept = Path("results/tiny/earlier").glob("*/plugins/rules.py")
    assert {path.read_text() for path in kept} == {IMPORT + source for source in sources[:2]}


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        ("sys.exit()", "rules.py, line 5: SystemExit"),
        ("np.random.default_rng().integers(1, 10**6, n)", "different instances for one seed"),
        ("np.random.randint(1, 99, n)", None),
    ],
)
def test_a_family_cannot_leave_in_silence_or_be_unrepeatable(draw, message):
    Path("rules.py").write_text(
        'import sys, bnbexp\nimport numpy as np\n@bnbexp.instance_family("knapsack")\n'
        f"def mine(n, m, random):\n    return bnbexp.Knapsack({draw}, [3] * n, [7] * m)\n"
    )
    study = config(plugins="rules.py", instances={"family": "mine", "sizes": [5, 2], "seeds": 2})
    if message:
        assert message in bnbexp("run", study, status=2)
    else:
        assert "to compute: 8 runs and 2 optima" in bnbexp("run", study)
        assert "to compute: 0 runs" in bnbexp("run", study)
