import json
from pathlib import Path

import pytest

from tests.support.commands import bnbexp


def solved(*options):
    return json.loads(bnbexp("solve", "worst.json", "--preset", "paper", "--json", *options))


def test_it_finds_a_small_knapsack_on_which_k_needs_a_thousand_times_the_nodes_of_ce():
    command = (
        "stress",
        "knapsack",
        "--branching",
        "K",
        "--against",
        "branching=CE",
        "--m=1",
        "--steps",
        400,
    )
    assert "The worst of 400 instances" in bnbexp(*command)
    first, ce, k = Path("worst.json").read_text(), solved(), solved("--branching", "K")
    assert ce["n"] == 16 and k["nodes"] >= 1000 * ce["nodes"]
    bnbexp(*command)
    assert Path("worst.json").read_text() == first


@pytest.mark.parametrize("problem", ["unrelated", "uniform", "identical"])
def test_the_worst_ratio_keeps_the_promise(problem):
    options = ("--epsilon", 0.2, "--profiles", "NONE")
    output = bnbexp("stress", problem, "--n", 5, "--metric", "ratio", "--steps", 300, *options)
    ratio = solved(*options)["value"] / solved("--epsilon", 0)["value"]
    assert 1.05 < ratio <= 1.2 and f"ratio {ratio:.6g}" in output


def test_it_exposes_a_false_bound_and_spares_other_files():
    source = '@bounding_rule("knapsack")\ndef mine(node):\n    return 0.8 * node.bound\n'
    Path("rules.py").write_text("from bnbexp import bounding_rule\n" + source)
    own = ("--plugin", "rules.py", "--bounding", "mine")
    assert "MINE gave a false bound" in bnbexp("stress", "knapsack", *own, status=1)
    assert "false bound" in bnbexp("solve", "worst.json", "--preset", "paper", *own, status=2)
    assert "not a file that stress wrote" in bnbexp(
        "stress", "knapsack", "--out", "rules.py", status=2
    )
