import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bnbexp.analysis import effects, summaries
from bnbexp.analysis.means import geometric_mean


def test_geometric_means():
    assert geometric_mean([2, 8]) == pytest.approx(4)
    assert geometric_mean([0, 3], shift=1) == pytest.approx(1)
    assert geometric_mean([0, 0], shift=1e-3) == 0
    assert np.isnan(geometric_mean([]))


def test_the_interval_agrees_with_scipy():
    sample = np.random.RandomState(5).exponential(size=80)
    ours = effects.mean_of(sample)
    assert (ours.estimate, ours.instances) == (pytest.approx(sample.mean()), 80)
    assert ours[1:3] == pytest.approx(tuple(stats.ttest_1samp(sample, 0).confidence_interval()))


def pairs(*rows):
    return pd.DataFrame(
        rows, columns=["instance", "nodes_1", "finished_1", "nodes_2", "finished_2"]
    ).assign(cut_off_1=lambda t: ~t.finished_1, cut_off_2=lambda t: ~t.finished_2)


def test_each_instance_counts_once():
    table = pairs(("a", 2, True, 1, True), ("a", 8, True, 1, True), ("b", 1, True, 16, True))
    effect = effects.ratio_effect(table, "nodes", censor=True)
    interval = np.exp(stats.ttest_1samp(np.log([4, 1 / 16]), 0).confidence_interval())
    assert effect == pytest.approx((0.5, *interval, 2))


def test_a_censored_pair_counts_only_where_its_order_is_known():
    table = pairs(
        ("both cut off", 5, False, 10, False),
        ("the smaller cut off", 5, False, 10, True),
        ("the larger cut off", 5, True, 10, False),
    )
    assert np.exp(effects.log_ratios(table, "nodes", censor=True)).tolist() == pytest.approx(
        [1, 1, 0.5]
    )


def test_profiles_of_a_table_worked_by_hand():
    runs = pd.DataFrame(
        {
            "instance": list("aabbccddz"),
            "variant": list("XYXYXYXYX"),
            "seconds": [1, 2, 6, 2, 1, 5, 9, 9, 1],
            "finished": [True, True, True, True, False, True, False, False, True],
        }
    )
    profile = summaries.performance_profile(runs, "seconds").to_numpy().tolist()
    assert profile == [["X", 1, 0.25], ["X", 3, 0.5], ["Y", 1, 0.5], ["Y", 2, 0.75]]
    solved = summaries.solved_within(runs, "seconds").to_numpy().tolist()
    assert solved == [["X", 1, 0.25], ["X", 6, 0.5], ["Y", 2, 0.5], ["Y", 5, 0.75]]


def test_the_speed_up_is_over_the_faster_solver_on_each_instance():
    runs = pd.DataFrame(
        {
            "instance": list("aaabbb"),
            "variant": ["tuned", "SCIP", "CP-SAT"] * 2,
            "solver": ["bnb", "scip", "cp-sat"] * 2,
            "seconds": [1, 4, 50, 1, 50, 9],
        }
    ).assign(group="", n=5, m=2, status="optimal", repeat=0)
    assert [x.number for x in summaries.against_solvers(runs)["speed-up"]] == pytest.approx([6, 6])
