"""A stage of `make reproduce` prints one line, and never hides trouble."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.places import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="there is no shell")


def stage(program):
    command = ["sh", ROOT / "scripts/stage.sh", "out/log", "A stage", "sh", "-c", program]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, done.stdout.splitlines()


def test_the_output_goes_to_the_log():
    status, (line,) = stage("seq 500; echo '9 done, 0 failed, 0 missing' >&2")
    assert status == 0 and line.startswith("A stage ... ")
    assert "\n500\n9 done" in Path("out/log").read_text()


@pytest.mark.parametrize("trouble", ["x: 3 BREACHES", "9 done, 20 failed", "Warning: odd"])
@pytest.mark.parametrize("status", [0, 3])
def test_trouble_is_shown_wherever_it_stands(trouble, status):
    stage("echo 'Error: of an earlier stage'")
    code, lines = stage(f"seq 500; echo '{trouble}'; seq 500; exit {status}")
    assert code == status and trouble in lines and len(lines) < 10
    assert "Error: of an earlier stage" not in lines and ("FAILED" in lines[0]) == bool(status)


def test_so_is_the_end_of_any_other_failure():
    assert "out of memory" in stage("seq 500; echo out of memory; exit 1")[1]


def test_slurms_reason_is_shown_while_the_stage_waits():
    reason = "2 tasks wait, and Slurm's reason is PartitionTimeLimit"
    program = f'echo "{reason}"; until [ -e seen ]; do sleep 0.1; done'
    command = [
        "sh",
        ROOT / "scripts/stage.sh",
        "log",
        "A stage",
        "timeout",
        "30",
        "sh",
        "-c",
        program,
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert any(reason in line for line in process.stdout)
        Path("seen").touch()
        assert reason not in process.stdout.read() and process.wait() == 0
