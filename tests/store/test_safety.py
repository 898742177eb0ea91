"""What is stored can be trusted, and what is a user's is not lost."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from bnbexp import load_results
from bnbexp.config.plan import load_plan
from bnbexp.config.slurm_profile import load_profile
from bnbexp.problems import PROBLEMS
from bnbexp.report.latex import latex_of
from bnbexp.runner import unit
from bnbexp.solvers.truth import Truth
from tests.support.commands import bnbexp, config, runs, snapshot, unit_files
from tests.support.strategies import PRESOLVE_TRAP

SMALL = PROBLEMS["unrelated"].generate(4, 2, 0)


def study_of(instance, epsilon):
    Path("one.json").write_text(json.dumps(instance.to_dict()))
    return config(problem="unrelated", instances={"files": "one.json"}, grid={"epsilon": epsilon})


def false_truth(instance):
    return Truth(instance.evaluate([0] * 4), True, [0] * 4, "scip", 120)


@pytest.mark.parametrize(
    ("instance", "words"), [(SMALL, "is beaten by a checked"), (PRESOLVE_TRAP, "errs on numbers")]
)
def test_a_false_optimum_in_a_folder_is_withdrawn_and_solved_again(instance, words, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(unit, "find_optimum", lambda *_: false_truth(instance))
        assert words in bnbexp("run", study_of(instance, 0))
    assert (runs()[0]["optimum"], runs()[0]["optimum_source"]) == (runs()[0]["value"], "ours")
    assert "withdrawn" in bnbexp("verify", status=1)
    assert "0 runs and 1 optima" in bnbexp("run", "tiny.yaml")
    assert (runs()[0]["optimum"], runs()[0]["optimum_source"]) == (runs()[0]["value"], "solver")
    assert "no breach" in bnbexp("verify")
    assert "0 runs and 0 optima" in bnbexp("run", "tiny.yaml")


@pytest.mark.parametrize("instance", [SMALL, PRESOLVE_TRAP])
def test_a_false_optimum_in_a_library_is_withdrawn_at_once(instance):
    fields = {k: v for k, v in false_truth(instance)._asdict().items() if k not in "reused method"}
    Path("instances").mkdir()
    line = instance.to_dict() | {"optimum": {"of": instance.digest, **fields}}
    Path("instances/old.jsonl").write_text(json.dumps(line))
    output = bnbexp("run", study_of(instance, 0))
    assert ("an optimum was withdrawn" if instance is SMALL else "and 1 optima") in output
    assert (runs()[0]["gap"], runs()[0]["optimum_proven"]) == ("0.0", "True")


def test_generate_spares_a_users_file_and_keeps_its_own_earlier_one():
    bnbexp("generate", config())
    earlier = Path("instances/tiny.jsonl").read_text()
    assert "is kept as" not in bnbexp("generate", config())
    assert "is kept as" in bnbexp("generate", config(instances={"sizes": [6, 2]}))
    assert [path.read_text() for path in Path("instances").glob("*.earlier")] == [earlier]
    Path("instances/tiny.jsonl").write_text('{"times": [[1]]}\n')
    assert "would overwrite" in bnbexp("generate", config(), status=2)
    assert Path("instances/tiny.jsonl").read_text() == '{"times": [[1]]}\n'


def test_another_config_of_the_same_name_loses_no_table():
    bnbexp("run", config())
    first, before = runs(), snapshot("results")
    other = config("other.yaml", problem="identical", grid={"epsilon": 0.1})
    assert "another problem, knapsack" in bnbexp("run", other, status=2)
    assert snapshot("results") == before
    assert "It is kept" in bnbexp("run", config("other.yaml", grid={"alpha": 0.5}))
    assert [runs(folder) for folder in Path("results/tiny/earlier").iterdir()] == [first]


@pytest.mark.parametrize(("failures", "status"), [(1, 0), (99, 1)])
def test_a_read_error_condemns_no_unit(failures, status, monkeypatch):
    bnbexp("run", config())
    files, honest, left = unit_files(), Path.read_bytes, [failures]

    def flaky(path):
        if path.name == files[0].name and left[0]:
            left[0] -= 1
            raise OSError(5, "Input/output error", str(path))
        return honest(path)

    monkeypatch.setattr(Path, "read_bytes", flaky)
    bnbexp("run", "tiny.yaml", status=status)
    assert unit_files() == files


def test_names_that_look_like_numbers_stay_as_written():
    Path("site.yaml").write_text("account: 2024_071\npartition: 1e3\nsbatch: {comment: 1.50}")
    profile = load_profile(Path("site.yaml"))
    assert (profile.account, profile.partition, profile.sbatch["comment"]) == (
        "2024_071",
        "1e3",
        "1.50",
    )
    Path("c.yaml").write_text("name: 1.10\nproblem: knapsack\ninstances: {n: 3, m: 1, label: 1_0}")
    plan = load_plan(Path("c.yaml"))
    assert (plan.name, plan.entries[0].group) == ("1.10", "1_0")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_a_table_compiles_whatever_its_names():
    names = ["".join(map(chr, range(start, start + 16))) for start in range(0, 0x400, 16)]
    table = latex_of(pd.DataFrame({"β ≤ Σ": [*names, "≥ − 機 😀 – €"]}))
    head = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    Path("t.tex").write_text(head + table + r"\end{document}")
    done = subprocess.run(["pdflatex", "-halt-on-error", "t.tex"], capture_output=True, input=b"")
    assert done.returncode == 0 and r"$\beta$ $\leq$ $\Sigma$" in table, done.stdout[-600:]


@pytest.mark.parametrize("problem", ["identical", "uniform", "unrelated"])
@pytest.mark.parametrize("longest", [30, 400])  # the cells of SIM reach one unit early, or late
def test_going_on_with_the_finest_profiles_changes_no_row(problem, longest):
    instances = {"sizes": [10, 4], "seeds": 4, "times": [longest // 2, longest]}
    study = {"problem": problem, "instances": instances, "limits": {"nodes": 400}}
    epsilons = [0.1, 0.03, 0.01, 0.001]
    rules = {"selection": ["LLB", "BFS"], "branching": "LJ", "profiles": "SIM"}
    bnbexp("run", config(**study, grid={"epsilon": epsilons, **rules}))
    assert any(int(row["held"]) for row in runs())
    for epsilon in epsilons:
        bnbexp("run", config(**study, name="alone", grid={"epsilon": epsilon, **rules}))
        assert runs("results/alone") == [r for r in runs() if float(r["epsilon"]) == epsilon]


def test_going_on_from_a_looser_tolerance_and_reuse_change_no_row():
    study = {"instances": {"sizes": [30, 5], "seeds": 4}, "limits": {"nodes": 150}}
    alphas, rules = [0.8, 0.95, 0.99, 1], {"selection": ["HUB", "DFS"]}
    bnbexp("run", config(**study, grid={"alpha": alphas, **rules}))
    for alpha in alphas:
        bnbexp("run", config(**study, name="alone", grid={"alpha": alpha, **rules}))
        assert runs("results/alone") == [r for r in runs() if float(r["alpha"]) == alpha]
    bnbexp("run", config(**study, name="copy", reuse="tiny", grid={"alpha": alphas, **rules}))
    assert runs("results/copy", without=()) == runs(without=())


def test_a_lone_carriage_return_stays_within_its_cell():
    label = "a\r=cmd()"
    bnbexp("run", config(instances={"label": label, "sizes": [5, 2]}))
    with open("results/tiny/runs.csv", newline="") as file:
        assert [row["group"] for row in csv.DictReader(file)] == [label] * 4
    assert set(load_results("results").group) == {label} and "no breach" in bnbexp("verify")
