import itertools
import re

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import (
    Identical,
    InputError,
    bounding_rule,
    branching_rule,
    refine,
    rounding_rule,
    selection_rule,
    solve,
)
from bnbexp.config.plugins import read_plugin, rules_of
from bnbexp.problems import PROBLEMS
from tests.support import brute_force
from tests.support.places import CONFIGS
from tests.support.strategies import instances

SCHEDULING = ("unrelated", "uniform", "identical")
PLAIN = {"preset": "paper", "profiles": "NONE"}
EXAMPLES = {r.name: r for r in rules_of((read_plugin(CONFIGS / "examples/my_rules.py"),))}
SIGN = 1


def exactly(instance, **axes):
    problem = PROBLEMS[instance.problem]
    return solve(instance, **{problem.tolerance: int(problem.maximise)}, **PLAIN, **axes)


@rounding_rule(*SCHEDULING)
def copy_of_as(node):
    schedule = node.assignment.copy()
    for job in node.fractional:
        schedule[job] = np.argmin(node.times[job])
    return schedule


@bounding_rule(*SCHEDULING)
def earliest_end(node):
    """No free job can end before it does on its best machine."""
    bound = 0
    for job in np.flatnonzero(node.free):
        bound = max(bound, (node.loads + node.times[job]).min())
    return bound


def test_a_copy_of_as_makes_its_nodes():
    for seed in range(5):
        instance = PROBLEMS["unrelated"].generate(20, 4, seed)
        ours, copy = exactly(instance), exactly(instance, rounding=copy_of_as)
        assert (copy.nodes, copy.assignment, copy.bound_rule) == (ours.nodes, ours.assignment, None)


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=100)
@given(st.data())
def test_sound_rules_keep_the_certificate(problem, data):
    own = (EXAMPLES["U2"], EXAMPLES["FILL_UP"]) if problem == "knapsack" else ()
    bounding, rounding = own or (earliest_end, copy_of_as)
    instance = data.draw(instances(problem))
    result = exactly(instance, bounding=bounding, rounding=rounding)
    brute_force.check(instance, result, 1)
    assert result.bound_rule == bounding.name


@pytest.mark.parametrize(("problem", "rule"), [("knapsack", "U2"), ("identical", earliest_end)])
def test_a_tighter_bound_saves_nodes(problem, rule):
    cases = [PROBLEMS[problem].generate(9, 3, seed) for seed in range(10)]
    own = sum(exactly(case, bounding=EXAMPLES.get(rule, rule)).nodes for case in cases)
    assert own < sum(exactly(case).nodes for case in cases)


@rounding_rule("knapsack")
def sees_the_lp_of_a_knapsack(node):
    profit = float(node.profits[node.assignment >= 0].sum())
    profit += (node.shares.sum(axis=1) * node.profits[node.fractional]).sum()
    if abs(profit - node.bound) > 1e-6:
        raise ValueError("this is not the relaxation's solution")
    return node.assignment


@rounding_rule(*SCHEDULING)
def sees_the_lp_of_a_schedule(node):
    loads, schedule = np.zeros(len(node.loads)), node.assignment.copy()
    for job in np.flatnonzero(schedule >= 0):
        loads[schedule[job]] += node.times[job, schedule[job]]
    for rank, job in enumerate(node.fractional):
        if node.shares[rank].min() < -1e-9 or node.shares[rank].max() >= 1:
            raise ValueError("this job is not split")
        loads += node.shares[rank] * node.times[job]
        schedule[job] = np.argmax(node.shares[rank])
    if loads.max() > node.bound + 1e-6:
        raise ValueError("this is not the relaxation's solution")
    return schedule


@pytest.mark.parametrize(("problem", "seed"), list(itertools.product(PROBLEMS, range(4))))
def test_a_rounding_rule_gets_the_relaxations_solution(problem, seed):
    rule = sees_the_lp_of_a_knapsack if problem == "knapsack" else sees_the_lp_of_a_schedule
    instance = PROBLEMS[problem].generate(8, 3, seed)
    brute_force.check(instance, exactly(instance, rounding=rule), 1)


