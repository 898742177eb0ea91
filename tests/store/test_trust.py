"""A folder cannot vouch for its own code."""

import json
import shutil
from pathlib import Path

import pytest

from tests.support.commands import bnbexp, config

PLUGIN = """import bnbexp, helper_of_mine
open("ran", "w").close()
@bnbexp.selection_rule(compile=False)
def mine(node):
    return node.depth
"""


@pytest.fixture(autouse=True)
def _after_a_study():
    Path("rules.py").write_text(PLUGIN), Path("helper_of_mine.py").write_text("")
    bnbexp("run", config(plugins="rules.py", grid={"selection": "mine"}))


def verify_runs_the_code(*arguments):
    Path("ran").unlink(missing_ok=True)
    output = bnbexp("verify", *arguments)
    assert ("NOT CHECKED" in output) <= (not Path("ran").exists())
    return Path("ran").exists()


def test_ones_own_code_runs_for_ones_own_folder_only(monkeypatch):
    assert verify_runs_the_code()
    shutil.copytree("results", "copy")
    assert not verify_runs_the_code("copy") and verify_runs_the_code("copy", "--run-code")
    monkeypatch.setenv("XDG_STATE_HOME", str(Path("of a colleague").resolve()))
    assert not verify_runs_the_code()


@pytest.mark.parametrize("edited", ["rules.py", "helper_of_mine.py", "bnbexp.py"])
def test_edited_code_does_not_run_even_if_the_plan_agrees(edited):
    with open(edited, "a") as file:
        file.write("# an edit\n")
    plan = json.loads(Path("results/tiny/plan.json").read_text())
    plan["plugins"][edited] = Path(edited).read_text()
    Path("results/tiny/plan.json").write_text(json.dumps(plan))
    assert not verify_runs_the_code()
