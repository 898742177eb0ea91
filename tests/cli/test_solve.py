import json
import signal
from pathlib import Path

import pytest

from bnbexp.problems import PROBLEMS
from tests.support.commands import bnbexp, start
from tests.support.places import CONFIGS

DATA = CONFIGS / "examples/data"


def knapsack(profits, weights, capacities):
    return {"profits": profits, "weights": weights, "capacities": capacities}


@pytest.mark.parametrize("preset", ["paper", "tuned"])
@pytest.mark.parametrize(
    ("data", "value", "assignment"),
    [
        (knapsack([], [], [5]), 0, []),
        (knapsack([3, 4], [0, 1], [0]), 3, [0, None]),
        (knapsack([0, 0], [1, 1], [1]), 0, None),
        (knapsack([1, 9, 5], [2, 99, 7], [2, 7]), 6, [0, None, 1]),
        (knapsack([1, 2], [1, 1], [50]), 3, [0, 0]),
        (knapsack([0.1, 0.2, 0.25], [0.1, 0.2, 0.3], [0.3]), 0.3, [0, 0, None]),
        (
            knapsack([10**10, 10**10 - 1, 2], [10**10, 10**10 - 1, 1], [10**10]),
            10**10 + 1,
            [None, 0, 0],
        ),
        ({"times": []}, 0, []),
        ({"times": [[0, 0], [0, 0]]}, 0, None),
        ({"times": [[2], [3.5]]}, 5.5, [0, 0]),
        ({"times": [[9, 1, 9, 9], [9, 9, 9, 2]]}, 2, [1, 3]),
        ({"times": [1, 2], "speeds": [3, 7]}, 1 / 3, [0, 1]),
        ({"times": [0.1, 0.2, 0.3], "machines": 2}, 0.3, None),
        ({"times": [], "machines": 3}, 0, []),
        ({"times": [10**12] * 3, "machines": 2}, 2 * 10**12, None),
        ({"times": [[10**12, 10**12 - 1]] * 3}, 2 * 10**12 - 2, None),
    ],
)
def test_ordinary_odd_inputs(data, value, assignment, preset):
    Path("odd").write_text(json.dumps(data))
    exact = ("--alpha", 1) if "profits" in data else ("--epsilon", 0)
    answer = json.loads(
        bnbexp("solve", "odd", *exact, "--preset", preset, "--json").splitlines()[-1]
    )
    assert (answer["status"], answer["value"], answer["bound"]) == ("optimal", value, value)
    assert assignment in (None, answer["assignment"])


def test_the_text_says_how_the_file_was_read():
    assert "jobs as rows" in bnbexp("solve", DATA / "times.csv")
    assert "3 jobs, 7 machines" in bnbexp("solve", DATA / "times.csv", "--transpose")
    for capacities in ("26,18.5", "26;18,5", "26, 18.5"):
        output = bnbexp("solve", DATA / "items.csv", "--capacities", capacities, "--alpha", 1)
        assert "7 items, 2 knapsacks" in output and "value       155\n" in output


def test_own_rules_and_single_improvements():
    plugin = ("--plugin", CONFIGS / "examples/my_rules.py", "--branching", "heaviest")
    assert "optimal" in bnbexp(
        "solve", DATA / "vans.json", *plugin, "--set", "symmetry=off", "--alpha", 1
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--epsilon", 0.1), "is alpha"),
        (("--alpha", "nan"), "(0, 1]"),
        (("--selection", "LLB"), "HUB, DFS, BFS"),
        (("--set", "magic=on"), "unknown axis"),
        (("--preset", "best"), "paper, tuned"),
        (("--node-limit", 0), "at least 1"),
        (("--draw-tree", "tree.doc"), ".png, .pdf or .svg"),
    ],
)
def test_bad_options_exit_2(options, message):
    assert message in bnbexp("solve", DATA / "vans.json", *options, status=2)


@pytest.mark.parametrize("name", ["vans.json", "times.csv"])
@pytest.mark.parametrize("preset", ["paper", "tuned"])
def test_drawings(name, preset):
    drawings = ("--draw-solution", "a.svg", "--draw-bounds", "b.svg", "--draw-tree", "c.svg")
    bnbexp("solve", DATA / name, "--preset", preset, *drawings)
    for file, words in (("a", "bound"), ("b", "certified bound"), ("c", "Depth")):
        assert words in Path(f"{file}.svg").read_text()


def test_a_long_search_shows_progress_and_ctrl_c_prints_the_best_so_far():
    instance = PROBLEMS["knapsack"].generate(100, 15, 0)
    Path("hard.json").write_text(json.dumps(instance.to_dict()))
    process = start(
        "solve", "hard.json", "--alpha", 1, "--preset", "paper", "--selection", "DFS", "--json"
    )
    try:
        assert any("nodes" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.communicate(timeout=2)[0])
    finally:
        process.kill()
    assert (process.returncode, answer["status"]) == (130, "interrupted")
    assert instance.evaluate(answer["assignment"]) == answer["value"] < answer["bound"]


def test_sigterm_is_as_ctrl_c_and_prints_stay_out_of_the_json():
    Path("i.json").write_text(json.dumps(PROBLEMS["knapsack"].generate(100, 15, 0).to_dict()))
    Path("loud.py").write_text(
        "import bnbexp, os, signal\nprint('loaded')\n"
        "@bnbexp.selection_rule(compile=False)\ndef loud(node):\n"
        "    if node.order == 3:\n"
        "        print('in Python'), os.system('echo from a shell')\n"
        "        signal.raise_signal(signal.SIGTERM)\n"
        "    return -node.depth"
    )
    options = ("--plugin", "loud.py", "--selection", "loud", "--preset", "paper", "--alpha", 1)
    process = start("solve", "i.json", "--json", *options)
    output, messages = process.communicate(timeout=200)
    assert process.returncode == 130 and json.loads(output)["status"] == "interrupted"
    assert all(words in messages for words in ("loaded", "in Python", "from a shell"))
