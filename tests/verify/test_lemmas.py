"""The paper's lemmas on real nodes, and each example of `docs/paper/remarks.md`."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from bnbexp import Identical, Knapsack, Uniform, Unrelated, solve
from bnbexp.core.problem import name_of
from bnbexp.core.variant import find_choice, make_variant
from bnbexp.knapsack import theory
from bnbexp.problems import PROBLEMS
from bnbexp.scheduling import lemmas, profiles
from bnbexp.verify.replay import Replay
from tests.support import plain_profiles
from tests.support.nodes import relax_node

CLOSE = {"times": (8000, 10_000)}


def replayed(instance, tolerance, **axes):
    problem = PROBLEMS[instance.problem]
    chosen = {axis: find_choice(problem, axis, name) for axis, name in axes.items()}
    titles = {a: name_of(c) for a, c in make_variant(problem, "paper", chosen).items()}
    row = {"problem": problem.name, "solver": "bnb", "titles": titles, **titles, "repeat": 0}
    replay = Replay(instance, row | {problem.tolerance: tolerance, "nodes": 300, "status": ""})
    replay.run(300)
    return replay


def outcome(lemma, problem, tolerance, size=(9, 3), parameters=CLOSE, **axes):
    """At how many nodes it was checked, and on how many instances it failed."""
    checked = failed = 0
    for seed in range(4):
        replay = replayed(PROBLEMS[problem].generate(*size, seed, **parameters), tolerance, **axes)
        checked += sum(n for fact, n in replay.checked.items() if fact.startswith(f"{lemma}:"))
        failed += any(fact.startswith(f"{lemma}:") for fact in replay.breaches)
    return checked, failed


def spoiling(monkeypatch, change):
    """The checks are shown changed nodes."""
    look = Replay._look
    monkeypatch.setattr(Replay, "_look", lambda replay: change(look(replay)))


@pytest.mark.parametrize(
    ("lemma", "problem", "scheme"),
    [
        *((f"Lemma {number}", "uniform", "NEAR") for number in (6, 7, 8)),
        ("Lemma 7", "identical", "SIM"),
        ("Lemma 11", "identical", "EQ"),
        ("Lemma 12", "identical", "EQ"),
    ],
)
def test_it_holds_on_real_nodes(lemma, problem, scheme):
    checked, failed = outcome(lemma, problem, 0.02, (10, 3), profiles=scheme)
    assert checked > 30 and not failed


def test_lemma_7_fails_if_the_distance_is_too_wide(monkeypatch):
    set_near = profiles.set_near
    monkeypatch.setattr(profiles, "set_near", lambda node, e, bound: set_near(node, 4 * e, bound))
    assert outcome("Lemma 7", "identical", 0.02, (10, 3), profiles="NEAR")[1]


def test_lemma_11_fails_if_lengths_are_rounded_too_far(monkeypatch):
    round_to = profiles.set_equivalent
    monkeypatch.setattr(profiles, "set_equivalent", lambda r, p, e, b: round_to(r, p, 5 * e, b))
    assert outcome("Lemma 11", "identical", 0.02, (10, 3), profiles="EQ")[1]


@pytest.mark.parametrize(("lemma", "scheme"), [("Lemma 8", "NEAR"), ("Lemma 12", "EQ")])
def test_lemmas_8_and_12_fail_on_wrong_bounds(lemma, scheme, monkeypatch):
    spoiling(monkeypatch, lambda n: n._replace(bound=n.bound * (1 + n.is_held / 10)))
    assert outcome(lemma, "identical", 0.02, (10, 3), profiles=scheme)[1]


def test_lemma_6_on_every_small_support_and_it_needs_both_conditions():
    supports = [dict.fromkeys(s, 1) for k in (2, 3) for s in itertools.combinations(range(4), k)]
    verdicts = Counter()
    for count in (1, 2, 3):
        for splits in itertools.combinations_with_replacement(supports, count):
            for has_room in itertools.product((False, True), repeat=4):
                is_vertex = lemmas.is_vertex(splits, has_room)
                assert is_vertex == lemmas.has_the_form_of_a_vertex(splits, has_room)
                is_forest = lemmas.has_the_form_of_a_vertex(splits, [False] * 4)
                verdicts[is_forest, is_vertex] += 1
    assert verdicts.keys() == {(False, False), (True, False), (True, True)}


def test_the_check_of_lemma_6_fails_with_a_wrong_characterisation(monkeypatch):
    monkeypatch.setattr(lemmas, "has_the_form_of_a_vertex", lambda splits, room: not any(room))
    monkeypatch.setattr(lemmas, "_lemma_6_holds", lemmas._lemma_6_holds.__wrapped__)
    assert outcome("Lemma 6", "uniform", 0.02)[1]


def test_lemma_3_holds_on_real_nodes_and_fails_if_k_branches(monkeypatch):
    checked, failed = outcome("Lemma 3", "knapsack", 0.97, (10, 3), {})
    assert checked > 30 and not failed
    crumbs_first = Knapsack([2] * 6 + [1000] * 3, [1] * 6 + [1000] * 3, [1900])
    monkeypatch.setitem(theory._HUB_CE, "branching", ("K",))
    assert any("Lemma 3" in fact for fact in replayed(crumbs_first, 0.9, branching="K").breaches)


def test_lemma_9_holds_on_real_nodes_and_fails_for_other_pivots(monkeypatch):
    study = ("Lemma 9", "knapsack", 0.999, (20, 1), {"weights": (1, 99), "profits": (1, 99)})
    checked, failed = outcome(*study)
    assert checked > 15 and not failed
    spoiling(monkeypatch, lambda node: node._replace(branch=node.branch and 0))
    assert outcome(*study)[1]


def test_lemma_9_does_not_extend_to_a_search_that_drops_items():
    trace = solve(Knapsack([8, 21, 30, 10], [1, 3, 5, 2], [7]), alpha=1, preset="paper", trace=True)
    made = trace.trace
    (packed,) = made[(made.parent == 0) & (made.choice == 0)].itertuples()
    assert (packed.item, set(made.item[made.parent == packed.node])) == (2, {3})


def test_lemma_7_overlooks_pruning():
    lengths, epsilon = [23, 20, 20, 19], 0.3
    full = plain_profiles.search(lengths, [1, 1], 0)[3]
    similar = plain_profiles.search(lengths, [1, 1], epsilon, stops_early=False)[3]
    step = epsilon * full[0].bound / len(lengths)
    assert (23, 40) in [node.profile for node in full if node.depth == 3]
    assert [node.profile for node in similar if node.depth == 3] == [(40, 23)]
    assert not plain_profiles.are_similar((23, 40), (40, 23), 3 * step)
    children = [(40 + 19, 23), (40, 23 + 19)]  # all that are made at the last level
    assert not any(plain_profiles.are_similar((23, 59), each, 4 * step) for each in children)


def two_nodes(lengths, first, second, rounding):
    instance = Identical(lengths, 2)
    nodes = [relax_node(instance, list(enumerate(m)), rounding=rounding) for m in (first, second)]
    assert nodes[0].bound == nodes[1].bound
    return tuple(instance.evaluate(node.schedule) for node in nodes)


def test_lemma_8_fails_for_the_values_of_one_matching_but_not_of_the_best():
    assert two_nodes([7, 5, 5, 5], [1, 0], [0, 1], "LST") == (15, 12)
    assert 7 - 5 <= 2 * 0.4 * 11 / 4 < 15 - 12
    assert two_nodes([7, 5, 5, 5], [1, 0], [0, 1], "BM") == (12, 12)


def test_lemma_12_fails_for_the_values_of_one_matching_but_not_of_the_best():
    assert two_nodes([3, 3, 2], [0], [1], "LST") == (6, 5)
    assert two_nodes([3, 3, 2], [0], [1], "BM") == (5, 5)


def test_lemma_5_overlooks_a_longest_job_that_is_allowed_on_one_machine_only():
    assert relax_node(Uniform([6, 4], [2, 1]), []).bound == 4 < 6 / 1
    assert fractional_at_some_vertex([[2, 4]], [4 - 6 // 2, 4]) == {0}


def test_an_fptas_for_two_knapsacks_would_decide_partition():
    random, answers = np.random.default_rng(0), set()
    for numbers in (2 * random.integers(1, 12, (30, 6))).tolist():
        half = sum(numbers) // 2
        subsets = itertools.product((0, 1), repeat=6)
        has_partition = any(np.dot(numbers, subset) == half for subset in subsets)
        result = solve(Knapsack([1] * 6, numbers, [half, half]), alpha=1 - 1 / 7, preset="paper")
        assert (result.value == 6) == has_partition
        answers.add(has_partition)
    assert answers == {True, False}


def test_algorithm_2_as_printed_returns_the_wrong_node():
    instance = Knapsack([10, 12, 7, 8, 3], [4, 6, 4, 5, 3], [13])
    trace = solve(instance, alpha=0.9, preset="paper", trace=True).trace
    leaves = trace[~trace.node.isin(trace.parent)]
    assert leaves.value[leaves.bound.idxmax()] == 22 < 0.9 * solve(instance, alpha=1).value
    assert leaves.value.max() == 25


def fractional_at_some_vertex(times, room):
    """Of the polyhedron in which machine i has room[i] left, by trying every basis."""
    n, m = len(times), len(room)
    pairs = [(job, i) for job in range(n) for i in range(m) if room[i]]
    matrix = np.zeros((n + m, len(pairs) + m))
    for column, (job, machine) in enumerate(pairs):
        matrix[job, column], matrix[n + machine, column] = 1, times[job][machine]
    matrix[n:, len(pairs) :], found = np.eye(m), set()
    for basis in map(list, itertools.combinations(range(matrix.shape[1]), n + m)):
        if abs(np.linalg.det(matrix[:, basis])) > 0.5:
            x = np.linalg.solve(matrix[:, basis], [1] * n + room)
            x = [Fraction(value).limit_denominator(1000) for value in x]
            if min(x) >= 0:
                shares = zip(basis, x, strict=True)
                found |= {pairs[c][0] for c, share in shares if c < len(pairs) and share % 1}
    return found


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize(("on_the_first", "holds"), [((1, 4), True), ((3, 3), False)])
def test_section_4s_example_needs_the_last_job_to_be_the_pivot(k, on_the_first, holds):
    times = [[3 * k + 2] * 3, *[[on_the_first[0], 3, 3]] * (2 * k), [on_the_first[1], 2, 2]]
    assert relax_node(Unrelated(times), [(0, 0)]).bound == 3 * k + 2
    pivot = max(range(2 * k + 1), key=lambda job: min(times[1 + job]))
    fractional = fractional_at_some_vertex(times[1:], [0, 3 * k + 2, 3 * k + 2])
    assert fractional == set(range(2 * k)) and (pivot not in fractional) == holds
