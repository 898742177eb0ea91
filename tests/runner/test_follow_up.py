"""Studies with parameters, repeats, a user's baselines, known optima, dicts and overrides."""

import json
import os
import signal
from pathlib import Path

import matplotlib
import pytest

import bnbexp as api
from tests.support.commands import TINY, bnbexp, config, runs, start, unit_files, wait_until

PLUGIN = """
import subprocess, sys
import numpy as np
import bnbexp

@bnbexp.selection_rule
def noisy(node, w=1.0):
    return node.bound + w * np.random.random()

@bnbexp.selection_rule(compile=False)
def plain(node):
    return node.bound + np.random.random()

@bnbexp.selection_rule(compile=False)
def unseeded(node):
    return np.random.default_rng().random()

@bnbexp.baseline("knapsack")
def outside(instance, tolerance, seconds):
    return eval(subprocess.check_output([sys.executable, "-Sc", f"print([None] * {instance.n})"]))

@bnbexp.baseline("knapsack")
def exact(instance, tolerance, seconds):
    result = bnbexp.solve(instance, alpha=1, preset="paper")
    return result.assignment, result.bound

@bnbexp.baseline("knapsack")
def boastful(instance, tolerance, seconds):
    return [None] * instance.n, 0

@bnbexp.baseline("knapsack")
def careless(instance, tolerance, seconds):
    return [0] * instance.n
"""
CELL = """
import bnbexp
WEIGHT = {}
def helper(x):
    return WEIGHT * x
@bnbexp.selection_rule(compile=False)
def deep(node, w=0.0):
    return node.bound + helper(w) * node.depth
"""


def study(**changes):
    Path("rules.py").write_text(PLUGIN)
    return config(**{"plugins": "rules.py", "instances": {"sizes": [12, 4], "seeds": 4}} | changes)


def test_a_random_rule_gives_the_same_rows_however_the_work_is_split():
    grid = {"alpha": [0.9, 1], "selection": [{"noisy": {"w": [1, 30]}}, "plain"]}
    file = study(
        grid=grid,
        repeats=2,
        instances={"sizes": [12, 4], "seeds": 12},
        ground_truth=False,
        limits={"nodes": 400},
    )
    bnbexp("run", file, "--jobs", 1, "--out", "one")
    bnbexp("run", file, "--jobs", 2, "--out", "two")
    for shard in ("2/2", "1/2"):
        bnbexp("run", file, "--shard", shard, "--out", "shards")
    process = start("run", file, "--jobs", 1)
    wait_until(unit_files)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    bnbexp("run", file)
    rows = runs("one/tiny")
    assert rows == runs("two/tiny") == runs("shards/tiny") == runs() and len(rows) == 144
    assert [row["nodes"] for row in rows[::2]] != [row["nodes"] for row in rows[1::2]]
    assert {(row["selection"], row["w"]) for row in rows} == {
        ("NOISY", "1.0"),
        ("NOISY", "30.0"),
        ("PLAIN", ""),
    }
    assert "Ran 9 runs of your code again" in bnbexp("verify")
    bnbexp("plot", "--x", "w", "--metric", "nodes")
    assert Path("results/tiny/figures/nodes-by-w-alpha1.png").exists()


def test_verify_notices_a_rule_that_does_not_repeat():
    bnbexp("run", study(grid={"alpha": 1, "selection": "unseeded"}, limits={"nodes": 300}))
    assert "does your code draw from a generator of its own?" in bnbexp("verify", status=1)


def test_a_users_baselines_are_timed_and_checked():
    bnbexp(
        "run",
        study(grid={"alpha": 0.9}, baselines=["outside", "exact", "boastful", "careless"]),
        status=1,
    )
    rows = {row["solver"]: row for row in runs(without=())}
    assert (rows["outside"]["status"], rows["outside"]["value"]) == ("feasible", "0") and float(
        rows["outside"]["seconds"]
    ) > 0
    assert (rows["exact"]["status"], rows["exact"]["gap"]) == ("optimal", "0.0")
    assert "the baseline boastful gave a false bound" in rows["boastful"]["message"]
    assert "the baseline careless gave no feasible solution" in rows["careless"]["message"]


