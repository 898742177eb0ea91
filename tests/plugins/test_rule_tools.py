"""Parameters, state, seeds, probes, traces and starts."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bnbexp as api
from bnbexp import InputError, branching_rule, rounding_rule, selection_rule, solve
from bnbexp.problems import PROBLEMS
from tests.custom import problems
from tests.support import brute_force
from tests.support.commands import bnbexp

PAPER = {"preset": "paper", "profiles": "NONE"}


def instance_of(problem, seed=1):
    return (
        PROBLEMS[problem].generate(9, 3, seed)
        if problem != "cover"
        else problems.costly(8, 1, seed)
    )


def exactly(problem):
    return PAPER | ({"alpha": 1} if problem == "knapsack" else {"epsilon": 0})


def blend(node, w=0.0):
    return node.bound + w * node.depth


def strong(node):
    best, highest = node.fractional[0], -np.inf
    for item in node.fractional:
        score = node.probe(item).sum() + node.shares[0].max() + node.depth + node.incumbent
        if score > highest:
            best, highest = item, score
    return best


def lottery(node):
    return np.random.random()


@pytest.mark.parametrize("compile", [True, False])
def test_a_parameter_is_the_constant_that_it_stands_for(compile):
    rule, instance = selection_rule(compile=compile)(blend), PROBLEMS["knapsack"].generate(30, 5, 2)
    nodes = [
        solve(instance, preset="paper", node_limit=500, selection=s).nodes
        for s in (rule, {rule: {"w": 1e6}}, "HUB")
    ]
    assert nodes[0] == nodes[2] != nodes[1]
    with pytest.raises(InputError, match="unknown parameter 'v'"):
        solve(instance, selection={rule: {"v": 1}})


@pytest.mark.parametrize("problem", ["knapsack", "unrelated", "uniform"])
def test_a_probing_rule_is_the_same_plain_and_compiled(problem):
    instance = instance_of(problem)
    results = [
        solve(instance, branching=branching_rule(problem, compile=c)(strong), **exactly(problem))
        for c in (True, False)
    ]
    assert len({(r.nodes, r.probes, r.value) for r in results}) == 1 and results[0].probes > 1
    brute_force.check(instance, results[0], 1)


@pytest.mark.parametrize("problem", [*list(PROBLEMS)[:4], "cover"])
def test_a_probe_gives_the_bounds_of_the_children_and_changes_nothing(problem):
    probed = []

    def first(node):
        return list(node.free).index(True)

    def probing(node):
        node.probe(len(node.free) - 1 - list(node.free)[::-1].index(True))
        probed.append(list(node.probe(first(node))))
        if problem != "cover":
            assert (
                node.shares.shape[0] == len(node.fractional)
                and (node.shares.sum(axis=1) <= 1 + 1e-9).all()
            )
            assert problem == "knapsack" or np.allclose(node.shares.sum(axis=1), 1)
        return first(node)

    plain, result = (
        solve(
            instance_of(problem),
            branching=branching_rule(problem, compile=False)(f),
            trace=True,
            **exactly(problem),
        )
        for f in (first, probing)
    )
    pd.testing.assert_frame_equal(plain.trace, result.trace)
    trace, compared = result.trace, 0
    for bounds, node in zip(probed, trace.node[trace.fate.isin(["branched", "open"])], strict=True):
        children = trace[trace.parent == node]
        assert len(children) in (0, len(bounds))
        for bound, child in zip(bounds, children.itertuples(), strict=False):
            compared += child.fate != "pruned"
            assert child.fate == "pruned" or bound == pytest.approx(child.bound)
    assert compared and result.probes == 2 * len(probed)


def test_a_class_is_made_anew_for_each_run_and_its_faults_are_named():
    @selection_rule(compile=False)
    class Countdown:
        def __init__(self, left=10**6):
            self.left = left

        def __call__(self, node):
            self.left -= 1
            return 1 / self.left

    instance = instance_of("knapsack")
    assert (
        len({solve(instance, alpha=1, selection=Countdown, **PAPER).nodes for _ in range(2)}) == 1
    )
    with pytest.raises(InputError, match=r"COUNTDOWN\(left=2\) raised an error.*ZeroDivisionError"):
        solve(instance, alpha=1, selection={Countdown: {"left": 2}}, **PAPER)
    for answer, words in (([0] * 9, "overfills"), ("no", "must return a list of integers")):
        with pytest.raises(InputError, match=words):
            solve(
                instance,
                rounding=rounding_rule("knapsack", compile=False)(
                    lambda node, a=answer: a if a else 0
                ),
                **PAPER,
            )
    with pytest.raises(InputError, match="add compile=False"):
        solve(instance, selection=selection_rule(lambda node: Path("x").stat().st_size))


@pytest.mark.parametrize("compile", [True, False])
def test_random_numbers_follow_the_seed(compile):
    rule, instance = (
        selection_rule(compile=compile)(lottery),
        PROBLEMS["knapsack"].generate(14, 4, 0),
    )
    nodes = [
        solve(instance, alpha=1, selection=rule, seed=seed, **PAPER).nodes
        for seed in (0, 1, 2, 0, 1, 2)
    ]
    assert nodes[:3] == nodes[3:] and len(set(nodes)) > 1


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("problem", list(PROBLEMS)[:4])
def test_the_trace_is_the_search(problem, preset):
    instance, options = (
        PROBLEMS[problem].generate(12, 5, 3),
        exactly(problem) | {"preset": preset, "node_limit": 300},
    )
    plain, result = solve(instance, **options), solve(instance, trace=True, **options)
    trace, sign = result.trace, PROBLEMS[problem].sign
    assert (plain.nodes, plain.value, plain.bound, plain.trace) == (
        result.nodes,
        result.value,
        result.bound,
        None,
    )
    assert sorted(trace.selected.dropna()) == list(range(1, result.nodes))
    assert (trace.fate == "branched").sum() == result.nodes - 1
    children = trace.dropna(subset="parent")
    parents = trace.loc[children.parent]
    assert (parents.depth.to_numpy() + 1 == children.depth).all() and (
        parents.fate == "branched"
    ).all()
    assert (sign * parents.bound.to_numpy() <= sign * children.bound).all()
    assert (sign * (trace.bound - trace.incumbent))[trace.fate == "pruned"].ge(0).all()


def test_a_start_is_checked_and_used():
    instance = PROBLEMS["knapsack"].generate(14, 4, 0)
    options = {"alpha": 1, "selection": "DFS", "preset": "paper"}
    cold = solve(instance, **options)
    assert solve(instance, start=cold.assignment, node_limit=1, **options).value == cold.value
    assert solve(instance, start=cold.assignment, **options).nodes < cold.nodes
    with pytest.raises(InputError, match="start is no feasible solution: .*overfills"):
        solve(instance, start=[0] * 14)
    Path("i.json").write_text('{"profits": [7, 5, 5], "weights": [6, 5, 5], "capacities": [10]}')
    Path("best.json").write_text(
        bnbexp("solve", "i.json", "--json", "--preset=paper", "--trace", "t.csv")
    )
    assert "pruned" in set(pd.read_csv("t.csv").fate)
    assert "value       10\n" in bnbexp(
        "solve", "i.json", "--start=best.json", "--preset=paper", "--node-limit=1"
    )
    assert "pruned" in [text.get_text() for text in api.plot_tree(cold).get_legend().texts]
