"""A run is identified by all of the user's code and data that it used."""

import functools
import json
import shutil
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp.runner import local
from tests.support.commands import bnbexp, config, runs
from tests.support.places import INPUTS


@pytest.mark.parametrize("study", ["lib", "lazy", "env"])
def test_an_edit_anywhere_computes_the_runs_again(study, monkeypatch):
    shutil.copytree(INPUTS / "faults/stale", ".", dirs_exist_ok=True)
    run = functools.partial(bnbexp, "run", f"study/{study}.yaml")
    run()
    before = runs(f"results/{study}")
    assert "to compute: 0 runs" in run()
    Path("lib/helper.py").write_text(Path("lib/helper.py").read_text().replace("= 1", "= -1"))
    Path("study/w.json").write_text('{"sign": -1}')
    monkeypatch.setenv("SIGN", "-1")
    assert "NOT CHECKED" in bnbexp("verify")
    assert "to compute: 3 runs" in run() and "to compute: 0 runs" in run()
    run("--out", "fresh")
    assert runs(f"results/{study}") == runs(f"fresh/{study}") != before
    assert [runs(each) for each in Path("results").glob("*/earlier/*")] == [before]


@functools.cache
def sign():
    return json.loads(Path("sign.json").read_text())


def test_so_does_a_file_that_a_notebooks_rule_has_read_before_the_study():
    @api.selection_rule(compile=False)
    def mine(node):
        return sign() * node.bound

    grid, nodes = {"alpha": 0.99, "selection": [mine]}, []
    study = {"problem": "knapsack", "instances": {"sizes": [20, 3]}, "ground_truth": False}
    for text in ("1", "-1"):
        Path("sign.json").write_text(text), sign()
        nodes.append(api.run_experiment(study | {"grid": grid}).nodes[0])
    assert nodes[0] != nodes[1]


def test_a_scratch_file_is_no_input():
    Path("rules.py").write_text(
        "import bnbexp, os, pathlib\n@bnbexp.baseline('knapsack')\ndef mine(instance, *_):\n"
        "    path = pathlib.Path(f'scratch-{os.getpid()}')\n    path.write_text(str(instance.n))\n"
        "    return [None] * int(path.read_text())\n"
    )
    bnbexp("run", config(plugins="rules.py", baselines="mine"))
    assert "to compute: 0 runs" in bnbexp("run", "tiny.yaml")


def test_again_computes_all_runs_anew_even_if_it_is_stopped(monkeypatch):
    bnbexp("run", config())
    before, execute = runs(without=()), local.execute
    assert "24 runs and 0 optima" in bnbexp("run", "tiny.yaml", "--again", "--dry-run")
    with monkeypatch.context() as patch:
        patch.setattr(local, "execute", lambda units: execute(units[:2]))
        bnbexp("run", "tiny.yaml", "--again", status=1)
    assert "to compute: 16 runs" in bnbexp("run", "tiny.yaml")
    assert not {row["seconds"] for row in before} >= {row["seconds"] for row in runs(without=())}
    assert [runs(each, without=()) for each in Path("results").glob("*/earlier/*")] == [before]


def test_each_of_two_runs_on_one_folder_prints_its_own_table(monkeypatch):
    execute = local.execute

    def with_another_in_between(units):
        monkeypatch.setattr(local, "execute", execute)
        api.run_experiment(config("other.yaml", grid={"alpha": 0.5, "selection": "BFS"}))
        execute(units)

    monkeypatch.setattr(local, "execute", with_another_in_between)
    output = bnbexp("run", config())
    assert "24 done" in output and "DFS + CE" in output and "BFS" not in output
