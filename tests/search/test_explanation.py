"""`solve --explain`, and the drawn tree. The guide holds one whole explanation to its text."""

import json
import re
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp.problems import PROBLEMS
from tests.support.commands import bnbexp
from tests.support.places import CONFIGS

FLOW_SHOP = ("--plugin", CONFIGS / "examples/flow_shop.py", "--problem", "flow_shop")


def told_and_plain(*arguments):
    told, plain = (bnbexp("solve", *arguments, "--json", *more) for more in (["--explain"], []))
    story, _, result = told.rstrip().rpartition("\n")
    assert json.loads(result) | {"seconds": 0} == json.loads(plain) | {"seconds": 0}
    return story, json.loads(result)


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize("problem", ["knapsack", "unrelated", "uniform", "identical"])
def test_every_node_is_told_and_nothing_changes(problem, preset):
    instance = PROBLEMS[problem].generate(6, 2 + (problem != "knapsack"), 1)
    Path("i.json").write_text(json.dumps(instance.to_dict()))
    exact = {"alpha": 1} if problem == "knapsack" else {"epsilon": 0}
    options = [f"--{name}={value}" for name, value in exact.items()]
    story, result = told_and_plain("i.json", "--preset", preset, *options)
    made = api.solve(instance, preset=preset, trace=True, **exact).trace
    assert [int(n) for n in re.findall(r"^ *Node (\d+)(?::| is)", story, re.M)] == list(made.node)
    selected = [int(node) for node in re.findall(r"^Step \d+: select node (\d+)", story, re.M)]
    assert selected == list(made.dropna(subset="selected").sort_values("selected").node)
    assert f"ends with the status {result['status']}" in story
    assert preset == "tuned" or (selected and "Split: " in story)


def test_it_serves_a_users_problem():
    story, result = told_and_plain(CONFIGS / "examples/data/shop.txt", *FLOW_SHOP, "--epsilon=0")
    assert story.count("\nStep ") == result["nodes"] - 1 > 0


def test_the_tree_numbers_the_nodes_as_the_text_does_and_shows_each_new_best_solution():
    instance = api.Knapsack([10, 12, 7, 8, 3], [4, 6, 4, 5, 3], [13])
    ax = api.plot_tree(api.solve(instance, alpha=0.9, preset="paper"))
    stars = next(line for line in ax.lines if line.get_marker() == "*")
    assert list(stars.get_ydata()) == [0, 2]  # their depths
    assert {(t.get_text(), t.xy[1]) for t in ax.texts} >= {("0", 0), ("1", 1), ("2", 1), ("4", 2)}
    assert ax.get_title("left") == "5 nodes made, 2 branched on"