def test_known_optima_are_claims():
    Path("data").mkdir()
    for name in ("right", "low", "high", "open"):
        Path(f"data/{name}.json").write_text(
            json.dumps(
                {"profits": [7, 5, 5, 0], "weights": [6, 5, 5, len(name)], "capacities": [10]}
            )
        )
    Path("data/best.tsv").write_text(
        "file\tsource\tpublished_optimum\nright.json\ta; "
        "b\t10\nlow\t\t9\nhigh.json\t\t11\nopen.json\t\t\n"
    )
    output = bnbexp(
        "run",
        config(instances={"files": "data/*"}, known_optima="data/best.tsv", grid={"alpha": 1}),
    )
    assert (
        "of value 10, beats the known optimum 9" in output
        and "rules out the known optimum 11" in output
    )
    assert {row["instance"]: (row["optimum"], row["optimum_source"]) for row in runs()} == {
        "data/right.json": ("10", "known_optima"),
        **{f"data/{name}.json": ("10", "ours") for name in ("low", "high", "open")},
    }
    assert "beats the known optimum" in bnbexp("verify", status=1)


def test_a_cell_that_is_run_again_resumes_until_its_rule_changes():
    def run(weight, *more):
        cell = {"__name__": "__main__"}
        exec(compile("\n" * len(more) + CELL.format(weight), f"<cell {len(more)}>", "exec"), cell)
        grid = {"alpha": 1, "selection": ["HUB", "DFS", {cell["deep"]: {"w": (0, 1)}}]}
        return api.run_experiment(TINY | {"grid": grid}, jobs=1), set(unit_files())

    table, units = run(1)
    assert set(table.variant) == {"HUB + CE", "DFS + CE", "DEEP(w=0.0) + CE", "DEEP(w=1.0) + CE"}
    assert run(1, "moved down")[1] == units and len(run(-1)[1]) == 2 * len(units)
    assert "Ran" in bnbexp("verify", "--run-code")
    bnbexp("report")
    page = Path("results/report.html").read_text()
    assert (
        "against HUB + CE, the best built-in variant here" in page
        and "cut off by a limit" in page
        and "Verdicts" not in page
    )
    with matplotlib.rc_context({"axes.labelsize": 17, "axes.prop_cycle": "cycler(color='mk')"}):
        ax = api.plot_means(table, x="w", colours={"DFS + CE": "red"}, labels={"DEEP + CE": "mine"})
    assert ax.xaxis.label.get_size() == 17 and "mine" in [
        text.get_text() for text in ax.get_legend().texts
    ]
    assert {"red", "m"} <= {line.get_color() for line in ax.lines}


@pytest.mark.parametrize(
    ("setting", "words"), [("limits.nodez=3", "with --set: limits.nodez"), ("limits", "KEY=VALUE")]
)
def test_set_overrides_a_key_and_the_folder_records_it(setting, words):
    bnbexp(
        "run",
        config(),
        "--set",
        "grid.alpha=[0.5]",
        "--set",
        "instances.seeds=1",
        "--set",
        "limits.nodes=7",
    )
    assert [row["alpha"] for row in runs()] == ["0.5"] * 4
    assert "limits.nodes=7" in json.loads(Path("results/tiny/plan.json").read_text())["overrides"]
    assert "to compute: 0 runs" in bnbexp("run", "results/tiny/config.yaml")
    assert words in bnbexp("run", "tiny.yaml", "--set", setting, status=2)


def test_known_optima_may_stand_in_the_config_and_so_in_a_stored_one():
    Path("7.json").write_text('{"profits": [6, 7, 9], "weights": [2, 3, 4], "capacities": [5]}')
    Path("k.yaml").write_text(
        "problem: knapsack\ninstances: {files: 7.json}\nknown_optima: {7: 13}"
    )
    bnbexp("run", "k.yaml")
    bnbexp("run", "results/k/config.yaml", "--out", "again")
    assert runs("again/k")[0]["known_optimum"] == runs("results/k")[0]["optimum"] == "13"
    refusal = bnbexp("run", "k.yaml", "--set", "known_optima={7: many}", status=2)
    assert "the optimum of 7 must be a number" in refusal
