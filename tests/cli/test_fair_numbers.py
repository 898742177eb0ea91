"""Studies and files on which a number, a status or a message once misled."""

import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import bnbexp as api
from bnbexp.api import start_search
from bnbexp.plugins import fingerprint
from tests.support.commands import bnbexp, config, runs, start
from tests.support.places import INPUTS, ROOT


@pytest.fixture(autouse=True)
def _among_the_files():
    shutil.copytree(INPUTS / "faults", ".", dirs_exist_ok=True)


def cells(output, variant):
    (line,) = [line for line in output.splitlines() if line.startswith(variant)]
    return re.split(r"  +", line)


def test_optima_that_lucky_runs_proved_give_no_mean_gap():
    assert cells(bnbexp("run", "gap-bias.yaml"), "LLB")[1::2][:2] == ["30/30", "-"]
    assert "ours" in {row["optimum_source"] for row in runs("results/gap-bias")}


def test_a_run_without_a_solution_has_the_whole_gap():
    @api.baseline("knapsack")
    def nothing(instance, tolerance, seconds):
        return None

    study = {"problem": "knapsack", "instances": {"sizes": [6, 2]}, "baselines": [nothing]}
    assert (
        api.summarise(api.run_experiment(study)).gap[1]
        == 1
        == float(runs("results/study")[1]["gap"])
    )


def test_a_cut_off_mean_is_a_lower_bound_and_another_target_gets_no_ratio():
    output = bnbexp("run", "rivals.yaml")
    assert cells(output, "DFS")[2] == "≥ 7,344" and "≥" not in cells(output, "HUB")[2]
    assert "plain SCIP (aims at the optimum)" in output
    bnbexp("report")
    assert "≥ 7,344" in Path("results/report.html").read_text()
    latex = "".join(path.read_text() for path in Path("results/report-tables").glob("*.tex"))
    assert re.search(r"\\geq\$7,344", latex)
    table = api.compare(api.load_results("results"), "HUB + CE", metric="seconds")
    assert table.variant[table.ratio.isna()].tolist() == ["plain SCIP"]


def test_compare_gives_both_limits():
    bnbexp("run", config(limits={"nodes": 2000}))
    bnbexp("run", "tiny.yaml", "--set", "name=short", "--set", "limits.nodes=15")
    heading = bnbexp("compare", "results/tiny", "results/short").splitlines()[0]
    assert "2,000 nodes" in heading and "15 nodes" in heading


def test_a_refuted_optimum_is_withdrawn_for_all_runs():
    bnbexp("run", "beaten-optimum.yaml")
    ours, greedy = runs("results/beaten-optimum")
    assert ours["optimum"] == greedy["optimum"] == "31" and float(greedy["gap"]) == 9 / 31


def test_optima_by_folder_with_a_mark_for_the_unsolved():
    for name in ("a", "b"):
        Path("all", name).mkdir(parents=True)
        shutil.copy("crate.json", f"all/{name}/test.in")
    Path("optima.csv").write_text("name,optimum\na,31\nb,-1\n")
    bnbexp("run", config(instances={"files": "all/*/test.in"}, known_optima="optima.csv"))
    assert {row["known_optimum"] for row in runs()} == {"31", ""} and "no breach" in bnbexp(
        "verify"
    )


def test_an_optimum_that_rests_on_a_users_bound_is_not_proved():
    bnbexp("run", "low-bound.yaml", "--set", "instances.seeds=2")
    shutil.copytree(ROOT / "tests/stored/format-1-edition-4/results/bag", "results/bag")
    table = api.load_results("results")
    assert set(table.bound_rule) == {"relax"} and table.gap.isna().all()
    assert not table.optimum_proven.any()


def test_a_switch_reaches_a_rule_as_true_or_false():
    bnbexp("run", "switch.yaml")
    assert [row["dive"] for row in runs("results/switch")] == ["False", "True"] * 2
    setting = "grid.selection={deep: {dive: never}}"
    assert "takes on or off" in bnbexp("run", "switch.yaml", "--set", setting, status=2)


