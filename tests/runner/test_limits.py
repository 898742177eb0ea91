"""A new limit computes only the runs that it can change."""

from pathlib import Path

import pytest

from bnbexp import load_results
from tests.support.commands import bnbexp, config, runs

HARD = {"sizes": [[20, 3]], "seeds": 4}


@pytest.mark.parametrize("preset", ["paper", "tuned", "authors"])
def test_a_higher_node_limit_keeps_the_runs_that_ended_below_the_old_one(preset):
    grid = {"alpha": [0.9, 1], "selection": ["HUB", "DFS"], "preset": preset}
    path = config(instances=HARD, grid=grid, limits={"nodes": 8}, ground_truth=False)
    bnbexp("run", path)
    before, raised = runs(), ("--set", "limits.nodes=300")
    seconds = load_results("results").seconds
    reached = sum(int(row["nodes"]) >= 8 for row in before)
    assert 0 < reached < 16 or preset == "tuned"
    assert f"to compute: {reached} runs" in bnbexp("run", path, *raised, "--dry-run")
    bnbexp("run", path, *raised)
    bnbexp("run", path, *raised, "--out", "fresh")
    assert runs() == runs("fresh/tiny")
    assert (seconds == load_results("results").seconds).sum() == 16 - reached
    assert "to compute: 16 runs" in bnbexp("run", path, "--set", "limits.nodes=400", "--again")
    bnbexp("verify")


def test_a_higher_time_limit_keeps_all_but_the_solvers_that_may_plan_by_it():
    limits, grid = {"nodes": 8, "seconds": 50}, {"alpha": 1}
    path = config(instances=HARD, grid=grid, limits=limits, baselines=["greedy", "scip"])
    bnbexp("run", path)
    assert "node_limit" in {row["status"] for row in runs()}
    assert "to compute: 4 runs" in bnbexp("run", path, "--set", "limits.seconds=99", "--dry-run")
    assert "to compute: 12 runs" in bnbexp("run", path, "--set", "limits.memory_mb=99", "--dry-run")


def test_a_dry_run_does_not_count_what_another_study_provides():
    first = Path(config()).rename("first.yaml")
    second = config(name="second", reuse="tiny")
    for _ in range(2):
        assert (
            "24 runs; to compute: 0 runs"
            in bnbexp("run", first, second, "--dry-run").split("second")[1]
        )
        bnbexp("run", first)
