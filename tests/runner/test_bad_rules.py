"""Rules that never return, or that take their process down. Each runs in a real process."""

import os
import signal
import time
from pathlib import Path

import pytest

from tests.support.commands import config, runs, start

RULES = """
import ctypes, numpy
from bnbexp import selection_rule

NOTICE = numpy.frombuffer(b"looping\\n", numpy.uint8)
abort = ctypes.CDLL(None).abort
abort.restype, abort.argtypes = None, []
write = ctypes.CDLL(None).write
write.restype, write.argtypes = ctypes.c_long, [ctypes.c_int, ctypes.c_void_p, ctypes.c_long]

@selection_rule
def endless(node):
    write(2, NOTICE.ctypes.data, 8)
    x = 0.5
    while x < 2:
        x = 3.9 * x * (1 - x)
    return x

@selection_rule
def crashing(node):
    abort()
    return 0
"""
pytestmark = pytest.mark.skipif(os.name != "posix", reason="the rules call the C library")


@pytest.fixture
def launch():
    Path("rules.py").write_text(RULES)
    started = []
    yield lambda *arguments: started.append(start(*arguments)) or started[-1]
    for process in started:
        process.kill()
        process.communicate()


def test_only_their_own_runs_fail_and_the_rule_is_named(launch):
    grid = {"alpha": [0.99, 1], "selection": ["HUB", "endless", "crashing", "DFS"]}
    changes = {"instances": {"sizes": [10, 5]}, "limits": {"seconds": 0.5}}
    process = launch("run", config(plugins="rules.py", grid=grid, **changes))
    process.communicate(timeout=200)
    messages = {(row["selection"], row["message"].partition(": ")[2]) for row in runs()}
    assert process.returncode == 1 and len(runs()) == 8 and runs()[0]["optimum_proven"] == "True"
    assert messages == {
        ("HUB", ""),
        ("DFS", ""),
        (
            "ENDLESS",
            "the selection rule ENDLESS did not return, long after the time limit had passed",
        ),
        (
            "CRASHING",
            "the selection rule CRASHING was running when the worker was killed by signal 6",
        ),
    }


def test_a_second_ctrl_c_ends_solve(launch):
    Path("i.json").write_text('{"profits": [7, 5, 5], "weights": [6, 5, 5], "capacities": [10]}')
    process = launch(
        "solve", "i.json", "--plugin=rules.py", "--selection=endless", "--preset=paper"
    )
    assert any("looping" in line for line in process.stderr)
    for _ in range(2):
        process.send_signal(signal.SIGINT)
        time.sleep(0.3)
    assert process.wait(timeout=30) == 130
