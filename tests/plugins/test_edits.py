"""An edit to anything that a rule depends on gives new runs, and nothing else does."""

import sys
from pathlib import Path

import pytest

import bnbexp as api
from bnbexp.plugins.fingerprint import fingerprint
from tests.support.commands import bnbexp, config, runs, start

HEAD = "import functools, numpy as np, types\n"
PLAIN = "def plain(x, y=0):\n    return x * WEIGHT\n"
HELPERS = {
    "cache": "@functools.cache\ndef helper(x):\n    return x * WEIGHT",
    "partial": PLAIN + "helper = functools.partial(plain, y=1)",
    "partial's argument": "helper = functools.partial(lambda x, y: x * y, y=WEIGHT)",
    "vectorize": PLAIN + "helper = np.vectorize(plain, otypes=[float])",
    "cached_property": """class Scale:
    @functools.cached_property
    def weight(self):
        return WEIGHT
def helper(x):
    return x * Scale().weight""",
    "decorator": """def scaled(function):
    @functools.wraps(function)
    def wrapper(x):
        return function(x) * WEIGHT
    return wrapper
helper = scaled(abs)""",
    "singledispatch": """helper = functools.singledispatch(lambda x: x)
helper.register(int, lambda x: x * WEIGHT)""",
    "in a library's object": """box = types.SimpleNamespace(f=lambda x: x * WEIGHT)
helper = lambda x: box.f(x)""",
    "slots": """class Scale:
    __slots__ = ("weight",)
    def __call__(self, x):
        return x * self.weight
helper = Scale()
helper.weight = WEIGHT""",
}


def rule_in_a_cell(helper, weight):
    cell = {"__name__": "__main__"}
    exec(HEAD + helper.replace("WEIGHT", str(weight)) + "\nrule = lambda x: helper(x)", cell)
    return cell["rule"]


@pytest.mark.parametrize("helper", HELPERS.values(), ids=HELPERS)
def test_a_notebooks_helper_counts_behind_any_wrapper(helper):
    first, again, edited = (rule_in_a_cell(helper, weight) for weight in (2, 2, 3))
    assert (again(1), edited(1)) == (2, 3)  # which also fills their caches
    assert fingerprint(first) == fingerprint(again) != fingerprint(edited)


def test_so_does_a_module_that_it_imports_in_its_body(monkeypatch):
    monkeypatch.syspath_prepend(".")
    Path("outer_helper.py").write_text("from inner_helper import WEIGHT")
    rule, seen = rule_in_a_cell("def helper(x):\n    import outer_helper", 0), []
    for weight in (1, 1, 2):
        Path("inner_helper.py").write_text(f"WEIGHT = {weight}")
        seen.append(fingerprint(rule))
    assert seen[0] == seen[1] != seen[2]


RULE = "import bnbexp\n{}\n@bnbexp.selection_rule(compile=False)\ndef mine(node):\n    {}\n"


def nodes_of_my_rule():
    instances = {"sizes": [20, 3], "seeds": 3}
    grid = {"alpha": 0.99, "selection": "mine"}
    bnbexp("run", config(plugins="rules.py", instances=instances, grid=grid, ground_truth=False))
    return [row["nodes"] for row in runs()]


def test_a_plugins_module_counts_though_a_function_imports_it(monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    body = "from late_helper import SIGN\n    return SIGN * node.depth"
    Path("rules.py").write_text(RULE.format("", body))
    Path("late_helper.py").write_text("from later_helper import SIGN")
    seen = []
    for sign in ("+1", "-1"):
        Path("later_helper.py").write_text(f"SIGN = {sign}")
        seen.append(nodes_of_my_rule())
    assert seen[0] != seen[1]


def test_swapping_two_data_files_is_an_edit():
    head = "A, B = (float(open(name).read()) for name in ('a.txt', 'b.txt'))"
    Path("rules.py").write_text(RULE.format(head, "return (A - B) * node.depth"))
    seen = []
    for a, b in ("12", "21"):
        Path("a.txt").write_text(a), Path("b.txt").write_text(b)
        seen.append(nodes_of_my_rule())
    assert seen[0] != seen[1]


def test_a_notebooks_stored_config_runs_with_leave():
    @api.selection_rule(compile=False)
    def shallow(node):
        return -node.depth

    @api.instance_family("knapsack")
    def even(n, m, random):
        return api.Knapsack(random.randint(1, 9, n), [2] * n, [5] * m)

    instances, grid = {"family": even, "sizes": [6, 2]}, {"selection": [shallow, "HUB"]}
    api.run_experiment(
        {"name": "cell", "problem": "knapsack", "instances": instances, "grid": grid}
    )
    assert "add --run-code" in bnbexp("run", "results/cell/config.yaml", status=2)
    assert "to compute: 0 runs" in bnbexp("run", "results/cell/config.yaml", "--run-code")
    again = start("run", "results/cell/config.yaml", "--run-code", "--out", "again")
    assert again.communicate(timeout=200) and runs("again/cell") == runs("results/cell")
