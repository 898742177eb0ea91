"""Continuous variables: the search, the ground truth and the solvers, against brute force."""

import runpy
from collections import Counter
from random import Random

import numpy as np
import pytest

import bnbexp as api
from bnbexp.core.status import Limits
from bnbexp.custom.declare import as_instance
from bnbexp.custom.instance import UsersInstance
from bnbexp.solvers.baselines import run_baseline
from bnbexp.solvers.truth import Effort, find_optimum
from tests.support.mixed_programs import Mixed, mixed_program
from tests.support.places import CONFIGS


def check(best, status, value, bound):
    if best is None:
        assert value is None and status in ("infeasible", "precision_limit")
        return
    noise = 1e-9 * abs(best)
    assert status != "infeasible" and (bound is None or bound <= best + noise)
    assert status != "optimal" or value <= best + noise


def test_the_search():
    for seed in range(60):
        program, best = mixed_program(Random(seed))
        result = api.solve(program, epsilon=0)
        check(best, result.status, result.value, result.bound)
        assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_the_baselines_and_the_ground_truth(solver, monkeypatch):
    monkeypatch.setattr(UsersInstance, "solutions_to_try", 0)
    seen = Counter()
    for seed in range(50):
        program, best = mixed_program(Random(seed))
        record = run_baseline(as_instance(program), solver, 0.01, Limits(seconds=5))
        check(best, record["status"], record["value"], record["bound"])
        truth = find_optimum(as_instance(program), Effort(solver, 5))
        assert not truth.proven or truth.value == (best and pytest.approx(best, rel=1e-9))
        seen.update([record["status"], f"proven {truth.proven}"])
    assert seen["optimal"] + seen["tolerance"] + seen["infeasible"] >= 48, seen
    assert seen["proven True"] >= 35, seen


@pytest.mark.parametrize("kind", [int, float, lambda time: int(time * 10**7)])
def test_the_makespan_gets_a_proved_optimum_beyond_enumeration(kind):
    times = [list(map(kind, job)) for job in np.random.RandomState(0).uniform(1, 99, (12, 3))]
    instance = as_instance(runpy.run_path(str(CONFIGS / "examples/makespan.py"))["Makespan"](times))
    truth, best = find_optimum(instance, Effort()), api.solve(api.Unrelated(times), epsilon=0).value
    assert truth.proven and truth.value == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("ranges", [{}, {"T": (0, float("inf"))}, {"T": (2, 1)}, {"T": 5}])
def test_a_range_must_be_finite(ranges):
    program = Mixed([1], [([1], 0, 1)], 0, 9, None, 0)
    program.continuous = ranges
    with pytest.raises(api.InputError, match="the method program .* 'T' needs"):
        api.solve(program)
