"""Real processes, harmed from outside. Linux only: workers are found through /proc."""

import os
import signal
import sys
import time
from pathlib import Path

import pytest

from tests.support.commands import bnbexp, config, runs, start, unit_files, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")

SLOW = {
    "instances": {"sizes": [[100, 15]], "seeds": 12},
    "grid": {"selection": ["HUB", "BFS"], "branching": ["CE", "K"]},
}
ENDLESS = {
    "the compiled loop": {
        "instances": {"sizes": [[100, 15]], "seeds": 2},
        "grid": {"alpha": 1, "selection": "DFS"},
        "limits": {"nodes": 1e14},
    },
    "SCIP": {
        "problem": "unrelated",
        "instances": {"sizes": [[100, 15]], "seeds": 2, "family": "job_correlated"},
        "grid": {"epsilon": 0.5},
        "ground_truth": {"seconds": 1000},
    },
}


@pytest.fixture
def launch():
    started = []

    def launch(*arguments, **options):
        started.append(start("run", "tiny.yaml", "--jobs", 2, *arguments, **options))
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.communicate()


def stat(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except OSError:
        return None


def workers(process):
    """The live processes in the command's own process group."""
    pids = [
        int(name) for name in os.listdir("/proc") if name.isdigit() and int(name) != process.pid
    ]
    return [pid for pid in pids if (s := stat(pid)) and int(s[2]) == process.pid and s[0] != "Z"]


def cpu_seconds(pid):
    return int((stat(pid) or [0] * 12)[11]) / os.sysconf("SC_CLK_TCK")


def finishes_and_keeps_what_was_done():
    kept = {path: path.read_bytes() for path in unit_files()}
    sound = sum(b'"error"' not in content for content in kept.values())
    assert f"to compute: {4 * (12 - sound)} runs" in bnbexp("run", "tiny.yaml")
    assert all(path.read_bytes() == content for path, content in kept.items())
    bnbexp("run", "tiny.yaml", "--out", "undisturbed")
    assert runs() == runs("undisturbed/tiny") and len(runs()) == 48
    bnbexp("verify")


@pytest.mark.parametrize("where", ENDLESS)
def test_ctrl_c_stops_everything_within_two_seconds(launch, where):
    config(**ENDLESS[where])
    process = launch()
    wait_until(lambda: any(cpu_seconds(pid) > 1.5 for pid in workers(process)))
    os.killpg(process.pid, signal.SIGINT)
    _, messages = process.communicate(timeout=2)
    assert process.returncode == 130 and "Traceback" not in messages
    assert not workers(process) and not unit_files()


def test_ctrl_c_stops_a_compilation(launch, tmp_path):
    config(**ENDLESS["SCIP"])
    process = launch(env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cold")})
    wait_until(lambda: "Compiling" in process.stderr.readline())
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait(timeout=2) == 130


@pytest.mark.parametrize(
    ("how", "whole_group"),
    [(signal.SIGKILL, False), (signal.SIGTERM, True), (signal.SIGINT, True)],
    ids=["kill -9 of the parent", "a walltime kill", "Ctrl-C"],
)
def test_the_next_run_finishes_the_job(launch, how, whole_group):
    config(**SLOW)
    process = launch()
    wait_until(unit_files)
    (os.killpg if whole_group else os.kill)(process.pid, how)
    process.wait(timeout=10)
    wait_until(lambda: not workers(process), seconds=5)
    assert 0 < len(unit_files()) < 12
    finishes_and_keeps_what_was_done()


def test_a_dying_unit_does_not_stop_the_others(launch):
    config(**SLOW)
    process = launch()
    wait_until(unit_files)
    time.sleep(0.03)
    for worker in workers(process):  # both, since one may just be between two units
        os.kill(worker, signal.SIGKILL)
    process.communicate(timeout=120)
    assert process.returncode == 1
    status = bnbexp("status", status=1)
    assert "44 done, 4 failed, 0 missing" in status or "40 done, 8 failed, 0 missing" in status
    assert "killed by signal 9" in status
    finishes_and_keeps_what_was_done()


def test_a_full_disk_is_an_error_that_loses_nothing(launch):
    import resource

    config(**SLOW)
    process = launch()
    wait_until(unit_files)
    for pid in (process.pid, *workers(process)):  # from now on, writing fails part-way
        resource.prlimit(pid, resource.RLIMIT_FSIZE, (100, 100))
    _, messages = process.communicate(timeout=120)
    assert process.returncode == 1 and "cannot write" in messages and "Traceback" not in messages
    assert not list(Path("results").rglob("*.partial"))
    finishes_and_keeps_what_was_done()


def test_a_truncated_unit_file_is_computed_again(launch):
    bnbexp("run", config(**SLOW))
    before, victim = runs(), unit_files()[3]
    victim.write_bytes(victim.read_bytes()[:500])
    assert "cut off" in bnbexp("verify", status=1)
    _, messages = launch().communicate(timeout=120)
    assert "to compute: 4 runs" in messages and "1 damaged" in messages
    assert runs() == before
    bnbexp("verify")


def test_two_runs_at_once_on_one_folder(launch):
    config(**SLOW)
    for process in (launch(), launch()):
        _, messages = process.communicate(timeout=180)
        assert process.returncode == 0, messages
    bnbexp("run", "tiny.yaml", "--out", "undisturbed")
    assert runs() == runs("undisturbed/tiny")
    bnbexp("verify")
