"""A user's integer program, where floats and libraries fail. `fuzz_programs.py` goes on."""

import os
import runpy
import signal
import threading
from random import Random

import numpy as np
import pytest

import bnbexp as api
from bnbexp.core.status import Limits
from bnbexp.custom.declare import as_instance
from bnbexp.solvers import backends
from bnbexp.solvers.baselines import run_baseline
from bnbexp.solvers.truth import Effort, find_optimum
from tests.support import hard_programs as hard
from tests.support.commands import start
from tests.support.hard_programs import Least, Most
from tests.support.places import CONFIGS, ROOT

B = 10**7
ENDLESS = """{"problem": "most",
"objective": [1000000, 999996, 999998, 999995, 999996, 999996, 999999, 999997, 999999],
"rows": [[[-1e7, 2, 1e7, 1, 1, 2, -1, -1, 2], "<=", 1],
         [[-1e7, -1e7, 1, 0, 2, -1e7, -1e7, 2, 1e7], "<=", -19999995]]}"""


@pytest.mark.parametrize(
    ("best", "objective", "rows"),
    [
        (4, [41, 4], [([1000008, 1000007], "<=", 1000007), ([10**6, 10**6], ">=", 10**6)]),
        (
            84,
            [37, 51, 45, 39],
            [
                ([B + 1, B + 8, B + 8, B + 18], "<=", 2 * B + 26),
                ([B + 9, B + 7, B + 13, B + 8], ">=", 2 * B + 21),
            ],
        ),
    ],
)
def test_glop_is_not_believed_that_a_node_is_infeasible(best, objective, rows):
    result = api.solve(Most(objective, rows), alpha=1)
    assert (result.status, result.value) == ("optimal", best)


def test_what_only_several_rows_rule_out_is_still_pruned_at_once():
    ones = [1] * 30
    result = api.solve(Most(ones, [(ones, "<=", 10), (ones, ">=", 11)]), node_limit=5)
    assert (result.status, result.nodes) == ("infeasible", 1)


def test_the_search_on_hard_programs():
    statuses = set()
    for seed in range(300):
        program = hard.hard_program(Random(seed), most=7)
        statuses.add(hard.check_search(program, hard.optimum(program), seed % 3 / 20).status)
    assert statuses == {"optimal", "tolerance", "infeasible"}


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_the_libraries_on_hard_programs(solver):
    optimal = proved = 0
    for seed in range(100):
        program = hard.hard_program(Random(seed), most=7)
        best = hard.optimum(program)
        optimal += hard.check_baseline(program, best, solver)["status"] == "optimal"
        proved += hard.check_truth(program, best, solver).proven
    assert optimal > 30 and proved > 50


def test_values_that_floats_cannot_tell_apart_come_with_a_precision():
    result = api.solve(Most([2**53, 2**53 + 1], [([1, 1], "<=", 1)]), alpha=1)
    assert 2**53 + 1 <= result.bound <= result.value * (1 + result.precision) < 2**53 + 100
    assert api.solve(Most([2**52, 2**52 + 1], [([1, 1], "<=", 1)]), alpha=1).value == 2**52 + 1


