"""With an empty cache: plain Python first, compiling only where needed, and the same results."""

import json
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path
from random import Random

import pytest

import bnbexp as api
from bnbexp import pool
from bnbexp.api import start_search
from bnbexp.core.status import Limits
from bnbexp.cores import workers_set_to
from bnbexp.custom.declare import as_instance
from bnbexp.jit import compiler, parallel
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.runner import compiling
from bnbexp.search.random import scramble
from tests.custom import problems
from tests.support import cold_path, stopping
from tests.support.commands import bnbexp, start, wait_until
from tests.support.places import ROOT
from tests.support.routines import ALONE

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
HARD = ("--preset=paper", "--alpha=0.999", "--selection=DFS", "--node-limit=400000", "--json")


def solve_cold(instance, *options):
    Path("i.json").write_text(json.dumps(instance.to_dict()))
    cold = os.environ | {"NUMBA_CACHE_DIR": "cache", "BNBEXP_COMPILE": ""}
    return start("solve", "i.json", *options, env=cold)


def hard_knapsack():
    return PROBLEMS["knapsack"].generate(100, 15, 0)


def in_its_session(process):
    """Those that still run."""
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        found += [int(stat.parent.name)] * (int(session) == process.pid and state != "Z")
    return found


@pytest.mark.parametrize("problem", BUILT_IN)
def test_a_large_easy_instance_is_not_compiled(problem):
    process = solve_cold(PROBLEMS[problem].generate(1000, 10, 0), "--time-limit", 9)
    output, messages = process.communicate(timeout=200)
    assert "not compiled" in output and not messages
    assert not list(Path("cache/bnbexp").iterdir())


@on_linux
def test_a_hard_one_says_what_it_has_and_ends_as_with_a_full_cache():
    process = solve_cold(hard_knapsack(), *HARD)
    output, messages = process.communicate(timeout=200)
    assert not in_its_session(process) and not list(Path("cache/bnbexp").glob(".*"))
    assert messages.index("read as") < messages.index("so far      value") < messages.index("Compi")
    assert messages.count("Compiling") == 1 and "does not count compiling" in messages
    cold, warm = json.loads(output), json.loads(bnbexp("solve", "i.json", *HARD).splitlines()[-1])
    assert cold["nodes"] == 400_000 and cold | {"seconds": 0} == warm | {"seconds": 0}


@on_linux
@pytest.mark.parametrize("how", ["Ctrl-C in a terminal", "SIGINT", "SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_wait_that_is_cut_short(how):
    process = solve_cold(hard_knapsack(), *HARD)
    wait_until(lambda: "Compiling" in process.stderr.readline())
    wait_until(lambda: len(in_its_session(process)) > 1)
    if how.startswith("SIG"):
        process.send_signal(getattr(signal, how))
    else:
        os.killpg(process.pid, signal.SIGINT)
    output, _ = process.communicate(timeout=20)
    wait_until(lambda: not in_its_session(process), seconds=20)
    if how != "SIGKILL":
        result = json.loads(output)
        assert (process.returncode, result["status"]) == (130, "interrupted")
        assert hard_knapsack().evaluate(result["assignment"]) == result["value"] > 0
        assert len(list(Path("cache/bnbexp").iterdir())) < 3


@pytest.mark.parametrize("forks", [True, False])
def test_the_workers_can_compile_a_rule_and_a_kernel(forks, tmp_path, monkeypatch):
    monkeypatch.setattr(pool, "FORKS", pool.FORKS and forks)
    pieces = start_search(hard_knapsack(), "paper", {}).pieces()
    pieces = [next(piece for piece in pieces if piece.rule), compiler.kernel_piece(scramble)]
    empty_the_cache(tmp_path, monkeypatch)
    assert compiler.missing(pieces) == pieces
    parallel.fill_cache(pieces)
    assert not compiler.missing(pieces)


def empty_the_cache(folder, monkeypatch):
    monkeypatch.setattr(parallel.cache, "root", lambda: folder / "bnbexp")
    monkeypatch.setattr(compiler, "_at_hand", set())


@on_linux
@pytest.mark.parametrize("work", [lambda piece: os._exit(1), lambda piece: 1 / 0])
def test_nothing_waits_for_workers_that_fail(work, tmp_path, monkeypatch):
    empty_the_cache(tmp_path, monkeypatch)
    monkeypatch.setattr(compiler, "build", work)
    pieces = start_search(hard_knapsack(), "paper", {}).pieces()
    parallel.fill_cache(pieces)
    assert compiler.missing(pieces) == pieces


@pytest.mark.parametrize("jobs, megabytes, workers", [(128, 2000, 2), (3, 10**6, 3), (8, 300, 1)])
def test_the_workers_are_few_enough_for_the_memory(jobs, megabytes, workers, tmp_path, monkeypatch):
    counts = []
    empty_the_cache(tmp_path, monkeypatch)
    monkeypatch.setenv("SLURM_MEM_PER_NODE", str(megabytes))
    monkeypatch.setattr(pool, "each", lambda *given: (counts.append(given[2]) for _ in "1"))
    with workers_set_to(jobs):
        parallel.fill_cache([compiler.kernel_piece(scramble)])
    assert counts == [workers]


def outcome(result):
    return result.status, result.value, result.bound, result.nodes, result.assignment


@pytest.mark.parametrize("problem", ["knapsack", "unrelated", "identical"])
def test_the_result_is_the_same_wherever_the_trial_ends(problem):
    tolerance, ways = 0.97 if problem == "knapsack" else 0.1, set()
    for seed in range(3):
        make = partial(start_search, PROBLEMS[problem].generate(20, 4, seed), "tuned", {})
        warm = outcome(make().run(tolerance, Limits()))
        for units in (*range(12), 20, 40, 80, 10**4):
            cold = stopping.after_a_trial(make, tolerance, units, stops_again=False)
            assert outcome(cold) == warm, (seed, units)
            ways.add(cold.search.interpreted)
    assert ways == {False, True}


def test_a_users_problem_starts_again_in_compiled_code():
    instance = as_instance(problems.costly(9, 1))
    make = partial(start_search, instance, "tuned", {})
    cold = stopping.after_a_trial(make, 0, 5, stops_again=False)
    assert not cold.search.interpreted and outcome(cold) == outcome(api.solve(instance, epsilon=0))


def test_compile_leaves_nothing_for_a_built_in_search_to_compile(monkeypatch):
    every = compiling.every_piece()
    searches = [start_search(hard_knapsack(), "authors", {"selection": "BFS"})]
    for alone in ALONE:
        instance, axes = alone.suited(Random(0))[0], alone.axes
        searches.append(start_search(instance, axes.pop("preset"), axes))
        searches += [start_search(instance, preset, {}) for preset in ("paper", "tuned")]
    assert {piece for search in searches for piece in search.pieces()} <= set(every)

    monkeypatch.setattr(compiling, "every_piece", lambda: every[:2])
    bnbexp("compile")
    assert "holds all 2 parts; 0 of them are new" in bnbexp("compile")


def test_each_problem_preset_and_scheme_ends_with_an_empty_cache_as_with_a_full_one(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "BNBEXP_COMPILE": ""}
    command = [sys.executable, "-m", "tests.support.cold_path"]
    done = subprocess.run(command, cwd=ROOT, env=cold, capture_output=True, text=True)
    assert done.returncode == 0 and "Compiling" in done.stderr, done.stderr
    warm = cold_path.outcomes()
    assert json.loads(done.stdout) == warm and len(warm) > 15
    assert warm["thirteen jobs"][1::2] == [423_146, 4851]
