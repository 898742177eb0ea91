"""No command replaces a file that it did not write, unless the user has named that file."""

import shutil
from pathlib import Path

import pytest

from tests.support.commands import bnbexp, config, snapshot
from tests.support.places import CONFIGS

VANS = CONFIGS / "examples/data/vans.json"


@pytest.mark.parametrize(
    "mine", ["paper/paper.tex", "r-studies.html", "r-tables/knapsack-alpha0.97.tex"]
)
def test_report_stops_before_it_writes_anything(mine):
    bnbexp("run", CONFIGS / "knapsack.yaml", "--set=instances.seeds=1", "--set=grid.alpha=0.97")
    Path(mine).parent.mkdir(exist_ok=True)
    Path(mine).write_text("my manuscript")
    before = snapshot(".")
    assert str(Path(mine)) in bnbexp("report", "--out", "r.html", status=2)
    assert snapshot(".") == before


def test_our_own_files_are_replaced_until_someone_edits_them():
    bnbexp("run", config(grid={"alpha": 0.9}))
    Path("named.html").write_text("this one was named")
    for _ in range(2):
        bnbexp("report", "--out", "named.html")
    table = next(Path("named-tables").glob("*.tex"))
    table.write_text(table.read_text() + "% my edit")
    assert table.name in bnbexp("report", "--out", "named.html", status=2)
    Path("results/report.html").write_text("mine")
    assert "report.html" in bnbexp("report", status=2)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["report", "--out", "tiny.yaml"], "ends in .html"),
        (["solve", VANS, "--output", "same.csv", "--trace", "./same.csv"], "that of --output"),
        (["solve", "in.csv", "--machines=2", "--output", "link.csv"], "the input"),
        (["solve", VANS, "--draw-tree", "a.png", "--draw-bounds", "a.png"], "that of --draw"),
        (["solve", "two.jsonl", "--trace", "t.csv"], "t-2.csv"),
        (["stress", "knapsack", "--out", "new.yaml"], "ends in .json"),
    ],
)
def test_a_wrong_name_is_refused(arguments, cause):
    config(), Path("in.csv").write_text("time\n3\n4\n"), Path("link.csv").symlink_to("in.csv")
    Path("two.jsonl").write_text('{"times": [[1]]}\n' * 2), Path("t-2.csv").write_text("mine")
    before = snapshot(".")
    assert cause in bnbexp(*arguments, status=2) and snapshot(".") == before


def test_a_named_link_is_followed_and_its_target_keeps_its_mode():
    Path("private.csv").touch(0o600), Path("link.csv").symlink_to("private.csv")
    bnbexp("solve", VANS, "--output", "link.csv")
    assert Path("link.csv").is_symlink() and "knapsack" in Path("private.csv").read_text()
    assert Path("private.csv").stat().st_mode & 0o777 == 0o600


def test_stress_keeps_each_find():
    finds = set()
    for n in (4, 5, 6):
        bnbexp("stress", "knapsack", "--n", n, "--steps", 3)
        finds.add(Path("worst.json").read_text())
    assert {path.read_text() for path in Path().glob("worst*.json")} == finds and len(finds) == 3


def test_figures_of_other_runs_have_other_names_and_outdated_ones_go():
    def figures():
        return sorted(path.stem for path in Path("results/tiny/figures").glob("*.png"))

    study = {"instances": {"n": [8, 12], "m": [2, 3]}, "ground_truth": False}
    bnbexp("run", config(**study, grid={"alpha": 0.99}))
    for m in (2, 3):
        bnbexp("plot", "--x=n", "--metric=nodes", "--m", m, "--update")
    assert figures() == ["nodes-by-n-alpha0.99-m2", "nodes-by-n-alpha0.99-m3"]
    shutil.copy(f"results/tiny/figures/{figures()[0]}.png", "results/tiny/figures/mine.png")
    bnbexp("run", config(**study, grid={"alpha": 0.9}))
    bnbexp("plot", "--x=n", "--metric=nodes", "--update")
    assert figures() == ["mine", "nodes-by-n-alpha0.9"]
