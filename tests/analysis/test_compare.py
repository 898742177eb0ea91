import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bnbexp import InputError, compare
from bnbexp.analysis.compare import holm
from tests.support.commands import bnbexp, config


def made_up(**nodes):
    """For each variant, an array with a row an instance and a column a repeat."""
    rows = [
        (variant, f"i{instance}", instance % 2, count)
        for variant, table in nodes.items()
        for instance, counts in enumerate(np.reshape(table, (len(table), -1)))
        for count in counts
    ]
    fixed = {
        "problem": "knapsack",
        "experiment": "e",
        "solver": "bnb",
        "alpha": 1,
        "status": "optimal",
        "m": 1,
    }
    return pd.DataFrame(rows, columns=["variant", "instance", "n", "nodes"]).assign(
        **fixed, nodes_to_optimum=1
    )


def test_a_worked_case_agrees_with_scipy():
    a, b, c = [10, 20, 35, 8, 90, 41], [12, 31, 33, 15, 160, 41], [5, 9, 30, 2, 70, 10]
    table = compare(made_up(A=a, B=b, C=c), against="A").set_index("variant")
    tests = {
        name: stats.ttest_rel(np.log(other), np.log(a)) for name, other in (("B", b), ("C", c))
    }
    for name, other in (("B", b), ("C", c)):
        assert table.ratio[name] == pytest.approx(stats.gmean(other) / stats.gmean(a))
        assert list(table.loc[name, ["low", "high"]]) == pytest.approx(
            np.exp(tests[name].confidence_interval())
        )
    assert table.p["C"] == pytest.approx(2 * tests["C"].pvalue) and table.p["B"] == pytest.approx(
        tests["B"].pvalue
    )
    assert list(table.loc["B", ["won", "lost", "cut_off"]]) == [1, 4, 0]
    assert set(compare(made_up(A=a, B=b, C=c), by="size").against) == {"C"}
    with pytest.raises(InputError, match="unknown variant 'D'"):
        compare(made_up(A=a), against="D")


def test_holm_by_hand():
    assert holm(np.array([0.04, np.nan, 0.01, 0.03])) == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )


def test_without_an_effect_the_intervals_cover_one_though_repeats_are_alike():
    random = np.random.RandomState(0)

    def counts():  # a variant's luck on an instance is the same in each repeat
        return 10**4 * np.exp(random.normal(0, 1, (12, 1)) + random.normal(0, 0.1, (12, 4)))

    runs = pd.concat(made_up(A=counts(), B=counts()).assign(trial=k) for k in range(600))
    table = compare(
        runs.assign(instance=runs.instance + " " + runs.trial.astype(str)), "A", by="trial"
    )
    assert 0.925 < ((table.low < 1) & (table.high > 1)).mean() < 0.975
    assert set(table.instances) == {12} and table.p.min() > 0.05


def test_the_command_within_a_folder_and_between_two():
    bnbexp("run", config(), "--out", "old")
    bnbexp("run", config(limits={"nodes": 2}), "--out", "new")
    assert "DFS + CE  HUB + CE" in bnbexp("compare", "old")
    lines = bnbexp("compare", "old", "new", "--by", "size").splitlines()
    assert len(lines) == 6 and "old: HUB + CE" in lines[2] and lines[-1].split()[-1] != "0"


def test_picking_the_best_of_equal_variants_makes_no_more_false_findings():
    random = np.random.RandomState(0)
    runs, findings = made_up(**dict.fromkeys("ABCDEFGHIJKL", [1] * 10)), 0
    for _ in range(100):
        table = compare(runs.assign(nodes=100 * np.exp(random.normal(0, 1, len(runs)))))
        findings += table.p.min() < 0.05
    assert 0 < findings <= 7


def test_where_limits_leave_every_pair_open_there_is_no_ratio():
    runs = made_up(A=[30] * 6, B=[30] * 6, C=[5] * 6)
    runs.loc[runs.variant != "C", "status"] = "node_limit"
    table = compare(runs, against="A").set_index("variant")
    assert table.loc["B", ["ratio", "low", "high", "p"]].isna().all() and table.cut_off["B"] == 6
    assert "a limit cut off every pair" in table.note["B"]
    assert table.ratio["C"] == pytest.approx(1 / 6) and not table.note["C"]
    bnbexp("run", config(instances={"sizes": [50, 5], "seeds": 3}, limits={"nodes": 1}))
    assert "no ratio, a limit cut off every pair" in bnbexp("compare")