def test_values_reach_a_family_and_a_rule_as_they_are_meant():
    Path("mine.py").write_text(
        "import bnbexp\n@bnbexp.instance_family('knapsack')\n"
        "def mine(n, m, random, heavy=True):\n    return bnbexp.Knapsack([1], [1 + heavy], [1])\n"
        "@bnbexp.selection_rule(compile=False)\ndef timed(node, time=1, word='a'):\n"
        "    assert (time, word) == (5, '1.10')\n    return 0\n"
    )
    Path("c.yaml").write_text(
        "problem: knapsack\nplugins: mine.py\ngrid: {selection: {timed: {time: 5, word: '1.10'}}}\n"
        "instances: [{family: mine, n: 1, m: 1, parameters: {heavy: off}}, {sizes: [20, 3]}]"
    )
    bnbexp("run", "c.yaml")
    assert runs("results/c")[1]["value"] == "1"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("run unequal-counts.yaml", "only instances with m = 1"),
        ("run bounds.yaml", "instance, best_lb, best_ub"),
        ("run lost-line.yaml", "lost-line.yaml, line 1: 'ground_truth false' has no colon"),
        ("run ignored-range.yaml", "profits: the family strongly_correlated does not use it"),
        ("run small.yaml --set reuse=smal", "did you mean small?"),
        ("solve overflow.json", "speeds"),
        ("solve seven.json --alpha 0.9", "Give --epsilon"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in bnbexp(*arguments.split(), status=2) and not Path("results").exists()


def test_a_users_family_must_use_a_parameter_that_it_is_given():
    @api.instance_family("knapsack")
    def mine(n, m, random, spread=1):
        return api.Knapsack([1], [1], [1])

    instances = {"family": mine, "sizes": [1, 1], "parameters": {"spread": [1, 2]}}
    with pytest.raises(api.InputError, match="does not use it"):
        api.run_experiment({"problem": "knapsack", "instances": instances})


def test_a_status_means_one_thing():
    seven = ("solve", "seven.json", "--preset=paper", "--epsilon=0.05")
    assert "status      guaranteed" in bnbexp(*seven) and "10.25% above" in bnbexp(*seven)
    result = json.loads(bnbexp(*seven, "--json"))
    assert (result["value"], result["tolerance"], result["epsilon"]) == (143, 0.05, 0.05)
    tiny = api.solve(api.read("tiny.json"), alpha=0.5)
    assert tiny.status != "tolerance" or tiny.ratio >= 0.5
    said = "This is at least 50% of the optimum. For the optimum, give --alpha 1."
    assert said in bnbexp("solve", "crate.json", "--alpha=0.5", "--preset=paper")


@pytest.mark.parametrize("lost", ["nothing", "units"])
def test_a_stored_status_is_corrected(lost):
    shutil.copytree(ROOT / "tests/stored/format-1-edition-4/results/profiles", "old")
    shutil.rmtree(f"old/{lost}", ignore_errors=True)
    assert runs("old")[0]["status"] == "tolerance"
    assert api.load_results("old").status.tolist() == ["guaranteed"]


def test_setting_a_rule_up_is_not_timed(monkeypatch):
    @api.branching_rule("knapsack")
    def first(node):
        return node.fractional[0]

    now = [0.0]
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    monkeypatch.setattr(fingerprint, "_content", lambda *_: now.__setitem__(0, now[0] + 1))
    assert start_search(api.read("crate.json"), "paper", {"branching": first}).seconds == 0 < now[0]


def test_stress_lets_rules_differ_or_says_that_it_has_shown_nothing():
    command = "stress unrelated --plugin smallest.py --branching smallest --against branching=MMP"
    assert "a factor of 1\n" not in bnbexp(
        *command.split(), "--epsilon=0.05", "--steps=60", "--n=10"
    )
    assert "has shown nothing" in bnbexp(*command.split(), "--m=2", "--steps=20", "--n=10")


def test_a_run_that_gives_up_keeps_its_gap_and_is_not_cut_off():
    table = api.run_experiment("gives-up.yaml")
    ours, greedy = (table[table.solver == name].reset_index() for name in ("bnb", "greedy"))
    longest = np.maximum(ours.seconds, greedy.seconds)
    assert (greedy.gap_integral >= (1 - greedy.bound / greedy.value) * longest * 0.999).all()
    assert set(greedy.status) == {"feasible"} and "no ratio" not in bnbexp("compare")


def test_what_a_profile_has_lost_is_said():
    bnbexp("run", "coarse-profile.yaml"), bnbexp("report")
    for text in (bnbexp("verify"), Path("results/report.html").read_text()):
        assert re.search(r"missed their tolerance.*The worst is .*a gap of 2\d\.\d%", text)


def test_a_second_size_is_kept_apart():
    bnbexp("run", "two-sizes.yaml"), bnbexp("report"), bnbexp("plot", "--metric=nodes")
    assert "ten times" not in Path("results/report.html").read_text()
    numbers = Path("results/two-sizes/figures/nodes-growth.csv").read_text()
    assert "m = 4" in numbers and "m" in numbers.partition("\n")[0].split(",")


def test_a_column_that_follows_the_tolerance_shows_all_tolerances():
    table = api.run_experiment(config(grid={"alpha": [0.5, 0.8, 0.9]}))
    ax = api.plot_means(table.assign(inverse=1 / (1 - table.alpha)), x="inverse")
    assert len(ax.lines[0].get_xdata()) == 3


def test_the_authors_preset_survives_ties():
    assert api.solve(api.read("ties.json"), preset="authors").value == 14


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a library's memory be capped")
def test_baselines_obey_the_memory_limit():
    Path("hog.py").write_text(
        "import bnbexp, time\n@bnbexp.baseline('knapsack')\ndef hog(instance, *_):\n"
        "    kept = [(bytes(range(256)) * 4000, time.sleep(0.002)) for _ in range(900)]\n"
        "    return [None] * instance.n\n"
    )
    instances = {"family": "strongly_correlated", "sizes": [200, 1], "weights": [1, 10000]}
    study = {"baselines": ["ortools-knapsack", "hog"], "plugins": "hog.py", "ground_truth": False}
    limits = {"memory_mb": 20, "seconds": 20, "nodes": 10}
    bnbexp("run", config(instances=instances, grid={"alpha": 1}, limits=limits, **study))
    assert [row["status"] for row in runs()[1:]] == ["memory_limit"] * 2


def test_allowed_is_named_as_a_suspect():
    assert "the method allowed" in bnbexp("run", "wrong-allowed.yaml", status=1)


def test_brackets_folders_and_a_span_of_seeds():
    assert "1 instances" in bnbexp("run", "brackets.yaml", "--dry-run")
    assert "1 instances" in bnbexp("run", config(instances={"files": "batch[1]"}), "--dry-run")
    bnbexp("run", config(instances={"sizes": [5, 2], "seeds": {"from": 100, "to": 107}}))
    assert {int(row["seed"]) for row in runs()} == set(range(100, 108))


def test_explanations_of_negative_and_missing_bounds():
    explain = ("--plugin=mistakes.py", "--epsilon=0.2", "--explain")
    assert "the bound -81 ≥ 1.2 × -73 = -87.6, so stop" in bnbexp(
        "solve", "negative.json", *explain
    )
    assert "There is no bound yet" in bnbexp("solve", "no-first-bound.json", *explain)


def test_scip_prints_nothing():
    random = np.random.RandomState(0)
    Path("real.json").write_text(json.dumps({"times": random.uniform(1, 9, (14, 3)).tolist()}))
    study = {"problem": "unrelated", "grid": {"epsilon": 0}, "baselines": ["scip", "scip-plain"]}
    process = start("run", config(instances={"files": "real.json"}, ground_truth=False, **study))
    assert "Cannot set" not in "".join(process.communicate(timeout=200)) and not process.returncode


def test_small_messages():
    with pytest.raises(TypeError, match=re.escape('@bnbexp.branching_rule("knapsack")')):
        api.branching_rule(lambda node: 0)
    assert f"files into {Path.cwd()}\n" in bnbexp("init", ".")
