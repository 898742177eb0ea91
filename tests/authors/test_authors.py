"""The preset `authors`, and each of its details alone."""

import functools
import heapq
import subprocess
import sys
from pathlib import Path

import numpy as np
import pyscipopt
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import InputError, Knapsack, solve
from bnbexp.api import start_search
from bnbexp.authors import branching, heap, scip_lp
from bnbexp.problems import PROBLEMS
from tests.support import brute_force
from tests.support.commands import bnbexp, config, runs
from tests.support.places import CONFIGS, OUTSIDE, PUBLISHED, ROOT, needs_outside_data
from tests.support.strategies import instances
from tests.verify.test_verify import forge

DETAILS = [
    (name, axis)
    for name in ("knapsack", "unrelated")
    for axis in ("preset", *PROBLEMS[name].presets["authors"])
]


def run_sizes(name, sizes):
    study = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    block = study["instances"][0] if "knapsack" in name else study["instances"]
    bnbexp("run", config(**study | {"instances": block | {"sizes": sizes}}))


@pytest.mark.parametrize(
    ("name", "sizes"),
    [("authors-knapsack", [[10, 2], [10, 5], [50, 5]]), ("authors-scheduling", [[5, 2], [10, 2]])],
)
def test_the_rows_are_the_published_ones(name, sizes):
    run_sizes(name, sizes)
    assert bnbexp("verify").count("equal to the 1,") == len(sizes)
    assert {row["scip_version"] != "" for row in runs()} == {"scheduling" in name}


def test_one_changed_row_fails_the_check_and_the_report_says_so():
    run_sizes("authors-knapsack", [[5, 2]])
    bnbexp("report")
    assert (
        "1,080 of our runs are equal to the published rows"
        in Path("results/report.html").read_text()
    )
    forge(lambda _, run: run.update(nodes=run["nodes"] + 1))
    assert "(5, 2): NOT equal to the 1,080 published rows" in bnbexp("verify", status=1)
    if PUBLISHED["knapsack"].exists():
        output = bnbexp(
            "compare",
            "results",
            OUTSIDE / "published/all-seeds" / PUBLISHED["knapsack"].name,
            status=1,
        )
        assert "1,079 of 1,080 rows are equal" in output and "nodes published" in output


@needs_outside_data
def test_the_shipped_digests_are_those_of_the_published_files():
    files = sorted((OUTSIDE / "published/all-seeds").glob("*.csv"))
    subprocess.run(
        [sys.executable, ROOT / "scripts/digest_published.py", *files, "--check"], check=True
    )


def test_the_report_has_a_row_for_each_step():
    run_sizes("details-knapsack", [[10, 5]])
    bnbexp("report")
    steps = Path("results/report-tables/details-knapsack.csv").read_text().splitlines()
    assert len(steps) == 6 and steps[-1].startswith("bounds summed in floats,100.0,100.0")
    assert float(steps[1].split(",")[1]) < 100


@pytest.mark.parametrize(("problem", "axis"), DETAILS)
@settings(max_examples=25)
@given(st.data(), st.sampled_from([0, 0.03]), st.sampled_from(["DFS", "BFS", None]))
def test_each_detail_keeps_the_guarantee(problem, axis, data, slack, selection):
    instance, known = data.draw(instances(problem)), PROBLEMS[problem]
    tolerance = 1 - slack if known.maximise else slack
    axes = {"preset": "paper", axis: "authors"} | ({"selection": selection} if selection else {})
    axes |= {} if known.maximise else {"bounding": data.draw(st.sampled_from(["BS", "LR"]))}
    try:
        result = solve(instance, **{known.tolerance: tolerance}, **axes)
    except InputError as error:
        assert "is safe only for" in str(error) and instance.magnitude > 500_000
        return
    brute_force.check(instance, result, known.factor(tolerance))


def test_they_count_no_node_for_a_whole_root_and_two_for_any_other():
    assert solve(Knapsack([2, 1], [1, 1], [1]), preset="authors").nodes == 0
    assert solve(Knapsack([20, 1], [2, 2], [3]), alpha=0.5, preset="authors").nodes == 2


@given(st.sets(st.integers(0, 5000), max_size=100))
def test_the_slot_order_is_that_of_a_real_set(items):
    slots, spare = np.empty((2, 8 * len(items) + 8), np.int64)
    size = branching.fill_slots(np.array(sorted(items), np.int64), slots, spare)
    assert [item for item in slots[:size] if item >= 0] == list({item for item in sorted(items)})  # noqa: C416


@given(st.lists(st.none() | st.integers(0, 3), max_size=80))
def test_the_queue_is_heapq_with_a_comparison_that_is_true_on_a_tie(steps):
    class Node(tuple):
        def __lt__(self, other):
            return self[0] >= other[0]

    tree, theirs = start_search(Knapsack([], [], [1]), "paper", {}).tree, []
    for number, key in enumerate(steps):
        tree.progress[0].frontier_size = len(theirs)
        if key is not None:
            tree.frontier[len(theirs)] = (key, number)
            heap.push_as_heapq(tree), heapq.heappush(theirs, Node((key, number)))
        elif theirs:
            heap.pop_as_heapq(tree), heapq.heappop(theirs)
        assert tree.frontier[: len(theirs)].tolist() == theirs


@pytest.mark.parametrize(("version", "models"), [("5.1.1", 3), ("6.0.0", 3), ("6.1.0", 1)])
def test_a_model_is_reused_only_where_pyscipopt_can(version, models, monkeypatch):
    used = []

    class Model(pyscipopt.Model):
        def optimize(self):
            used.append(self)
            super().optimize()

    monkeypatch.setattr(pyscipopt, "__version__", version)
    monkeypatch.setattr(pyscipopt, "Model", Model)
    monkeypatch.setattr(scip_lp, "_scip", functools.cache(scip_lp._scip.__wrapped__))
    for _ in range(3):
        assert (
            scip_lp.solve(np.array([[3, 4], [5, 2], [4, 4]]), np.zeros(2, int), None, 9).value
            == 4.5
        )
    assert len(set(map(id, used))) == models
