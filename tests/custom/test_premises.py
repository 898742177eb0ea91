"""The premises of the argument for other problems are checked on every run."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import bnbexp as api
from bnbexp.custom import premises
from tests.support.commands import bnbexp
from tests.support.places import CONFIGS


@api.problem("equal", maximise=True)
class Equal:
    """`fit` and a half of n items of profit 2 fit. Only the choice 1 takes an item."""

    def __init__(self, n, fit, choices=2, worth=2, rounding="keeps"):
        self.n, self.fit, self.choices, self.rounding = n, fit, choices, rounding
        self.worths = [worth] * n

    def evaluate(self, solution):
        if solution.count(1) > self.fit:
            raise ValueError("overfull")
        return 2 * solution.count(1)

    def relax(self, fixed):
        if fixed.count(1) > self.fit:
            return None
        return min(2 * (fixed.count(1) + fixed.count(-1)), 2 * self.fit + 1), None

    def round(self, fixed, shares):
        kept = {
            "keeps": lambda c: max(c, 0),
            "tidies": lambda c: int(c == 1),
            "ignores": lambda c: 0,
        }
        return None if self.rounding == "none" else list(map(kept[self.rounding], fixed))

    def branch(self, fixed, shares):
        return fixed.index(-1)


@api.problem("covering", maximise=False)
class Covering:
    """Take three items, each of cost 2."""

    def __init__(self, n, is_weak):
        self.n, self.worths, self.is_weak = n, [2] * n, is_weak

    def evaluate(self, solution):
        if sum(solution) < 3:
            raise ValueError("too few")
        return 2 * sum(solution)

    def relax(self, fixed):
        return (
            None
            if self.n - fixed.count(0) < 3
            else (1 if self.is_weak else 2 * fixed.count(1), None)
        )

    def round(self, fixed, shares):
        return [abs(choice) for choice in fixed]

    def branch(self, fixed, shares):
        return fixed.index(-1)


@pytest.mark.parametrize(
    ("changes", "broken"),
    [
        ({}, ""),
        ({"worth": 50}, premises.NOT_ADDITIVE),
        ({"choices": 3}, premises.SEVERAL_IDLE),
        ({"choices": 3, "rounding": "tidies"}, premises.SEVERAL_IDLE),
        ({"rounding": "ignores"}, premises.LOSES_FIXED),
        ({"rounding": "none"}, premises.LOSES_FIXED),
    ],
)
def test_the_premise_that_fails_is_named(changes, broken):
    result = api.solve(Equal(6, 2, **changes), alpha=0.9)
    assert result.broken_premise == broken and result.k is not None


def test_a_problem_that_minimises_has_its_own_third_premise_and_limit():
    assert api.solve(Covering(6, True), epsilon=0.1).broken_premise == premises.OMITS_FIXED
    sound = api.solve(Covering(6, False), epsilon=0.1)
    assert sound.broken_premise == "" and 0 < sound.left_turns < 1 + sound.k / 0.1


@pytest.mark.parametrize(
    ("example", "family"), [("stable_set", "random_graph"), ("d_knapsack", "random_weights")]
)
def test_the_shipped_examples_break_none(example, family):
    make = runpy.run_path(str(CONFIGS / f"examples/{example}.py"))[family]
    results = [api.solve(make(15, 1, seed), alpha=0.99) for seed in range(5)]
    assert not any(result.broken_premise for result in results)
    assert np.isfinite([result.k for result in results if result.nodes > 1]).sum() >= 3


@pytest.mark.parametrize("worth", [2, 50])
def test_the_report_concludes_nothing_from_k_where_one_fails(worth):
    @api.instance_family("equal")
    def items(n, m, random):
        return Equal(n, 2, worth=worth)

    instances = {"family": items, "n": [5, 7]}
    runs = api.run_experiment({"problem": Equal, "instances": instances, "growth": "n"})
    assert set(runs.broken_premise) == {premises.NOT_ADDITIVE if worth == 50 else ""}
    bnbexp("report")
    page = Path("results/report.html").read_text("utf-8")
    assert ("approximation scheme for it" in page) == (worth == 2)
    assert ("No conclusion" in page) == (worth == 50)
    assert "knapsack" not in page.lower()
