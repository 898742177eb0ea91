from dataclasses import replace
from functools import partial
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import refine, solve
from bnbexp.core.problem import SWITCH
from bnbexp.core.status import Limits
from bnbexp.core.variant import make_variant
from bnbexp.knapsack.problem import KNAPSACK
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.scheduling.problem import IDENTICAL, UNIFORM, UNRELATED
from bnbexp.search.driver import Search
from bnbexp.tuned import preset
from tests.support import brute_force
from tests.support.routines import ALONE, AT_THE_NODES
from tests.support.strategies import instances, orders

every_improvement = pytest.mark.parametrize(
    ("problem", "axis"),  # the others are routines, and have tests of their own
    [
        (name, i.axis)
        for name, p in PROBLEMS.items()
        for i in p.improvements
        if i.axis in AT_THE_NODES
    ],
)


def check_down_to_exact(instance, slack, **options):
    result = None
    for each in (slack, slack / 3, 0):
        ratio = 1 - each if instance.problem == "knapsack" else 1 + each
        tolerance = {"alpha": ratio} if instance.problem == "knapsack" else {"epsilon": each}
        result = refine(result, **tolerance) if result else solve(instance, **tolerance, **options)
        squared = options.get("profiles") in ("SIM", "EQ")
        brute_force.check(instance, result, ratio**2 if squared else ratio)
    assert result.status == "optimal"


slacks = st.sampled_from([0, 0.01, 0.05, 0.2])


@every_improvement
@settings(max_examples=80)
@given(st.data(), slacks)
def test_each_improvement_alone_keeps_the_certificate(problem, axis, data, slack):
    instance = data.draw(instances(problem))
    check_down_to_exact(instance, slack, preset="paper", profiles="NONE", **{axis: "on"})


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=150)
@given(st.data(), slacks, orders)
def test_all_together_keep_it(problem, data, slack, order):
    check_down_to_exact(data.draw(instances(problem)), slack, preset="tuned", **order)


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=150)
@given(st.data(), slacks, st.sampled_from([2, None]))
def test_any_mix_of_axes_keeps_it(problem, data, slack, limit):
    axes = {
        axis: data.draw(st.sampled_from(choices))
        for axis, choices in PROBLEMS[problem].axes.items()
        if choices[0] != "ours"  # the authors' details go with no improvement
    }
    axes["ties"] = axes["ties"].replace("authors", "newest")
    if PROBLEMS[problem].objection(axes):
        axes["profiles"] = "NONE"
    check_down_to_exact(data.draw(instances(problem)), slack, node_limit=limit, **axes)


@every_improvement
def test_each_improvement_of_the_tree_saves_nodes(problem, axis):
    own = PROBLEMS[problem]
    options = {"preset": "paper", "profiles": "NONE", "selection": "BFS", "node_limit": 50_000}
    options[own.tolerance] = 0.98 if own.maximise else 0.02
    off, on = (
        sum(solve(own.generate(11, 4, seed), **options, **{axis: s}).nodes for seed in range(20))
        for s in SWITCH
    )
    assert on < off


PAPERS = {problem.name: problem for problem in (KNAPSACK, UNRELATED, UNIFORM, IDENTICAL)}
ALONE_BY_PROBLEM = {alone.problem: alone for alone in ALONE}


@pytest.mark.parametrize("name", BUILT_IN)
def test_they_attach_in_any_order(name):
    problem, (instance, _) = PROBLEMS[name], ALONE_BY_PROBLEM[name].suited(Random(1))
    variant, courses = make_variant(problem, "tuned", {}), []
    for order in (1, -1):
        build = partial(preset._build, PAPERS[name], problem.improvements[::order])
        result = Search(replace(problem, build=build), instance, variant).run(
            float(problem.maximise), Limits()
        )
        courses.append((result.nodes, result.assignment, result.search.model.timer.work))
    assert courses[0] == courses[1] and courses[0][2] > 0
