from pathlib import Path

import pytest

from bnbexp.config.plan import load_plan
from bnbexp.config.sweeps import sweep
from tests.support.commands import bnbexp, config

SOURCE = """from bnbexp import Knapsack, instance_family
@instance_family("knapsack")
def flat(n, m, random, weight, top=9):
    return Knapsack(random.randint(1, top + 1, n), [weight] * n, [10] * m)
@instance_family("knapsack")
def lists(n, m, random):
    return [1]
"""


def with_block(**block):
    Path("own.py").write_text(SOURCE)
    return config(plugins="own.py", instances=block)


def test_sweeps():
    assert sweep({"from": 0.1, "to": 0.3, "step": 0.1}) == [0.1, 0.2, 0.3]
    assert sweep({"from": 1, "to": 6, "factor": 1.5}, whole=True) == [1, 2, 3, 5]
    assert sweep({"from": 2, "to": 4}) == sweep([2, 3, 4, 2]) == [2, 3, 4]


def test_a_family_is_swept_over_sizes_and_its_own_parameters():
    block = {"n": {"from": 2, "to": 8, "factor": 2}, "m": [1, 2], "parameters": {"weight": [3, 4]}}
    entries = load_plan(with_block(family="flat", seeds=2, **block)).entries
    found = {(e.group, e.instance.weights[0], e.instance.n, e.instance.m) for e in entries}
    assert len(entries) == len({entry.instance for entry in entries}) == 24
    assert found == {
        (f"flat, weight {w}", w, n, m) for w in (3, 4) for n in (2, 4, 8) for m in (1, 2)
    }
    bnbexp("run", "tiny.yaml")
    assert "0 runs and 0 optima" in bnbexp("run", "results/tiny/config.yaml", "--dry-run")


def test_a_built_in_range_is_a_parameter_like_any_other():
    swept = load_plan(with_block(n=5, m=2, parameters={"weights": [[1, 19], [5, 9]]})).entries
    single = load_plan(with_block(sizes=[5, 2], weights=[5, 9])).entries
    assert [entry.group for entry in swept] == ["weights 1-19", "weights 5-9"]
    assert swept[1:] == single


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({"family": "flat"}, "flat needs `parameters: {weight: ...}`"),
        ({"family": "flat", "parameters": {"weight": 1, "tip": 2}}, "did you mean top"),
        ({"family": "flat", "parameters": {"weight": 1, "top": 0}}, "own.py, line 4: ValueError"),
        ({"family": "lists"}, "own.py, line 5: the family lists must return a Knapsack"),
        ({"n": {"from": 5, "to": 9, "step": 0}}, "must rise"),
        ({"n": {"from": 1, "to": 1e9}}, "up to 1,000 values"),
        ({"n": [2.5]}, "whole numbers"),
        ({"m": None}, "go together"),
        ({"sizes": [5, 2]}, "either `sizes`, or"),
    ],
)
def test_bad_blocks(block, words):
    assert words in bnbexp("run", with_block(**{"n": 5, "m": 2, **block}), status=2)
