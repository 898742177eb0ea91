import hashlib
import json
from pathlib import Path

import pytest

from bnbexp import Identical
from bnbexp.core.theory import Case, Root
from bnbexp.problems import PROBLEMS
from tests.support.commands import bnbexp, config, unit_files
from tests.support.places import CONFIGS

SCHEDULING = {"problem": "unrelated", "grid": {"epsilon": 0.5}}


def forge(change):
    """Change a unit file, and rename it as a careful forger would."""
    path = unit_files()[0]
    unit = json.loads(path.read_text())
    change(unit, next(iter(unit["runs"].values())))
    text = json.dumps(unit).encode()
    path.unlink()
    path.with_stem(hashlib.sha256(text).hexdigest()[:20]).write_bytes(text)


@pytest.mark.parametrize(
    ("changes", "change", "message"),
    [
        ({}, lambda _, run: run.update(value=run["value"] - 1), "the solution is worth"),
        ({}, lambda _, run: run.update(assignment=[0] * len(run["assignment"])), "overfills"),
        ({}, lambda _, run: run.update(bound=run["value"] - 0.5), "cuts off"),
        ({}, lambda _, run: run.update(status="tolerance", bound=9999), "not within the ratio"),
        ({}, lambda _, run: run.update(left_turns=42), "left turns 42 of at most 41, by Theorem 1"),
        ({}, lambda unit, _: unit["truth"].update(value=9999), "the optimum's witness"),
        ({}, lambda unit, _: unit["instance"]["capacities"].append(1), "not the planned one"),
        (SCHEDULING, lambda _, run: run.update(depth=9), "depth 9 of at most 8, by Theorem 2"),
        (SCHEDULING, lambda _, run: run.update(nodes=257), "nodes 257 of at most 256"),
        (SCHEDULING, lambda _, run: run["assignment"].__setitem__(0, None), "no machine"),
    ],
)
def test_a_forged_unit_is_a_breach(changes, change, message):
    bnbexp("run", config(**changes))
    assert "no breach" in bnbexp("verify")
    forge(change)
    assert message in bnbexp("verify", status=1)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("runs.csv", ",33,", ",34,", "runs.csv, run 1: value is 34, not 33"),
        ("solutions.jsonl", "null", "0", "solutions.jsonl, run 1: assignment"),
        ("solutions.jsonl", "}", "", "solutions.jsonl cannot be read"),
    ],
)
def test_an_edited_table_is_a_breach(name, old, new, message):
    bnbexp("run", config())
    path = Path("results/tiny", name)
    path.write_text(path.read_text().replace(old, new, 1))
    assert message in bnbexp("verify", status=1)


def test_the_limits_by_hand():
    def limits(problem, *case):
        logs = [theorem.log_limit(Case(*case)) for theorem in PROBLEMS[problem].theory.theorems]
        return [log and 10 ** min(log, 99) for log in logs]

    paths = 4 + 6 * 2 + 4 * 4  # with 0, 1 and 2 left turns
    assert limits("knapsack", 3, 2, 0.5) == pytest.approx([7, 2, paths])
    assert limits("knapsack", 99, 1, 0.95)[1] == pytest.approx(19)
    assert limits("unrelated", 3, 2, 0.5) == pytest.approx([8, 256, 4 * 19**2])
    assert limits("identical", 3, 2, 0.5)[:2] == pytest.approx([4, 3 * 40.5**2])
    # At epsilon 1: log2(8) = 3 size classes, f = 8 * 1^3, so 2 * 2^9.
    assert limits("identical", 3, 2, 1)[3] == pytest.approx(1024)
    # Nine equal jobs on four machines: a load is 0, 1 or 2 jobs, so there are C(6, 4) multisets.
    root = Root(Identical([100] * 9, 4), 225, 300)
    assert limits("identical", 9, 4, 0.05, lambda: root)[4] == pytest.approx(16)


@pytest.mark.parametrize(
    ("name", "theorem"), [("uniform", "Theorem 3"), ("identical", "Theorem 4")]
)
def test_a_part_of_each_profile_study_verifies(name, theorem):
    bnbexp("run", CONFIGS / f"{name}.yaml", "--shard", "1/20")
    assert theorem in bnbexp("verify")
    bnbexp("plot", "--metric", "nodes")
    assert Path(f"results/{name}/figures/nodes-by-epsilon.pdf").stat().st_size > 0
