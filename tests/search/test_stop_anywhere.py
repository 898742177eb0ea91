"""Wherever a search is stopped it tells the truth, and can go on. Work is counted, not timed."""

from random import Random

import pytest

from bnbexp.api import start_search
from bnbexp.custom.declare import as_instance
from bnbexp.problems import BUILT_IN, PROBLEMS
from bnbexp.search import certificate
from tests.custom import problems
from tests.support import stopping
from tests.support.odd_instances import odd_instance
from tests.support.routines import ALONE, AT_THE_NODES, noting, short_turns

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

UNITS = [*range(12), 14, 18, 24, 33, 48, 70, 110, 180]
SUITED = {name: dict.fromkeys(a.suited for a in ALONE if a.problem == name) for name in BUILT_IN}


def stop_everywhere(instance, best, ways=stopping.WAYS, **options):
    """The ways in which it was really stopped."""
    stopped = set()
    for way in ways:
        for units in UNITS:
            result = stopping.check_stopped(way, units, instance, best, **options)
            if result.status in ("optimal", "tolerance") and units > 3:
                break
            stopped |= set() if result.status in ("optimal", "tolerance") else {way}
    return stopped


@pytest.mark.parametrize("problem", BUILT_IN)
@pytest.mark.parametrize("preset", ["tuned", "paper"])
def test_a_preset(problem, preset):
    cases = [suited(Random(seed)) for suited in SUITED[problem] for seed in range(2)]
    cases += [odd_instance(problem, Random(seed), most=9) for seed in range(3)]
    stopped = set()
    for rank, (instance, best) in enumerate(cases):
        stopped |= stop_everywhere(instance, best, preset=preset, slack=rank % 2 / 100)
    assert {stopping.by_time, stopping.by_ctrl_c, *stopping.BEFORE_COMPILING} <= stopped
    assert preset == "tuned" or {stopping.by_nodes, stopping.by_memory} <= stopped


@pytest.mark.parametrize("alone", ALONE, ids=str)
def test_a_routine_alone(alone):
    with short_turns(share=10), noting() as noted:
        stopped = set()
        for seed in range(3):
            stopped |= stop_everywhere(*alone.suited(Random(seed)), **alone.axes)
    alone.check_that_it_ran(noted)
    assert {stopping.by_ctrl_c, *stopping.BEFORE_COMPILING} <= stopped


def test_every_routine_is_among_them():
    routines = {
        (p.name, i.axis)
        for p in PROBLEMS.values()
        for i in p.improvements
        if i.axis not in AT_THE_NODES
    }
    assert {(alone.problem, alone.switches.split()[-1]) for alone in ALONE} == routines


@pytest.mark.parametrize("bounding", ["RELAX", "LP"])
def test_a_users_problem(bounding):
    cover = problems.Cover([3, 1, 4, 1, 5, 9, 2], [(j, (j + 1) % 7) for j in range(7)])
    stopped = stop_everywhere(as_instance(cover), 9, bounding=bounding)
    assert stopping.by_time in stopped


@pytest.mark.parametrize("problem", BUILT_IN)
def test_a_new_search_knows_nothing(problem):
    axes = {"common_divisor": "off"} if "common_divisor" in PROBLEMS[problem].axes else {}
    search = start_search(PROBLEMS[problem].generate(6, 2, 0), "tuned", axes)
    child, infinity = search.child, float("inf")
    assert certificate.lowest_cost(search.tree) == child.bound == child.relaxed == -infinity
    assert child.incumbent == child.cutoff == search.progress.stopping_bound == infinity
