"""Running the command line, in this process or as a real one."""

import csv
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import yaml
from click.testing import CliRunner

from bnbexp.cli import main

_COMPILING = re.compile(r"^(Compiling, once, .*|.*\n  read as .*\n( {14}.*\n)*  so far .*)\n", re.M)
TINY = {
    "name": "tiny",
    "problem": "knapsack",
    "instances": {"sizes": [[5, 2], [10, 2]], "seeds": 3},
    "grid": {"alpha": [0.8, 0.97], "selection": ["HUB", "DFS"]},
}


def bnbexp(*arguments, status=0):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == status, result.output
    return _COMPILING.sub("", result.output)  # those lines depend on which tests ran before


def start(*arguments, **options):
    command = [sys.executable, "-m", "bnbexp", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes, **options)


def python(program, jit):
    environment = os.environ | {"NUMBA_DISABLE_JIT": str(int(not jit))}
    lines = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    return lines.splitlines()


def config(path="tiny.yaml", **changes):
    Path(path).write_text(yaml.safe_dump(TINY | changes, sort_keys=False))
    return Path(path)


def runs(folder="results/tiny", without=("seconds",)):
    with open(Path(folder, "runs.csv")) as file:
        return [{k: v for k, v in row.items() if k not in without} for row in csv.DictReader(file)]


def unit_files(folder="results/tiny"):
    return sorted(Path(folder).glob("units/*/*.json"))


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found
