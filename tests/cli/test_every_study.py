"""Whatever small study a config can describe, no command ends in a traceback."""

import itertools
import os
import tempfile
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from bnbexp import InputError
from bnbexp.api import choose_variant
from bnbexp.cli import main
from bnbexp.core.problem import name_of
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.baselines import baselines_of
from tests.support.commands import bnbexp, config, runs, unit_files

FAILING = "import bnbexp\n@bnbexp.selection_rule\ndef failing(node):\n    return float('nan')\n"


def draw_study(problem, random):
    def some(values):
        return random.sample(list(values), random.randint(1, min(2, len(values))))

    exact, usual = int(problem.maximise), problem.default_tolerance
    grid = {problem.tolerance: some([exact, usual, usual, 0.5])}
    for axis in random.sample(list(problem.axes)[:7], random.choice([0, 1, 2, 3])):
        grid[axis] = list(map(name_of, problem.axes[axis]))
    if random.random() < 0.25:
        grid["preset"] = some(["paper", "tuned", *problem.presets])
    study = {
        "problem": problem.name,
        "instances": {
            "sizes": some([[1, 1], [5, 2], [10, 5], [8, 3]]),
            "seeds": random.choice([1, 5]),
        },
        "grid": grid,
        "limits": random.choice([{"nodes": 1}, {"nodes": 200}, {"nodes": 200, "seconds": 1e-6}]),
        "ground_truth": random.choice([False, True, {"seconds": 1e-9}]),
        "baselines": random.choice([[], [], some(baselines_of(problem))]),
        "repeats": random.choice([1, 1, 2]),
        "growth": random.choice([None, None, None, "n", "m", problem.tolerance]),
    }
    if random.random() < 0.3:  # with baselines, only they may be left
        Path("failing.py").write_text(FAILING)
        study["plugins"], grid["selection"] = "failing.py", ["failing", *some(["DFS", "failing"])]
    return study


def has_meaning(problem, grid):
    """Some pairs of choices have none, and are refused."""
    axes = {axis: grid[axis] for axis in problem.axes if axis in grid and axis != "selection"}
    for preset, *choices in itertools.product(grid.get("preset", ["paper"]), *axes.values()):
        try:
            choose_variant(problem, preset, dict(zip(axes, choices, strict=True)))
        except InputError:
            return False
    return True


def failures(rows):
    """Only those that the study asks for may occur."""
    failed = [row for row in rows if row["status"] == "error"]
    assert all(r["selection"] == "FAILING" or "single knapsack" in r["message"] for r in failed)
    return failed


def has_values(study, metric):
    """Whether a run that `plot` would draw has the metric."""
    rows = [row for row in runs(without=()) if row["status"] != "error"]
    name, exact = ("alpha", 1) if "alpha" in study["grid"] else ("epsilon", 0)
    drawn = [
        row
        for row in rows
        if study["growth"] and row["solver"] == "bnb"
        if study["growth"] != name or float(row[name]) != exact
    ]
    tightest = min((abs(float(row[name]) - exact) for row in rows), default=None)
    drawn = drawn or [row for row in rows if abs(float(row[name]) - exact) == tightest]
    return any(row[metric] for row in drawn)


def exit_code(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert "Traceback" not in result.output and "the worker" not in result.output, result.output
    return result.exit_code


@pytest.mark.parametrize("problem", PROBLEMS)
@settings(max_examples=int(os.environ.get("BNBEXP_STUDIES", 4)))
@given(st.randoms(use_true_random=True))
def test_every_command_answers(problem, random):
    os.chdir(tempfile.mkdtemp(dir=Path.cwd()))
    drawn = draw_study(PROBLEMS[problem], random)
    while not has_meaning(PROBLEMS[problem], drawn["grid"]):
        assert exit_code("run", config(**drawn)) == 2
        drawn = draw_study(PROBLEMS[problem], random)
    study, shard = config(**drawn), random.choice(["1/1", "1/1", "1/1", "2/2", "9/9"])
    ran = exit_code("run", study, "--shard", shard)
    assert ran == bool(failures(runs())) and (runs() or shard != "1/1"), study.read_text()
    for unit in unit_files()[: random.choice([0, 0, 0, 1])]:
        unit.unlink()
    assert exit_code("status") == bool(failed := failures(runs()))
    breaches = bnbexp("verify", "--replay", 50, status=int(bool(failed))).splitlines()[0]
    assert (f"{len(failed):,} BREACHES" if failed else "no breach") in breaches
    assert exit_code("report") == 0, study.read_text()
    metric = random.choice(["nodes", "gap", "seconds", "left_turns"])
    code, figures = exit_code("plot", "--metric", metric), list(Path().rglob(f"{metric}*.png"))
    assert (code, bool(figures)) == ((0, True) if has_values(drawn, metric) else (2, False))


@pytest.mark.parametrize(
    "changes",
    [
        {"ground_truth": False, "grid": {"selection": ["HUB", "DFS", "BFS"]}},
        {"ground_truth": {"seconds": 1e-9}, "instances": {"sizes": [7, 2]}},
        {"growth": "alpha", "grid": {"alpha": 1}},
    ],
)
def test_a_report_needs_neither_optima_nor_a_growth_axis(changes):
    bnbexp("run", config(**changes))
    bnbexp("report")
    assert "<figure" in Path("results/report.html").read_text("utf-8")


def test_close_tolerances_get_tables_of_their_own():
    bnbexp("run", config(grid={"alpha": [0.9999991, 0.9999992]}))
    bnbexp("report")
    names = {path.name for path in Path("results/report-tables").iterdir()}
    assert {"tiny-alpha0.9999991.csv", "tiny-alpha0.9999992.csv"} <= names
