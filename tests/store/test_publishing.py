"""A result folder is safe to publish, and safe to receive."""

import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.commands import bnbexp, config, runs, snapshot
from tests.support.places import INPUTS

FAILING = """import bnbexp, platform
@bnbexp.baseline("knapsack")
def failing(instance, tolerance, seconds):
    raise OSError(f"no licence for {platform.node()} in {__file__}")
"""


@pytest.fixture(autouse=True)
def _in_a_project(tmp_path, monkeypatch):
    shutil.copytree(INPUTS / "faults/leak", project := tmp_path / "my secret project")
    monkeypatch.chdir(project)


def published(folder="results"):
    return b"".join(snapshot(folder).values()).decode(errors="replace")


def as_someone_else(monkeypatch):
    shutil.copytree("results", "../theirs/results")
    monkeypatch.chdir("../theirs")
    monkeypatch.setenv("XDG_STATE_HOME", str(Path("state").resolve()))


def test_it_holds_no_other_module_no_host_and_no_path(monkeypatch):
    monkeypatch.setattr(platform, "node", lambda: "alices-laptop")
    Path("failing.py").write_text(FAILING)
    Path("k.json").write_text('{"profits": [3], "weights": [1], "capacities": [2]}')
    study = {"plugins": [str(Path.cwd() / "failing.py")], "baselines": "failing"}
    files = f"instances={{files: '{Path.cwd() / 'k.json'}'}}"
    bnbexp("run", config(**study), "--set", files, "--out", Path.cwd() / "results", status=1)
    bnbexp("run", "study.yaml"), bnbexp("report")
    text = published()
    assert "node.depth * FACTOR" in text and '"settings.py"' in text and "no licence" in text
    for secret in (
        "not for publication",
        "alices-laptop",
        "secret project",
        str(Path.cwd().parent),
    ):
        assert secret not in text


def test_a_notebooks_variables_stay_at_home(monkeypatch):
    subprocess.run([sys.executable, "notebook.py"], check=True)
    assert 'SETTINGS[\\"depth_weight' in published() and "pickled" not in published()
    assert "of your code again" in bnbexp("verify")
    assert "to compute: 0 runs" in bnbexp("run", "results/notebook/config.yaml", "--run-code")
    as_someone_else(monkeypatch)
    refusal = bnbexp("run", "results/notebook/config.yaml", "--run-code", status=2)
    assert "run that notebook" in refusal


def test_a_copy_runs_its_stored_code_with_leave_and_names_what_it_lacks(monkeypatch):
    bnbexp("run", "study.yaml")
    assert "to compute: 0 runs" in bnbexp("run", "results/study/config.yaml")
    settings = Path("settings.py").resolve()
    as_someone_else(monkeypatch)
    again = ("run", "results/study/config.yaml")
    assert "add --run-code" in bnbexp(*again, "--dry-run", status=2)
    assert "rules.py needs settings.py" in bnbexp(*again, "--run-code", status=2)
    assert "NOT CHECKED: whether 1 runs" in bnbexp("verify").splitlines()[-1]
    shutil.copy(settings, "results/study")
    assert "to compute: 0 runs" in bnbexp(*again, "--run-code")
    bnbexp(*again, "--run-code", "--out", "again")
    assert runs("again/study") == runs("results/study")


def test_a_copy_has_the_instances_of_its_files(monkeypatch):
    Path("k.json").write_text('{"profits": [3], "weights": [1], "capacities": [2]}')
    bnbexp("run", config(instances={"files": "*.json"}))
    as_someone_else(monkeypatch)
    bnbexp("run", "results/tiny/config.yaml", "--out", "again")
    assert runs("again/tiny") == runs()


def test_a_copy_over_ones_own_folder_hides_no_run_and_replaces_no_start():
    bnbexp("run", config())
    bnbexp("run", config(grid={"alpha": 0.5}), "--out", "theirs")
    mine = snapshot("results/tiny/starts")
    shutil.copytree("theirs", "results", dirs_exist_ok=True)
    assert "24 further runs are stored" in bnbexp("status")
    assert snapshot("results/tiny/starts").items() > mine.items()
    assert Path("results/tiny/manifest.json").read_text().count('"started"') == 2