@rounding_rule("knapsack")
def overfills(node):
    return np.zeros(len(node.free), np.int64)


@rounding_rule(*SCHEDULING)
def leaves_jobs(node):
    return node.assignment


@rounding_rule("knapsack")
def too_short(node):
    return node.assignment[1:]


@rounding_rule("knapsack")
def no_array(node):
    return 1


@bounding_rule("knapsack")
def too_low(node):
    return node.bound / 2


@bounding_rule(*SCHEDULING)
def too_high(node):
    return 3 * node.bound


@bounding_rule("knapsack")
def raises(node):
    item = node.fractional[0]
    return node.profits[item + 999]


@bounding_rule("knapsack")
def misspelt(node):
    return node.profit


@pytest.mark.parametrize(
    ("problem", "rule", "words"),
    [
        ("knapsack", overfills, "no feasible solution: the solution overfills knapsack 0"),
        ("unrelated", leaves_jobs, "no machine"),
        ("uniform", leaves_jobs, "no machine"),
        ("knapsack", too_short, "8 entries, not 9"),
        ("knapsack", no_array, "does not compile: it must always return an array of integers"),
        ("knapsack", too_low, "gave a false bound"),
        ("identical", too_high, "gave a false bound"),
        ("knapsack", raises, f"IndexError at line {raises.function.__code__.co_firstlineno + 3}"),
        ("knapsack", misspelt, f"compile at line {misspelt.function.__code__.co_firstlineno + 2}"),
        ("unrelated", too_low, "is no bounding for unrelated"),
    ],
)
def test_a_faulty_rule_is_named_with_its_file_and_line(problem, rule, words):
    with pytest.raises(InputError, match=re.escape(words)) as raised:
        exactly(PROBLEMS[problem].generate(9, 3, 0), **{rule.axis: rule})
    line = rule.function.__code__.co_firstlineno
    assert f"test_own_rules.py, line {line}: the {rule.axis} rule {rule.name}" in str(raised.value)


def test_a_rule_is_not_taken_for_the_built_in_one_of_its_name():
    @branching_rule("identical")
    def lj(node):
        return np.flatnonzero(node.free)[-1]

    instance = Identical([29, 24, 17, 16], 3)
    with pytest.raises(InputError, match="not your own rule LJ"):
        solve(instance, epsilon=0, preset="paper", branching=lj)
    assert exactly(instance, branching=lj).value == 33


def plain_helper(depth):
    return SIGN * depth


@numba.njit
def compiled_helper(depth):
    return SIGN * depth


@pytest.mark.parametrize(
    "function",
    [
        lambda node: SIGN * node.depth,
        lambda node: plain_helper(node.depth),
        lambda node: compiled_helper(node.depth),
    ],
)
def test_a_rule_sees_a_globals_present_value(function, monkeypatch):
    instance, rule = PROBLEMS["knapsack"].generate(15, 3, 0), selection_rule(function)
    expected = {sign: exactly(instance, selection=s).nodes for sign, s in ((1, "DFS"), (-1, "BFS"))}
    assert expected[1] != expected[-1]
    for sign in (1, -1, 1):
        monkeypatch.setitem(globals(), "SIGN", sign)
        assert exactly(instance, selection=rule).nodes == expected[sign]


def test_a_rule_sees_a_captured_arrays_present_content():
    instance, weights = PROBLEMS["knapsack"].generate(15, 3, 0), np.ones(1)
    rule = selection_rule(lambda node: weights[0] * node.depth)
    for weights[0], same in ((1, "DFS"), (-1, "BFS")):
        assert exactly(instance, selection=rule).nodes == exactly(instance, selection=same).nodes


def test_a_rule_that_raises_loses_no_child():
    rule = selection_rule(lambda node: 1 / (node.depth - 2))
    result = solve(Identical([13, 14, 2, 9, 17], 2), epsilon=1, selection=rule, **PLAIN)
    for _ in range(5):
        with pytest.raises(InputError, match="ZeroDivision|FloatingPoint"):
            refine(result, epsilon=0)
    assert result.search.bound <= 28
