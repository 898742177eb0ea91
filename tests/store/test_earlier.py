"""A table that holds anything which cannot be derived again is kept in `earlier/`."""

import shutil
from pathlib import Path

import pytest

from bnbexp import load_results
from tests.support.commands import bnbexp, config, runs, unit_files

TABLE = Path("results/tiny/runs.csv")


def kept():
    return [path.read_text() for path in Path("results/tiny").glob("earlier/*/runs.csv")]


@pytest.mark.parametrize("command", [["status"], ["verify"], ["run", "tiny.yaml"], None])
def test_rows_whose_units_were_purged(command, capsys):
    bnbexp("run", config())
    table = TABLE.read_text()
    for path in unit_files()[:3]:
        shutil.rmtree(path.parent)
    output = bnbexp(*command) if command else f"{load_results('results')}{capsys.readouterr().err}"
    assert kept() == [table] and ("It is kept in" in output or command == ["verify"])


@pytest.mark.parametrize("edit", [("\n", ",note\n"), (",HUB + CE", ",best"), (",", ";")])
def test_what_a_person_typed(edit):
    bnbexp("run", config())
    TABLE.write_text(table := TABLE.read_text().replace(*edit))
    bnbexp("run", "tiny.yaml")
    assert kept() == [table] and len(runs()) == 24


def test_a_study_that_only_grows_keeps_no_copy():
    bnbexp("run", config(ground_truth=False), "--shard", "1/2")
    bnbexp("run", config(ground_truth=False))
    bnbexp("run", config(), "--set", "grid.selection=[HUB, DFS, BFS]")
    assert len(runs()) == 36 and not kept()
