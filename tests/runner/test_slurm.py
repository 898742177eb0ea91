"""What needs no cluster. `scripts/slurm_check.py` tests against a real Slurm."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bnbexp.config.plan import load_plans
from bnbexp.config.slurm_profile import Profile, load_profile
from bnbexp.runner import experiment, slurm
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS


def survey(path):
    return experiment.survey(load_plans([path]), Path("results"))


def test_units_are_packed_into_few_balanced_tasks():
    (work,) = survey(CONFIGS / "knapsack.yaml")
    tasks = slurm.pack(work.units, Profile(max_array_size=7))
    weights = [sum(unit.weight for unit in task) for task in tasks]
    assert len(tasks) == 7 and max(weights) < 1.01 * min(weights)
    assert sorted(id(unit) for task in tasks for unit in task) == sorted(map(id, work.units))
    assert len(slurm.pack(work.units[:3], Profile())) == 1


def test_only_what_no_queued_task_covers_is_submitted(monkeypatch):
    arrays = []

    def sbatch(tasks, *_):
        arrays.append([len(unit.runs) for task in tasks for unit in task])
        return [f"{len(arrays)}_{index}" for index in range(len(tasks))]

    monkeypatch.setattr(slurm, "_sbatch", sbatch)
    both = {"1_0", "1_1"}
    assert slurm.submit(survey(config()), Profile(), set()) == (both, 2)
    assert slurm.submit(survey(config()), Profile(), both | {"99_0"}) == (both, 0)
    assert slurm.submit(survey(config()), Profile(), {"1_1"}) == ({"1_1", "2_0"}, 1)
    slurm.submit(survey(config(grid={"alpha": [0.5, 0.8]})), Profile(), both)
    assert arrays == [[4] * 6, [4] * 3, [1] * 6]


def test_a_bad_profile_or_a_machine_without_slurm_exits_2(monkeypatch):
    Path("site.yaml").write_text("time: an hour")
    assert "site.yaml, line 1: time" in bnbexp("run", config(), "--slurm", "site.yaml", status=2)
    monkeypatch.setenv("PATH", "")
    assert "sbatch" in bnbexp("run", config(), "--slurm", CONFIGS / "clusters/slurm.yaml", status=2)
    assert not Path("results").exists()


def test_options_are_in_slurms_spelling():
    Path("site.yaml").write_text("sbatch: {requeue: false, mail-type: [END, FAIL], exclusive: }")
    options = load_profile(Path("site.yaml")).sbatch_options()
    assert options == {"no-requeue": True, "mail-type": "END,FAIL", "exclusive": True}


def test_a_pattern_in_the_folder_is_refused_before_submitting():
    options = ("--slurm", CONFIGS / "clusters/slurm.yaml", "--out", "r%a")
    assert "as a pattern" in bnbexp("run", config(), *options, status=2)


def test_a_stuck_task_shows_its_reason_and_late_files_are_waited_for(monkeypatch, capsys):
    (work,) = survey(config())
    queue = iter([{"7_0": "PartitionTimeLimit"}])
    late = iter([[set()] * 6] * 4 + [[{"new"}] * 6])
    monkeypatch.setattr(slurm, "queued_tasks", lambda _: next(queue, {}))
    monkeypatch.setattr(slurm, "files_of", lambda units: next(late))
    monkeypatch.setattr(slurm.time, "sleep", lambda seconds: None)
    slurm.wait(work.units, [set()] * 6, {"7_0"}, Profile())
    assert next(late, None) is None
    assert (
        "PartitionTimeLimit. They cannot start as they are: `scancel 7`" in capsys.readouterr().err
    )


def test_a_task_in_its_epilog_is_waited_for_but_not_relied_on(monkeypatch):
    listing = subprocess.CompletedProcess([], 0, "7_0 COMPLETING BeginTime\n7_1 RUNNING None\n")
    monkeypatch.setattr(slurm.subprocess, "run", lambda *_, **__: listing)
    assert slurm.queued_tasks(Profile()).keys() == {"7_0", "7_1"}
    assert slurm.live_tasks(Profile()) == {"7_1"}


def test_options_that_would_hide_the_array_are_dropped_or_refused():
    Path("site.yaml").write_text("sbatch: {parsable: true, requeue: no, kill-on-invalid-dep: no}")
    options = load_profile(Path("site.yaml")).sbatch_options()
    assert options == {"no-requeue": True, "kill-on-invalid-dep": "no"}
    Path("site.yaml").write_text("sbatch: {wait: yes}")
    assert "leave out `wait`" in bnbexp("run", config(), "--slurm", "site.yaml", status=2)


@pytest.mark.parametrize(
    "options", ['{comment: "a\\necho b"}', '{comment: [a, "b\\rc"]}', '{"a\\necho b": c}']
)
def test_a_line_break_cannot_reach_the_batch_script(options):
    Path("cluster.yaml").write_text(f"sbatch: {options}")
    with pytest.raises(
        ValueError, match=r"cluster\.yaml, line 1: sbatch: .*(line break|no option)"
    ):
        load_profile(Path("cluster.yaml"))


def test_a_missing_srun_is_named(monkeypatch):
    monkeypatch.setattr(slurm.shutil, "which", lambda command: command != "srun")
    with pytest.raises(ValueError, match="`srun` is not on the PATH"):
        slurm.check_available(Path("results"))


def test_tasks_are_followed_on_the_cluster_that_they_went_to(monkeypatch):
    def squeue(command, **_):
        listing = "CLUSTER: other\n7_0 PENDING Priority\n" * ("--clusters=other" in command)
        return subprocess.CompletedProcess(command, 0, listing)

    monkeypatch.setattr(slurm.subprocess, "run", squeue)
    monkeypatch.setattr(slurm, "_sbatch", lambda tasks, *_: ["7_0"])
    other = Profile(sbatch={"clusters": "other"}, max_array_size=1)
    assert slurm.queued_tasks(other) == {"7_0": "Priority"}
    assert slurm.submit(survey(config()), other, set())[1] == 1
    assert slurm.submit(survey(config()), other, {"7_0"})[1] == 0
    assert slurm.submit(survey(config()), Profile(max_array_size=1), {"7_0"})[1] == 1


@pytest.mark.skipif(sys.platform == "win32", reason="the mock is a shell script")
def test_a_users_option_replaces_ours_or_is_refused(tmp_path, monkeypatch):
    for name in ("sbatch", "srun"):
        Path(name).write_text('#!/bin/sh\ncp "$1" script; echo Submitted batch job 7')
        Path(name).chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    options = {"cpus-per-task": 8, "job-name": "mine", "open-mode": "truncate"}
    slurm.submit(survey(config()), Profile(sbatch=options), set())
    for name, value in options.items():
        assert re.findall(f"--{name}=(.*)", Path("script").read_text()) == [str(value)]
    Path("site.yaml").write_text("cpus: 2\nsbatch: {cpus-per-task: 8}")
    assert "keep `cpus`" in bnbexp("run", config(), "--slurm", "site.yaml", status=2)
