"""A user's baseline: its bound, its nodes, its failures and the programs that it starts."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import bnbexp as api
from bnbexp.core.status import Limits
from bnbexp.solvers.baselines import run_baseline
from tests.support.commands import bnbexp, config, runs, start, wait_until

HEAD = "import bnbexp\n@bnbexp.baseline('knapsack')\ndef rival(instance, tolerance, seconds):\n"
GIVES_UP = """    if sum(instance.profits) % 2:
        raise RuntimeError("gave\\r=up()")
    result = bnbexp.solve(instance, alpha=1, preset="paper")
    return result.assignment, result.bound
"""


@pytest.mark.parametrize(
    ("bound", "status"), [(10**12, "feasible"), (999_999_999_500.001, "optimal")]
)
def test_only_float_noise_is_taken_off_a_bound(bound, status):
    instance = api.Knapsack([999_999_999_500, 10**12], [1, 1], [1])
    rival = api.baseline("knapsack")(lambda *_: ([0, None], bound))
    run = run_baseline(instance, rival, 1, Limits())
    assert (run["status"], run["bound"]) == (status, int(bound))


def test_a_failed_run_is_unsolved_and_a_baseline_has_no_nodes():
    Path("rival.py").write_text(HEAD + GIVES_UP)
    instances, grid = {"sizes": [8, 2], "seeds": 8}, {"selection": ["HUB", "DFS"]}
    study = config(plugins="rival.py", baselines="rival", instances=instances, grid=grid)
    table = bnbexp("run", study, status=1).splitlines()
    loaded = api.load_results("results")
    failed = (loaded.status == "error").sum()
    assert 0 < failed < 8 and loaded.message.str.endswith("gave\r=up()").sum() == failed
    assert table[-3].split()[:3] == ["rival", f"{8 - failed}/{8 - failed}", "-"]
    assert f"the {8 - failed} of 8 instances" in table[-1]
    assert {row["nodes"] for row in runs() if row["solver"] == "rival"} == {""}
    assert "rival" not in set(api.compare(loaded).variant)

    bnbexp("plot", "--metric", "seconds", "--metric", "nodes")
    bnbexp("report")
    shares = {"HUB + CE": 1, "DFS + CE": 1, "rival": 1 - failed / 8}
    for curve in ("performance", "solved"):
        for metric, count in (("seconds", 3), ("nodes", 2)):
            data = pd.read_csv(f"results/tiny/figures/{metric}-{curve}-alpha0.97.csv")
            assert data.groupby("variant").share.max().to_dict() == dict([*shares.items()][:count])
    ends = {line.get_ydata()[-1] for line in api.plot_solved(loaded).lines[::2]}
    assert ends == set(shares.values())
    overview = pd.read_csv("results/report-tables/tiny-alpha0.97.csv")
    overview = overview[overview.n == "all"].set_index("variant")
    assert overview.loc["rival", ["instances", "finished"]].tolist() == [8 - failed] * 2
    effects = pd.read_csv("results/report-tables/tiny-alpha0.97-effects.csv").set_index("variant")
    assert effects.loc["rival", ["nodes ratio", "seconds ratio"]].isna().tolist() == [True, False]


def is_running(process):
    state = subprocess.run(["ps", "-o", "stat=", "-p", process], capture_output=True).stdout
    return state.strip()[:1] not in (b"", b"Z")


@pytest.mark.skipif(sys.platform != "linux", reason="needs process groups")
@pytest.mark.parametrize("ending", ["returns", "time limit", "Ctrl-C", "killed"])
def test_a_baselines_program_ends_with_its_run(ending):
    Path("rival.py").write_text(
        f"""{HEAD}    import os, pathlib, subprocess
    child = subprocess.Popen(["sleep", "100"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    pathlib.Path("pid").write_text(str(child.pid)), os.rename("pid", "child")
    {"" if ending == "returns" else "child.wait()"}
    return [None] * instance.n"""
    )
    limits = {"seconds": 0.1 if ending == "time limit" else 90}
    only = {"instances": {"sizes": [5, 2]}, "grid": {"alpha": 1}, "ground_truth": False}
    study = start("run", config(plugins="rival.py", baselines="rival", limits=limits, **only))
    wait_until(Path("child").exists)
    child = Path("child").read_text()
    try:
        if ending in ("Ctrl-C", "killed"):
            assert is_running(child)
            study.send_signal(signal.SIGINT if ending == "Ctrl-C" else signal.SIGKILL)
        study.communicate(timeout=60)
        wait_until(lambda: not is_running(child), 5)
    finally:
        if is_running(child):
            os.kill(int(child), signal.SIGKILL)
