"""What each earlier release stored opens whole."""

import json
import pickle
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp.figures.styles import styles_of
from tests.support.commands import bnbexp, runs, snapshot
from tests.support.places import ROOT

STORED = ROOT / "tests/stored"
LAST = STORED / "format-1-edition-4"


def holds(rows, old):
    pairs = zip(rows, old, strict=True)
    return all(cell in ("", row[key]) for row, was in pairs for key, cell in was.items())


@pytest.mark.parametrize(
    "path", sorted(STORED.glob("*/solved.pickle")), ids=lambda p: p.parent.name
)
def test_pickles(path):
    solved = pickle.loads(path.read_bytes())
    assert len(solved) == 4
    for instance, digest, result in solved:
        assert instance.digest == digest and instance.evaluate(result.assignment) == result.value
        assert replace(api.solve(instance, preset="paper"), seconds=result.seconds) == result


@pytest.mark.parametrize("stored", sorted(set(STORED.iterdir()) - {LAST}), ids=lambda p: p.name)
def test_an_edition_keeps_its_rows_and_a_rerun_gives_todays(stored):
    shutil.copytree(stored, ".", dirs_exist_ok=True)
    for folder in Path("results").iterdir():
        before, units = runs(folder, without=()), snapshot(folder / "units")
        assert "no breach" in bnbexp("verify", folder)
        assert api.load_results(folder).variant.tolist() == ["paper", "tuned"]
        assert holds(runs(folder, without=()), before) and not (folder / "earlier").exists()
        assert styles_of(api.load_results(folder))["tuned"].marker == "*"
        assert len(api.read_all(f"instances/{folder.name}.jsonl")) == 1
        assert "to compute: 1 runs and 0 optima" in bnbexp("run", folder / "config.yaml")
        assert holds(runs(next(folder.glob("earlier/*")), without=()), before)
        assert runs(folder, without=())[0]["seconds"] == before[0]["seconds"]
        assert snapshot(folder / "units").items() > units.items()
        assert "0 optima" in bnbexp("run", folder / "config.yaml", "--out", "new")
        assert runs(folder) == runs(f"new/{folder.name}")  # the paper's node counts never change


@pytest.mark.parametrize("stored", sorted(STORED.iterdir()), ids=lambda p: p.name)
def test_a_table_that_was_kept_alone(stored):
    for folder in (stored / "results").iterdir():
        if folder.name != "bag":  # a user's problem needs its plan
            Path(folder.name).mkdir()
            shutil.copy(folder / "runs.csv", folder.name)
            shutil.copytree(folder, f"whole/{folder.name}")
            alone, whole = api.load_results(folder.name), api.load_results(f"whole/{folder.name}")
            columns = ["variant", "value", "nodes", "seconds", "ties", "lagrangian_tree", "repeat"]
            assert alone[columns].equals(whole[columns])


def test_the_last_releases_labels_and_columns_outlive_the_auction():
    shutil.copytree(LAST, ".", dirs_exist_ok=True)
    before = runs("results/auction", without=())
    assert "tuned, auction" in set(api.load_results("results/auction").variant)
    assert runs("results/auction", without=()) == before
    assert "no breach" in bnbexp("verify", "results/auction")
    bnbexp("plot", "results/auction", "--metric=nodes")


def test_its_code_runs_with_leave_and_its_report_names_no_host_or_path():
    shutil.copytree(LAST / "results", "results")
    assert "NOT CHECKED: the solutions" in bnbexp("verify", status=1)
    output = bnbexp("verify", "--run-code")
    assert output.count("of your code again") == 3 and "NOT CHECKED" not in output
    config = Path("results/rule/config.yaml")
    config.write_text(config.read_text().replace("../../", "/home/someone/work/"))
    bnbexp("report")
    page = Path("results/report.html").read_text()
    assert "rules.py" in page and "old-laptop" not in page and "someone" not in page
    assert "add --run-code" in bnbexp("run", config, status=2)
    assert "0 failed" in bnbexp("run", config, "--run-code")
    assert len(json.loads(Path("results/rule/manifest.json").read_text())["earlier"]) == 1


def test_an_edited_table_of_an_earlier_release_is_a_breach():
    shutil.copytree(STORED / "format-1-edition-3/results", "results")
    table = Path("results/unrelated/runs.csv")
    table.write_text(table.read_text().replace(",0.0,5,3,", ",0.0,4,3,"))
    assert "nodes is 4, not 5" in bnbexp("verify", status=1)


def test_its_figures_and_pages_count_as_ours():
    shutil.copytree(LAST / "results/auction", "results/auction")
    for _ in range(2):
        bnbexp("plot", "--metric=nodes"), bnbexp("report")
        for listed in Path().rglob(".bnbexp-files.json"):
            listed.unlink()
    Path("results/auction/figures/nodes-epsilon0.01.csv").write_text("mine")
    assert "did not write" in bnbexp("plot", "--metric=nodes", status=2)
