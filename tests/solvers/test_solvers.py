import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import Knapsack
from bnbexp.core.status import Limits
from bnbexp.knapsack import mip
from bnbexp.problems import PROBLEMS
from bnbexp.solvers import backends, baselines
from bnbexp.solvers.baselines import baselines_of, run_baseline, solver_gap
from bnbexp.solvers.truth import SOLVERS, Effort, find_optimum
from tests.support import brute_force
from tests.support.strategies import PRESOLVE_TRAP, at_any_scale, instances


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=60)
@given(st.data(), st.sampled_from([0, 0.01]))
def test_every_solver_is_right_from_one_to_ten_to_the_twelve(problem, data, slack):
    instance = data.draw(at_any_scale(problem))
    best, own = brute_force.optimum(instance), PROBLEMS[problem]
    for solver in SOLVERS:
        assert find_optimum(instance, Effort(solver, 60))[:2] == (best, True)
    for solver in set(baselines_of(own)).difference(own.baselines if instance.m > 1 else ()):
        run = run_baseline(instance, solver, 1 - slack if own.maximise else slack, Limits())
        assert instance.evaluate(run["assignment"]) == run["value"]
        assert own.sign * run["bound"] <= own.sign * best <= own.sign * run["value"], solver
        assert run["status"] != "time_limit" and (
            run["status"] != "optimal" or run["value"] == best
        )


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_instance_on_which_presolve_errs(solver):
    assert find_optimum(PRESOLVE_TRAP, Effort(solver))[:2] == (95853312788, True)


@pytest.mark.parametrize("solver", baselines_of(PROBLEMS["knapsack"]))
def test_two_items_that_miss_by_one(solver):
    run = run_baseline(Knapsack([1, 1], [1000001] * 2, [2000001]), solver, 1, Limits())
    assert (run["status"], run["value"]) == ("optimal", 1)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=25)
@given(st.data())
def test_the_ground_truth_equals_brute_force(problem, solver, data):
    instance = data.draw(instances(problem))
    truth = find_optimum(instance, Effort(solver, 60))
    assert truth.proven
    assert truth.value == instance.evaluate(truth.assignment) == brute_force.optimum(instance)


@pytest.mark.parametrize("seed", range(15))
def test_the_arc_flow_model_equals_brute_force(seed):
    instance = PROBLEMS["knapsack"].generate(9, 3, seed, weights=(0, 9))
    model = mip.arc_flow_model(instance)
    assignment = model.decode(backends.ortools_scip(model, 60).values)
    assert instance.evaluate(assignment) == brute_force.optimum(instance)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_optimum_cut_short_is_not_proved(solver):
    instance = PROBLEMS["unrelated"].generate(100, 15, 0, "job_correlated")
    truth = find_optimum(instance, Effort(solver, 0.05))
    assert not truth.proven
    assert truth.settles(Effort(solver, 0.05)) and not truth.settles(Effort(solver, 1))


def test_gaps_are_converted_to_each_solvers_own_definition():
    value, bound = 80, 100  # alpha 0.8
    assert solver_gap("scip", True, 0.8) == pytest.approx((bound - value) / min(value, bound))
    assert solver_gap("cp-sat", True, 0.8) == pytest.approx((bound - value) / value)
    value, bound = 125, 100  # epsilon 0.25
    assert solver_gap("scip", False, 0.25) == pytest.approx((value - bound) / min(value, bound))
    assert solver_gap("cp-sat", False, 0.25) == pytest.approx((value - bound) / value)


@pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
@pytest.mark.parametrize("solver", baselines.SOLVERS)
def test_baselines_keep_the_same_promise(problem, solver):
    tolerance = 0.9 if problem.maximise else 0.1
    for seed in range(4):
        instance = problem.generate(8, 3, seed)
        run = run_baseline(instance, solver, tolerance, Limits())
        low, high = sorted((run["value"], run["bound"]))
        assert run["status"] in ("optimal", "tolerance")
        assert low <= brute_force.optimum(instance) <= high
        assert low >= 0.9 * high if problem.maximise else high <= 1.1 * low


def test_plain_scip_stops_at_the_node_limit():
    run = run_baseline(PROBLEMS["unrelated"].generate(50, 10, 0), "scip-plain", 0.01, Limits(20))
    assert (run["status"], run["nodes"]) == ("node_limit", 20)
