"""Folders that the previous release wrote, each with a false answer in it."""

import shutil
from pathlib import Path

import pytest

from bnbexp import load_results
from tests.support.commands import bnbexp, config, runs
from tests.support.places import INPUTS


@pytest.mark.parametrize(
    ("study", "instance", "cause", "false", "true"),
    [
        ("tuples", "path/n3-m1-s0", "tuples, sets or arrays", "9", "5"),
        ("inplace", "one/n4-m1-s0", "a baseline may have changed", "15", "12"),
        ("programs", "near/n2-m1-s0", "GLOP was believed", "", "4"),
    ],
)
def test_rows_of_a_users_problem_are_named_and_computed_again(study, instance, cause, false, true):
    shutil.copytree(INPUTS / "in-doubt", ".", dirs_exist_ok=True)
    folder = f"results/{study}"
    assert len(load_results(folder)) and runs(folder)[0]["value"] == false
    for output in (bnbexp("status", folder), bnbexp("verify", folder, status=1)):
        assert "IN DOUBT" in output and cause in output and f"{instance}  v1 bnb" in output
        assert "no breach" not in output
    assert "IN DOUBT" not in bnbexp("run", f"{study}.yaml")
    assert runs(folder)[0]["value"] == true and runs(folder)[0]["optimum"] in ("", true)
    assert "no breach" in bnbexp("verify", folder)
    assert "to compute: 0 runs and 0 optima" in bnbexp("run", f"{study}.yaml")


def test_a_search_that_was_stopped_before_its_root_is_named_and_the_others_stay():
    shutil.copytree(INPUTS / "in-doubt", ".", dirs_exist_ok=True)
    paper, tuned = runs("results/early", without=())
    assert tuned["status"] == "optimal" and int(tuned["bound"]) < 9_565_079_790
    assert "1 IN DOUBT" in bnbexp("status", "results/early")
    bnbexp("run", "early.yaml", "--set", "name=other", "--set", "reuse=early")
    assert "to compute: 1 runs" in bnbexp("run", "early.yaml")
    for folder in ("results/early", "results/other"):
        assert runs(folder, without=())[0].items() >= paper.items() - {("auction", "")}
        assert float(runs(folder)[1]["bound"]) >= 9_565_079_790
        assert "no breach" in bnbexp("verify", folder)


def test_a_users_baseline_has_no_nodes_in_an_earlier_folder_either():
    shutil.copytree(INPUTS / "in-doubt/results", "results")
    assert load_results("results/inplace").nodes.isna().tolist() == [False, True]


@pytest.mark.parametrize("has_truth", [True, False])
def test_verify_counts_the_claims_that_it_could_check_against_nothing(has_truth):
    bnbexp("run", config(grid={"alpha": 1}, ground_truth=has_truth))
    assert Path("results/tiny/runs.csv").read_text().count(",optimal,") == 6
    said = bnbexp("verify")
    assert ("no other source" in said) == ("6 runs claim an optimum that" in said) != has_truth
