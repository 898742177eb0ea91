"""What the runner costs on the knapsack grid: overhead, two workers, and ten times the seeds."""

import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

STUDY = Path(__file__).resolve().parents[2] / "configs" / "knapsack.yaml"


def measure(*arguments: object) -> tuple[float, float]:
    """Seconds, and the peak memory in MB of the command's largest process."""
    command, start = [sys.executable, "-m", "bnbexp", *map(str, arguments)], time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, f"{command} failed"
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main(scratch: Path) -> None:
    measure("run", STUDY, "--shard", "1/330", "--out", scratch / "compiling")
    rounds = [
        [
            measure("run", STUDY, "--jobs", jobs, "--out", scratch / f"{jobs}-{turn}")
            for jobs in (1, 2)
        ]
        for turn in range(3)
    ]
    turn = min(range(3), key=lambda turn: rounds[turn][0])  # the least disturbed
    (one, memory), two = rounds[turn][0], min(pair[1][0] for pair in rounds)
    with open(scratch / f"1-{turn}/knapsack/runs.csv") as file:
        # The searches at looser tolerances are the start of the tightest, and in its seconds.
        tightest = str(max(yaml.safe_load(STUDY.read_text())["grid"]["alpha"]))
        rows = [row for row in csv.DictReader(file) if row["alpha"] == tightest]
    search = sum(float(row["seconds"]) for row in rows)
    print(f"One worker: {one:.1f} s for {search:.1f} s of search (+{one / search - 1:.0%})")
    print(f"The largest process: {memory:.0f} MB")
    print(f"Two workers: {two:.1f} s, {one / two:.2f} times as fast")

    costs = {}
    for seeds in (30, 300):
        config = yaml.safe_load(STUDY.read_text()) | {"ground_truth": False}
        config["instances"]["seeds"] = seeds
        config["limits"]["nodes"] = 100  # so that the search does not hide the runner
        path, out = scratch / f"{seeds}.yaml", scratch / str(seeds)
        path.write_text(yaml.safe_dump(config))
        run = ("run", path, "--out", out)
        costs[seeds] = [measure(*run), measure(*run), measure("plot", out)]
    print("From 30 seeds to 300:")
    for name, (seconds, memory), (more_seconds, more_memory) in zip(
        ("run", "resume", "plot"), *costs.values(), strict=True
    ):
        print(
            f"  {name:7} time x {more_seconds / seconds:.1f}, memory x {more_memory / memory:.1f}"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
