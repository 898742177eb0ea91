from pathlib import Path

import pytest
import yaml

from bnbexp.analysis.results import load_experiments
from bnbexp.replication import published
from tests.support.commands import bnbexp, config
from tests.support.places import CONFIGS, PUBLISHED, needs_outside_data

HEADER = (
    "seed,n_knapsacks,n_items,alpha,branching_rule,node_selection,nodes_explored,optimal_solution\n"
)


def full_comparison(name, problem):
    study = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    study["instances"]["seeds"] = 20 if problem == "knapsack" else 4
    bnbexp("run", config(**study))
    theirs = published.read_published(PUBLISHED[problem])
    theirs = theirs[theirs.seed < study["instances"]["seeds"]]
    (comparison,) = published.compare(load_experiments(Path("results")), theirs)
    assert len(comparison.runs) == len(theirs) and not comparison.foreign
    assert len(comparison.optima) == len(theirs.groupby(["n", "m", "seed"]))
    assert comparison.mismatches.empty
    assert "no breach" in bnbexp("verify")
    return comparison


@needs_outside_data
def test_the_knapsack_study_matches_the_published_runs():
    comparison = full_comparison("knapsack", "knapsack")
    assert comparison.identical >= 0.80
    assert comparison.cells.close.mean() >= 0.88


@needs_outside_data
def test_the_scheduling_study_matches_the_published_runs():
    assert full_comparison("scheduling-published", "unrelated").identical >= 0.70


def test_a_file_made_by_hand():
    bnbexp("run", config())  # on (5, 2), seed 0, the optimum is 33; HUB needs 2 and 4 nodes
    rows = ["0,2,5,0.8,critical_element,greatest_upper_bound,0,32.99999999\n"]
    rows += ["0,2,5,0.97,critical_element,greatest_upper_bound,8,33.0\n"]
    Path("theirs.csv").write_text(HEADER + "".join(rows))
    output = bnbexp("compare", "results", "theirs.csv")
    assert "0 mismatches on 1 instances" in output and "50.0% of 2 runs" in output
    assert "from 0.50 to 1.00" in output
    assert Path("results/tiny/figures/published-nodes.png").exists()
    bnbexp("report", "--published", "theirs.csv")
    assert "50.0% of 2 runs" in Path("results/report.html").read_text()

    Path("theirs.csv").write_text(HEADER + rows[1].replace("33.0", "34"))
    assert "n5-m2-s0: ours 33, theirs 34" in bnbexp("compare", "results", "theirs.csv", status=1)
    bnbexp("run", config(instances={"sizes": [5, 2], "weights": [1, 20]}))
    assert "1 instances are not the authors'" in bnbexp("compare", "results", "theirs.csv")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "not one of the authors' result files"),
        (HEADER + "0,2,5,0.8,random,depth_first,3,33\n", "row 1: unknown branching_rule 'random'"),
        (HEADER + "0,2,5,0.8,kolasar_rule,depth_first,3", "row 1: optimal_solution is ''"),
        (HEADER + "9,2,5,0.8,kolasar_rule,depth_first,3,33\n", "no run has"),
    ],
)
def test_other_files_are_refused(text, message):
    bnbexp("run", config())
    Path("theirs.csv").write_text(text)
    assert message in bnbexp("compare", "results", "theirs.csv", status=2)
