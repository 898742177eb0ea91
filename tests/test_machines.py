"""What differs between machines: the cores, where libraries lie, and the output's encoding."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp import pool
from bnbexp.cores import worker_count
from bnbexp.plugins.fingerprint import fingerprint
from bnbexp.plugins.libraries import is_library
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS, ROOT


@pytest.mark.parametrize("quota, allocation, workers", [(16, "", 16), (16, "3", 3), (2, "64", 2)])
def test_the_worker_count_respects_a_quota_and_slurm(quota, allocation, workers, monkeypatch):
    monkeypatch.setattr("loky.cpu_count", lambda: quota)
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", allocation)
    assert worker_count() == workers


def test_jobs_binds_every_command_that_starts_workers(monkeypatch):
    counts, each = set(), pool.each
    monkeypatch.setattr(pool, "each", lambda *given: counts.add(given[2]) or each(*given))
    for command in (["run", config()], ["verify"], ["plot", "--metric=nodes"], ["report"]):
        bnbexp(*command, "--jobs", 3)
        assert counts == {3}, command
        counts.clear()
    plan = subprocess.check_output(["make", "-n", "reproduce", "JOBS=2"], cwd=ROOT, text=True)
    commands = [line for line in plan.splitlines() if "bin/bnbexp " in line]
    assert len(commands) > 3 and all("--jobs 2" in line for line in commands)


def test_a_library_is_known_by_its_installers_record_wherever_it_lies(tmp_path):
    Path("heavy-1.0.dist-info").mkdir()
    Path("heavy-1.0.dist-info/RECORD").write_text("heavy/__init__.py,,\nsingle.py,,\n../bin/x,,\n")
    Path("mine.egg-info").mkdir()
    Path("mine.egg-info/SOURCES.txt").write_text("mine/rules.py\n")
    libraries = ["heavy/deep/solver.py", "single.py", os.__file__, api.__file__, pytest.__file__]
    assert all(is_library(str(tmp_path / file)) for file in libraries)
    assert not any(is_library(str(tmp_path / file)) for file in ["mine/rules.py", "helper.py"])


def test_reading_a_classs_annotations_does_not_change_its_fingerprint():
    class Annotated:
        weights: list[int]

    class Bare:
        pass

    for each in (Annotated, Bare):
        before = fingerprint(each)
        assert len(each.__annotations__) < 2 and fingerprint(each) == before


def test_output_to_a_file_is_utf_8_in_any_locale():
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    arguments = ["solve", CONFIGS / "examples/data/vans.json", "--preset=paper", "--explain"]
    output = subprocess.check_output([sys.executable, "-m", "bnbexp", *arguments], env=environment)
    assert "×" in output.decode()


def test_a_tolerance_with_all_its_digits_is_found_again():
    alpha = 0.9666666666666667
    runs = api.run_experiment(config(grid={"alpha": alpha, "selection": ["HUB", "DFS"]}))
    assert set(runs.alpha) == {alpha} and "DFS" in bnbexp("compare", "--tolerance", alpha)
