"""With an empty cache: plain Python first, helpers only where needed, and the same results."""

import json
import os
import signal
import sys
from functools import partial
from pathlib import Path
from random import Random

import pytest

import bnbexp as api
from bnbexp.api import start_search
from bnbexp.core.status import Limits
from bnbexp.jit import compiler, parallel
from bnbexp.problems import PROBLEMS
from bnbexp.runner import compiling
from bnbexp.search import first_use
from bnbexp.search.random import scramble
from tests.custom import problems
from tests.support import stopping
from tests.support.commands import bnbexp, start, wait_until
from tests.support.places import INPUTS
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


def test_a_large_easy_instance_is_not_compiled():
    process = solve_cold(PROBLEMS["knapsack"].generate(1000, 10, 0), "--time-limit", 9)
    output, messages = process.communicate(timeout=200)
    assert "status      tolerance" in output and "not compiled" in output and not messages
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
@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_no_helper_outlives_a_wait_that_is_cut_short(number):
    process = solve_cold(hard_knapsack(), *HARD)
    wait_until(lambda: "Compiling" in process.stderr.readline())
    assert len(in_its_session(process)) > 1
    process.send_signal(number)
    output, _ = process.communicate(timeout=20)
    wait_until(lambda: not in_its_session(process), seconds=20)
    if number == signal.SIGINT:
        result = json.loads(output)
        assert (process.returncode, result["status"]) == (130, "interrupted")
        assert hard_knapsack().evaluate(result["assignment"]) == result["value"] > 0


def test_a_search_with_profiles_outlasts_the_start_of_the_compiler():
    process = solve_cold(api.read(INPUTS / "thirteen-jobs.json"), "--preset=paper", "--json")
    output, _ = process.communicate(timeout=200)
    assert process.returncode == 0
    result = json.loads(output)
    assert (result["status"], result["value"], result["nodes"]) == ("tolerance", 423_146, 4851)


def test_the_helpers_can_compile_a_rule_and_a_kernel(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel.cache, "root", lambda: tmp_path / "bnbexp")
    pieces = first_use.all_pieces(start_search(hard_knapsack(), "paper", {}))
    pieces = [next(piece for piece in pieces if piece.rule), compiler.kernel_piece(scramble)]
    assert not any(map(compiler.is_cached, pieces))
    with parallel.Compilation(1) as compilation:
        compilation.wait_for(pieces)
    assert all(map(compiler.is_cached, pieces))


@pytest.mark.parametrize("program", ["/no/such/python", "/bin/false"])
def test_nothing_waits_for_helpers_that_cannot_work(program, tmp_path, monkeypatch):
    monkeypatch.setattr(parallel.cache, "root", lambda: tmp_path / "bnbexp")
    monkeypatch.setattr(sys, "executable", program)
    pieces = first_use.all_pieces(start_search(hard_knapsack(), "paper", {}))
    with parallel.Compilation(2) as compilation:
        compilation.wait_for(pieces)
        assert compilation.has(pieces) and not any(map(compiler.is_cached, pieces))


@pytest.mark.parametrize("problem", ["knapsack", "unrelated", "identical"])
def test_the_result_is_the_same_wherever_the_hand_over_comes(problem):
    def outcome(result):
        return result.status, result.value, result.bound, result.nodes, result.assignment

    tolerance, ways = 0.97 if problem == "knapsack" else 0.1, set()
    for seed in range(3):
        make = partial(start_search, PROBLEMS[problem].generate(20, 4, seed), "tuned", {})
        warm = outcome(make().run(tolerance, Limits()))
        for units in (*range(12), 20, 40, 80, 10**4):
            cold = stopping.at_the_hand_over(make, tolerance, units, stops_again=False)
            assert outcome(cold) == warm, (seed, units)
            ways.add(cold.search.interpreted)
    assert ways == {False, True}


def test_a_users_problem_changes_to_compiled_code_in_mid_search(monkeypatch):
    warm, link, looks = api.solve(problems.costly(9, 1), epsilon=0), first_use.Search.link, []

    def missing_at_first(search, interpreted=False):
        if not (interpreted or looks):
            compiler._on_a_miss.get()(first_use.all_pieces(search)[0])
        search.pace = 1
        return link(search, interpreted)

    monkeypatch.delenv("BNBEXP_COMPILE")
    monkeypatch.setattr(first_use, "_seconds_left", 5)
    monkeypatch.setattr(first_use, "_race", lambda *_: lambda: looks.append(0) or len(looks) == 3)
    monkeypatch.setattr(first_use.Search, "link", missing_at_first)
    cold = api.solve(problems.costly(9, 1), epsilon=0)
    assert len(looks) == 3 and not cold.search.interpreted
    assert (cold.nodes, cold.value, cold.bound) == (warm.nodes, warm.value, warm.bound)


def test_compile_leaves_nothing_for_a_built_in_search_to_compile(monkeypatch):
    every = compiling.every_piece()
    searches = [start_search(hard_knapsack(), "authors", {"selection": "BFS"})]
    for alone in ALONE:
        instance, axes = alone.suited(Random(0))[0], alone.axes
        searches.append(start_search(instance, axes.pop("preset"), axes))
        searches += [start_search(instance, preset, {}) for preset in ("paper", "tuned")]
    assert {piece for search in searches for piece in first_use.all_pieces(search)} <= set(every)

    monkeypatch.setattr(compiling, "every_piece", lambda: every[:2])
    bnbexp("compile")
    assert "holds all 2 parts; 0 of them are new" in bnbexp("compile")
