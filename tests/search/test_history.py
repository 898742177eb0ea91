"""Histories: of one search, of a study, and of baselines."""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

import bnbexp as api
from bnbexp.core import history
from bnbexp.problems import BUILT_IN, PROBLEMS
from tests.support.commands import bnbexp, config, runs, unit_files

STUDY = {"instances": {"sizes": [[15, 3]], "seeds": 4}, "baselines": ["greedy", "scip", "cp-sat"]}


def hard(problem, n=12, m=4):
    return PROBLEMS[problem].generate(
        n, m, 3, **({} if problem == "knapsack" else {"times": (50, 99)})
    )


@pytest.mark.parametrize("problem", BUILT_IN)
@pytest.mark.parametrize("axes", [{"preset": "paper"}, {"preset": "paper", "selection": "DFS"}, {}])
def test_it_has_every_change_and_changes_nothing(problem, axes):
    options = {
        PROBLEMS[problem].tolerance: float(PROBLEMS[problem].maximise),
        "node_limit": 300,
        **axes,
    }
    plain, result = (
        api.solve(hard(problem), **options),
        api.solve(hard(problem), history=True, trace=True, **options),
    )
    steps, sign = pickle.loads(pickle.dumps(result)).history, PROBLEMS[problem].sign
    assert plain.history is None and list(steps) == ["seconds", "nodes", "value", "bound"]
    assert (plain.nodes, plain.assignment, plain.bound) == (
        result.nodes,
        result.assignment,
        result.bound,
    )
    assert steps.iloc[-1].tolist() == [result.seconds, result.nodes, result.value, result.bound]
    for column in (
        steps.seconds,
        steps.nodes,
        -sign * steps.value.dropna(),
        sign * steps.bound.dropna(),
    ):
        assert column.is_monotonic_increasing
    if axes:
        after_each_node = result.trace.groupby(result.trace.parent.fillna(-1)).incumbent.last()
        assert set(steps.value) == set(after_each_node)


def test_its_size_is_bounded_and_it_keeps_every_new_value(monkeypatch):
    instance = PROBLEMS["unrelated"].generate(25, 5, 0, times=(10**5, 2 * 10**5))
    options = {"preset": "paper", "epsilon": 0, "node_limit": 3000, "history": True}
    whole = api.solve(instance, **options).history
    assert history._DENSE_ROWS < len(whole) <= history.MAX_ROWS
    monkeypatch.setattr(history, "MAX_ROWS", 60)
    thinned = api.solve(instance, **options).history
    assert len(thinned) <= 60 and set(thinned.value) == set(whole.value)


def test_the_integral_is_berthold_s():
    rows = [(1, 1, None, 5), (2, 2, 10, 5), (4, 3, 10, 9), (14, 4, 10, 10), (99, 5, 10, 10)]
    assert history.gap_integral(rows, 99) == pytest.approx(2 + 2 * 0.5 + 10 * 0.1)
    assert [history.gap_integral(rows[:2], end) for end in (1.5, 10)] == [1.5, 6]
    assert history.proved_gap(-1, 1) == 1 and history.proved_gap(0, 0) == 0


def test_a_study_keeps_them_through_shards_and_a_lost_unit_and_no_row_changes():
    bnbexp("run", config(**STUDY))
    before = runs(without=("seconds", "gap_integral"))
    with pytest.raises(api.InputError, match="history: true"):
        api.load_history("results")
    for shard in (1, 2):
        bnbexp("run", config(**STUDY, history=True), "--shard", f"{shard}/2", "--out", shard)
    shutil.copytree("2", "1", dirs_exist_ok=True)
    unit_files("1/tiny")[0].unlink()
    for folder in ("1", "results"):
        assert "to compute: 0 runs" not in bnbexp("run", "tiny.yaml", "--out", folder)
        assert runs(f"{folder}/tiny", without=("seconds", "gap_integral")) == before
        assert "no breach" in bnbexp("verify", folder)
        steps, table = api.load_history(folder), api.load_results(folder)
        last = steps.groupby(["instance", "alpha", "variant"], sort=False).tail(1)
        assert last[["value", "bound"]].values.tolist() == table[["value", "bound"]].values.tolist()
        assert ((0 < table.gap_integral) & (table.gap_integral <= table.seconds.max())).all()
    assert (
        steps.groupby(["variant", "instance", "alpha"])
        .size()[["SCIP", "CP-SAT"]]
        .groupby("variant")
        .max()
        .min()
        > 2
    )
    ax = api.plot_progress(steps, "nodes")
    assert len(ax.lines) == 5 and ax.lines[0].get_ydata()[-1] == pytest.approx(
        last[(last.variant == "HUB + CE") & (last.alpha == 0.97)].proved_gap.mean()
    )
    assert len(api.compare(table, "HUB + CE", "tolerance", "gap_integral")) == 2 * 4


def with_a_baseline(**answer):
    @api.baseline("knapsack")
    def mine(instance, tolerance, seconds):
        return {"assignment": [0, None], **answer}

    Path("two.json").write_text('{"profits": [5, 4], "weights": [2, 2], "capacities": [3]}')
    study = {"problem": "knapsack", "instances": {"files": "two.json"}, "history": True}
    return api.run_experiment(study | {"baselines": [mine]}).iloc[-1]


def test_a_baseline_may_give_its_nodes_and_its_history():
    row = with_a_baseline(bound=5, nodes=7, history=[(0, None, 9), (0, 4, 7.5)])
    assert (row.status, row.nodes) == ("optimal", 7)
    assert api.load_history("results").query("variant == 'mine'").bound.tolist() == [9, 7.5, 5]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"history": [(0, 6, 9)]}, "the value 6 beats"),
        ({"history": [(0, 4, 4.5)]}, "the bound 4.5 cuts off"),
        ({"history": [(2, 4, 9), (1, 5, 9)]}, "comes after"),
        ({"history": [1, 2]}, "(seconds, value, bound)"),
        ({"nodes": -1}, "must count its nodes"),
        ({"bounds": 5}, "did you mean bound?"),
    ],
)
def test_what_it_says_is_checked(answer, cause):
    row = with_a_baseline(**answer)
    assert row.status == "error" and cause in row.message and "the baseline mine" in row.message


def test_any_column_of_numbers_can_be_compared_and_drawn():
    table = api.run_experiment(config(instances={"sizes": [[15, 3]], "seeds": 6}))
    table["excess"] = (table.bound - table.value).round()
    tight = table[table.alpha == 0.97].pivot(index="instance", columns="variant", values="excess")
    assert tight.min().min() == 0
    ratio = np.exp(np.log((tight["DFS + CE"] + 1) / (tight["HUB + CE"] + 1)).mean())
    assert api.compare(table, "HUB + CE", metric="excess").ratio.item() == pytest.approx(ratio)
    assert len(api.plot_means(table, "excess", x="tolerance").lines[0].get_xdata()) == 2
    assert api.plot_distribution(table, "value").get_ylabel() == "value"
    with pytest.raises(api.InputError, match="negative"):
        api.compare(table.assign(excess=-1), metric="excess")
