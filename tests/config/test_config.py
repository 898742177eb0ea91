from pathlib import Path

import pytest

from bnbexp.config.plan import load_plan
from bnbexp.config.slurm_profile import load_profile
from tests.support.commands import bnbexp, config, runs
from tests.support.places import CONFIGS

HEAD = "problem: knapsack\ninstances: {sizes: [[5, 2]]}\n"
BOMB = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{b}: &{b} [{', '.join([f'*{a}'] * 9)}]\n"
    for a, b in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "gird: {alpha: 1}", ["line 3", "gird", "did you mean grid", "limits"]),
        (HEAD + "limits: {node: 5}", ["limits.node", "nodes, seconds"]),
        (HEAD + "problem: uniform", ["line 3", "problem", "repeated"]),
        (HEAD + "grid:\n  selection: [HUB, DSF]", ["line 4", "grid.selection", "HUB, DFS, BFS"]),
        (HEAD + "grid: {epsilon: 0.1}", ["grid.epsilon", "alpha"]),
        (HEAD + "grid: {alpha: 0}", ["grid.alpha", "(0, 1]"]),
        (HEAD + "grid: {alpha: 97}", ["grid.alpha", "(0, 1]"]),
        (HEAD + "grid: {alpha: []}", ["grid.alpha", "empty"]),
        (HEAD + "grid: {}", ["grid", "empty"]),
        (HEAD + "grid:", ["grid", "empty"]),
        (HEAD + "grid: {alpha: [0,95]}", ["grid.alpha", "a decimal or two values"]),
        (HEAD + "grid: {profiles: EQ}", ["same jobs"]),
        (HEAD + "limits: {nodes: 0}", ["limits.nodes", "greater than or equal to 1"]),
        (HEAD + "limits: {nodes: 2.5}", ["limits.nodes", "integer"]),
        (HEAD + "baselines: gurobi", ["baselines", "scip-plain, scip, cp-sat"]),
        (HEAD + "ground_truth: {solver: cplex}", ["ground_truth.solver", "scip, cp-sat"]),
        (HEAD + "name: ../up", ["name", "folder"]),
        (HEAD + "name: Gr\ufffdn", ["name", "UTF-8"]),
        (HEAD + "plugins: gone.py", ["plugins", "gone.py"]),
        (HEAD + "name: !!python/object/apply:os.getcwd []", ["tags"]),
        (HEAD + "grid: {alpha: [1}", ["line 3", "not valid YAML"]),
        (HEAD + BOMB, ["too many values"]),
        (HEAD + "grid: &self {alpha: *self}", ["too deep"]),
        ("problem: tsp\ninstances: {sizes: [5, 2]}", ["problem", "knapsack, unrelated"]),
        ("problem: knapsack", ["instances", "required"]),
        ("problem: knapsack\ninstances: {seeds: 3}", ["`sizes` or `files`"]),
        ("problem: knapsack\ninstances: {sizes: [5, 2], times: [1, 9]}", ["times", "weights"]),
        ("problem: knapsack\ninstances: {sizes: [5, 2], weights: [9, 1]}", ["weights", "empty"]),
        ("problem: knapsack\ninstances: {sizes: [5, 2], seeds: 1e9}", ["seeds", "100,000"]),
        ("problem: knapsack\ninstances: {sizes: [1e6, 2]}", ["sizes", "size limit"]),
        ("problem: knapsack\ninstances: {sizes: [900, 9], seeds: 1e5}", ["the limit is"]),
        ("problem: knapsack\ninstances: {files: none/*.txt}", ["files", "no file matches"]),
        ("problem: uniform\ninstances: {sizes: [5, 2]}\ngrid: {profiles: EQ}", ["identical ones"]),
        ("- a list", ["key: value"]),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_config_exits_2_before_any_work(text, words):
    Path("bad.yaml").write_text(text)
    output = bnbexp("run", config(), "bad.yaml", status=2)
    assert all(word in output for word in ["bad.yaml", *words]), output
    assert not Path("results").exists()


@pytest.mark.parametrize(
    "content",
    [
        b"problem: Knapsack\ninstances: {sizes: [5, 2], seeds: [0]}\n"
        b"grid: {alpha: [97e-2, 0.97, .5], selection: dfs}\nlimits: {nodes: 1e4}",
        f"# My study\n\n{HEAD}grid:\n  alpha: [0,97; 0,5]\n  selection: DFS\n".encode("utf-16"),
        f"{HEAD}grid:\n  alpha:\n  - 0,5\n  - 0,97\n  selection: [DFS]".replace(
            "\n", "\r\n"
        ).encode("utf-8-sig"),
    ],
)
def test_other_spellings_mean_the_same(content):
    Path("usual.yaml").write_text(HEAD + "grid: {alpha: [0.5, 0.97], selection: [DFS]}")
    Path("other.yaml").write_bytes(content)
    usual, other = load_plan(Path("usual.yaml")), load_plan(Path("other.yaml"))
    assert (other.runs, other.entries, other.limits) == (usual.runs, usual.entries, usual.limits)


@pytest.mark.parametrize(
    ("name", "size"),
    [("knapsack", 11_880), ("scheduling", 10_080), ("scheduling-published", 10_080)],
)
def test_the_papers_grids_are_whole(name, size):
    plan = load_plan(CONFIGS / f"{name}.yaml")
    assert len(plan.entries) * len(plan.runs) == size


def test_no_shipped_study_has_an_optimum_left_to_solve():
    studies = [path for path in CONFIGS.glob("*.yaml") if "smoke" not in path.name]
    lines = bnbexp("run", *studies, "--dry-run").splitlines()
    assert len(lines) == len(studies) and all(line.endswith(" 0 optima") for line in lines)
    assert not Path("results").exists()


def test_files_of_one_name_in_different_folders_stay_distinct():
    for folder, capacity in (("a", 4), ("b", 9)):
        Path("data", folder).mkdir(parents=True)
        Path("data", folder, "test.in").write_text(f"2\n0 10 5\n1 7 4\n{capacity}\n")
    bnbexp("run", config(instances={"files": ["data/*/test.in"]}, grid={"alpha": 1}))
    found = [(row["instance"], row["value"], row["seed"]) for row in runs()]
    assert found == [("data/a/test.in", "7", ""), ("data/b/test.in", "17", "")]


def test_the_resolved_config_asks_for_the_same_runs():
    bnbexp("run", CONFIGS / "examples/own-files.yaml")
    assert "0 runs and 0 optima" in bnbexp("run", "results/own-files/config.yaml", "--dry-run")


@pytest.mark.parametrize("time", ["10:30", "90", "1-02:00:00"])
def test_a_slurm_time_stays_as_written(time):
    Path("site.yaml").write_text(f"time: {time}\naccount: 0042\n")
    profile = load_profile(Path("site.yaml"))
    assert (profile.time, profile.account) == (time, "0042")
