"""Real numbers, any speeds, forbidden pairs, and NumPy's and pandas's containers."""

import itertools
import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Identical, InputError, Knapsack, RunError, Uniform, Unrelated, solve
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.truth import Effort, find_optimum
from tests.support import brute_force
from tests.support.commands import bnbexp, config


def real_instance(problem, random):
    n, m, top = random.randint(1, 6), random.randint(1, 3), 10 ** random.randint(-8, 8)

    def reals(count):
        return [
            random.choice([random.random(), random.random(), 1 / 3]) * top for _ in range(count)
        ]

    if problem == "knapsack":
        return Knapsack(reals(n), reals(n), [1.37 * room for room in reals(m)])
    if problem == "unrelated":
        rows = [[random.choice([t, t, t, None]) for t in reals(m - 1)] + reals(1) for _ in range(n)]
        return Unrelated(rows)
    if problem == "identical":
        return Identical(reals(n), m)
    speeds = [random.choice([random.uniform(1, 9), random.randint(1, 10**9)]) for _ in range(m)]
    return Uniform(reals(n), [min(speed, 999 * min(speeds)) for speed in speeds])


def exact_makespan(instance):
    def time(job, machine):
        if instance.problem == "unrelated":
            return Fraction(min(instance.times[job][machine], 1e99))
        return Fraction(instance.times[job]) / Fraction(instance.speeds[machine])

    return min(
        max(sum(time(j, i) for j, i in enumerate(plan) if i == own) for own in range(instance.m))
        for plan in itertools.product(range(instance.m), repeat=instance.n)
    )


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=60)
@given(st.randoms(use_true_random=True), st.sampled_from(["paper", "tuned"]))
def test_real_instances_enclose_the_exact_optimum(problem, random, preset):
    instance, own = real_instance(problem, random), PROBLEMS[problem]
    best = brute_force.optimum(instance) if own.maximise else exact_makespan(instance)
    result = solve(instance, preset=preset, **{own.tolerance: int(own.maximise)})
    assert result.status == "optimal" and result.value == instance.evaluate(result.assignment)
    assert own.sign * result.bound <= own.sign * best
    assert 0 < result.precision < 1e-6 and result.value == pytest.approx(best, rel=result.precision)
    assert find_optimum(instance, Effort()).value == pytest.approx(best, rel=1e-6)


@settings(max_examples=60)
@given(st.randoms(use_true_random=True), st.sampled_from(["paper", "tuned"]))
def test_speeds_with_a_huge_common_multiple_stay_exact(random, preset):
    speeds = random.sample([9973, 9967, 9949, 9941, 9931], 4)
    instance = Uniform([random.randint(1, 10**4) for _ in range(5)], speeds)
    assert not instance.scaled.whole_times
    for epsilon in (0.05, 0):
        result = solve(instance, epsilon=epsilon, preset=preset)
        brute_force.check(instance, result, (1 + epsilon) ** 2)
    assert result.precision == 0


@pytest.mark.parametrize(
    "speeds",
    [[2.37 + k / 100 for k in range(10)], range(81, 101), range(10**9, 10**9 + 1000)],
)
def test_ordinary_speeds(speeds):
    result = solve(Uniform(range(1, 2001), speeds), epsilon=0.2)
    assert result.status in ("optimal", "tolerance") and result.ratio <= 1.2


@pytest.mark.parametrize(
    ("instance", "value"),
    [
        (Identical(pd.DataFrame([8, 7, 6, 5]), 2), 13),
        (Unrelated(pd.DataFrame([[4, 7], [6, 3], [5, 5]])), 8),
        (Identical([0.1 + 0.2, 0.3], 2), 0.1 + 0.2),
        (Identical([1 / 3] * 6, np.array(2)), 1),
        (Identical(pd.Series([0.1, 0.2], dtype="float32"), 1), 0.3),
        (Identical(np.float32([123456792]), 1), 123456792),
        (Identical(np.array([2, 3], "timedelta64[m]"), 2), 180),
        (Identical(np.uint8([200, 200]), 1), 400),
        (Unrelated([[1, math.inf], [2, 3]]), 3),
        (Knapsack([6, 7], [0.1 + 0.2, 0.3], np.array(0.6)), 13),
    ],
)
def test_containers_are_read_as_their_data(instance, value):
    exact = {"alpha": 1} if instance.problem == "knapsack" else {"epsilon": 0}
    assert solve(pickle.loads(pickle.dumps(instance)), **exact).value == value


def test_a_solution_may_come_back_as_a_series():
    instance = Knapsack([6, 7], [2, 3], [3])
    for kind in (float, "Int64"):
        assert instance.evaluate(pd.Series([None, 0], dtype=kind)) == 7


def test_forbidden_pairs():
    frame = pd.DataFrame({"A": [1, None], "B": [None, None]}, ["x", "y"], dtype=float)
    with pytest.raises(InputError, match="job y is"):
        Unrelated(frame)
    with pytest.raises(RunError, match="job 0 is not allowed on machine 1"):
        Unrelated([[1, None]]).evaluate([1])


def test_a_study_of_real_instances_verifies(tmp_path):
    (tmp_path / "i.json").write_text(
        '{"times": [[0.30000000000000004, null], [0.2, 0.7], [1, 1.1]]}'
    )
    study = {
        "instances": {"files": "i.json"},
        "grid": {"epsilon": 0},
        "baselines": ["scip", "cp-sat"],
    }
    bnbexp("run", config(problem="unrelated", **study))
    assert "no breach" in bnbexp("verify")
