import json
import shutil
from pathlib import Path

import pytest

from bnbexp import pool
from bnbexp.problems import PROBLEMS
from bnbexp.runner import unit
from tests.support import brute_force
from tests.support.commands import TINY, bnbexp, config, runs, snapshot, unit_files


def test_a_row_holds_the_true_optimum_and_its_gap():
    bnbexp("run", config())
    assert len(runs()) == 24
    for row in runs():
        best = brute_force.optimum(
            PROBLEMS["knapsack"].generate(*(int(row[k]) for k in ("n", "m", "seed")))
        )
        assert (int(row["optimum"]), row["optimum_proven"]) == (best, "True")
        assert float(row["gap"]) == (best - int(row["value"])) / best
        assert bool(row["nodes_to_optimum"]) == (int(row["value"]) == best)
        assert int(row["nodes_to_optimum"] or 1) <= int(row["nodes"])


def test_a_second_run_computes_and_changes_nothing():
    bnbexp("run", config())
    before = snapshot("results")
    assert "to compute: 0 runs and 0 optima" in bnbexp("run", "tiny.yaml")
    assert snapshot("results") == before


def test_the_number_of_workers_changes_only_the_seconds():
    bnbexp("run", config(), "--jobs", 1)
    bnbexp("run", config(), "--jobs", 3, "--out", "other")
    assert runs() == runs("other/tiny")


def test_editing_computes_only_what_is_new_and_reordering_nothing():
    bnbexp("run", config())
    first = runs(without=())
    instances = {"sizes": [[10, 2], [5, 2]], "seeds": [2, 0, 1]}
    grid = {"selection": ["dfs", "HUB"], "alpha": [0.97, 0.8]}
    assert " 0 runs and" in bnbexp("run", config(instances=instances, grid=grid))
    assert runs(without=()) == first
    grid = {"selection": ["BFS", "HUB"], "alpha": 0.8}
    assert " 6 runs and 0 optima" in bnbexp("run", config(grid=grid))
    assert {(row["selection"], row["alpha"]) for row in runs()} == {("HUB", "0.8"), ("BFS", "0.8")}
    reach_it = sum(int(row["nodes"]) >= 5 for row in first)
    assert f" {reach_it} runs and" in bnbexp("run", config(limits={"nodes": 5}))
    assert " 0 runs and" in bnbexp("run", config())
    assert runs(without=()) == first


def test_shards_make_the_same_table_in_one_folder_or_copied_together():
    bnbexp("run", config())
    for shard in (1, 2, 3):
        bnbexp("run", "tiny.yaml", "--shard", f"{shard}/3", "--out", "shared")
        assert len(runs("shared/tiny")) == 8 * shard
        bnbexp("run", "tiny.yaml", "--shard", f"{shard}/3", "--out", f"part{shard}")
        shutil.copytree(f"part{shard}", "merged", dirs_exist_ok=True)
        assert f"{8 * shard} done, 0 failed, {24 - 8 * shard} missing" in bnbexp("status", "merged")
    assert runs() == runs("shared/tiny") == runs("merged/tiny")
    assert "I from 1 to N" in bnbexp("run", "tiny.yaml", "--shard", "0/3", status=2)


@pytest.mark.parametrize(
    "command", [("run", "tiny.yaml"), ("plot",), ("status",), ("verify",), ("report",)]
)
def test_a_newer_format_is_refused_untouched(command):
    bnbexp("run", config())
    Path("results/tiny/manifest.json").write_text('{"format": 3}')
    before = snapshot("results")
    assert "format version 3" in bnbexp(*command, status=2)
    assert snapshot("results") == before


def test_someone_elses_folder_is_not_overwritten():
    Path("results/tiny").mkdir(parents=True)
    Path("results/tiny/config.yaml").write_text("mine")
    assert "would be overwritten" in bnbexp("run", config(), status=2)
    assert list(snapshot("results").values()) == [b"mine"]


def test_optima_are_reused_by_content_unless_asked_for_afresh():
    assert "6 instances, 6 optima proved" in bnbexp("generate", config())
    assert "24 runs and 0 optima" in bnbexp("run", config(name="renamed"))
    assert " 0 runs and 6 optima" in bnbexp("run", "tiny.yaml", "--fresh-optima")
    new = {"sizes": [[7, 2]], "seeds": 2}
    assert "8 runs and 2 optima" in bnbexp("run", config(instances=new))
    assert "8 runs and 0 optima" in bnbexp("run", config(name="beside", instances=new))


def test_a_library_with_a_false_witness_is_refused():
    bnbexp("generate", config(instances={"sizes": [[7, 2]]}))
    line = json.loads(Path("instances/tiny.jsonl").read_text())
    line["optimum"]["value"] += 1
    Path("instances/tiny.jsonl").write_text(json.dumps(line))
    assert "tiny.jsonl, line 1: the witness" in bnbexp("run", "tiny.yaml", status=2)


def test_an_unproved_optimum_gives_no_gap():
    instances = {"sizes": [[100, 15]], "family": "job_correlated"}
    changes = {"problem": "unrelated", "grid": {"epsilon": 0.5}, "ground_truth": {"seconds": 0.2}}
    assert "no proved optimum" in bnbexp("run", config(instances=instances, **changes))
    (row,) = runs()
    assert (row["optimum_proven"], row["gap"], row["nodes_to_optimum"]) == ("False", "", "")
    assert "0 optima" in bnbexp("run", "tiny.yaml")


@pytest.mark.skipif(not pool.FORKS, reason="workers must inherit")
def test_a_broken_guarantee_is_an_error_and_is_tried_again(monkeypatch):
    honest = unit._search
    with monkeypatch.context() as patch:
        patch.setattr(unit, "_search", lambda *run: (r := honest(*run)) | {"bound": r["value"] - 1})
        assert "broken guarantee" in bnbexp("run", config(), status=1)
    assert {row["status"] for row in runs()} == {"error"}
    assert "0 done, 24 failed" in bnbexp("status", status=1)
    assert "24 done, 0 failed" in bnbexp("run", "tiny.yaml")
    assert len(unit_files()) == 12


def test_baselines_are_rows_like_any_other():
    bnbexp("run", config(grid={"alpha": TINY["grid"]["alpha"]}, baselines=["SCIP-plain", "cp-sat"]))
    assert [row["solver"] for row in runs()] == ["bnb", "scip-plain", "cp-sat"] * 12
    assert {row["gap"] for row in runs() if row["solver"] == "scip-plain"} == {"0.0"}