@pytest.mark.parametrize("unit", [1e-11, 1e-12 / 3])
def test_the_ground_truth_of_a_tiny_objective(unit):
    for seed in range(5):
        profits, weights = np.random.RandomState(seed).randint(1, 99, (2, 20)).tolist()
        rows = [(weights, "<=", sum(weights) // 2)]
        best = api.solve(api.Knapsack(profits, weights, [rows[0][2]]), alpha=1).value
        truth = find_optimum(as_instance(Most([unit * p for p in profits], rows)), Effort())
        assert truth.proven and truth.value == pytest.approx(unit * best, rel=1e-12, abs=0)


def test_a_solvers_tolerance_is_not_blamed_on_the_program():
    program = as_instance(Most([1, 1], [([0.5000004, 0.5], "<=", 1)]))
    run = run_baseline(program, "scip", 1, Limits())
    assert (run["status"], run["value"]) == ("optimal", 1)


def test_a_program_that_disagrees_with_evaluate_is_still_blamed():
    loose = {"program": lambda self: (self.objective, [])}
    program = api.problem("loose", maximise=True)(type("Loose", (Most,), loose))
    with pytest.raises(api.InputError, match=r"program of Loose allows \[1, 1\], but"):
        run_baseline(as_instance(program([1, 1], [([1, 1], "<=", 1)])), "scip", 1, Limits())
    with pytest.raises(api.InputError, match="the method round"):
        api.solve(program([1, 1], [([1, 1], "<=", 1)]))


def test_scip_alone_is_not_believed_that_there_is_no_solution(monkeypatch):
    for name in ("scip", "ortools_scip"):
        denial = backends.Answer(None, float("nan"), True, 1, 0, True)
        monkeypatch.setattr(backends, name, lambda *_, denial=denial, **__: denial)
    program = as_instance(Most([1] * 20, [([1] * 20, "<=", 3)]))
    assert find_optimum(program, Effort())[:2] == (3, True)
    assert run_baseline(program, "scip", 1, Limits())["status"] == "precision_limit"


@pytest.mark.parametrize("kind", [Least, Most])
def test_the_tolerance_is_a_relative_gap_for_negative_values_too(kind):
    weights = [47, 22, 82, 19, 85, 15, 89, 74, 26, 11, 86, 81, 16, 35]
    row = (weights, "<=" if kind is Least else ">=", sum(weights) // 2)
    program = kind([-weight - 10 for weight in weights], [row])
    rough = api.solve(program, **{"epsilon": 0.25} if kind is Least else {"alpha": 0.8})
    exact = api.refine(rough, **{"epsilon": 0} if kind is Least else {"alpha": 1})
    smaller, larger = sorted((-rough.value, -rough.bound))
    assert rough.status == "tolerance" and smaller < larger <= 1.25 * smaller
    assert rough.nodes < exact.nodes and exact.value == hard.optimum(program)


def test_an_lp_on_which_glop_cycles_gets_an_answer(tmp_path):
    (tmp_path / "endless.json").write_text(ENDLESS)
    (tmp_path / "most.py").write_text("from tests.support.hard_programs import Most")
    options = {"env": os.environ | {"PYTHONPATH": str(ROOT)}}
    process = start("solve", "endless.json", "--plugin", "most.py", "--alpha", 0.9, **options)
    try:
        assert "status" in process.communicate(timeout=60)[0] and process.returncode == 0
    finally:
        process.kill()


@pytest.fixture(scope="module")
def large_graph():
    stable_set = runpy.run_path(str(CONFIGS / "examples/stable_set.py"))["StableSet"]
    random = np.random.RandomState(0)
    edges = [(u, v) for u, v in random.randint(10_000, size=(60_000, 2)).tolist() if u != v]
    return stable_set(random.randint(1, 10, 10_000).tolist(), edges)


def test_a_large_lp_obeys_the_time_limit(large_graph):
    result = api.solve(large_graph, time_limit=1)
    assert result.status in ("time_limit", "no_solution") and result.bound > 10_000


def test_and_ctrl_c(large_graph, monkeypatch):
    from bnbexp.search import glop

    def interrupted(work, start=glop.in_background):
        threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
        return start(work)

    monkeypatch.setattr(glop, "in_background", interrupted)
    assert api.solve(large_graph).status == "interrupted"


def test_cp_sats_bound_is_taken_as_an_integer():
    rows = [([0, 2], ">=", 1), ([10**8 + 9, 10**8 + 13], "<=", 2 * 10**8 + 25)]
    rows.append(([10**8 + 8, 10**8 + 15], "<=", 2 * 10**8 + 23))
    program = Least([10**12 - 51, 10**12 + 55], rows)
    assert hard.check_baseline(program, 10**12 + 55, "cp-sat")["bound"] == 10**12 + 55
