"""The paper's algorithm, the tuned one, SCIP and CP-SAT at the same certified ratio.

This runs configs/solvers-*.yaml. Folders of files are handed to `bench_collections.py`.
"""

import argparse
import subprocess
import sys
from pathlib import Path

import bench_collections

from bnbexp import load_results
from bnbexp.analysis import export, summaries
from bnbexp.analysis.results import at_tolerance, describe_tolerance, tolerances_of
from bnbexp.analysis.summary_table import aligned

CONFIGS = Path(__file__).resolve().parents[2] / "configs"


def bnbexp(*arguments: object) -> None:
    if status := subprocess.call([sys.executable, "-m", "bnbexp", *map(str, arguments)]):
        sys.exit(status)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--seconds", type=float, help="for a run on a file")
    given = parser.parse_args()
    if given.folders:
        return bench_collections.main()
    configs = sorted(CONFIGS.glob("solvers-*.yaml"))
    bnbexp("run", *configs, "--out", given.out)
    bnbexp("verify", given.out)
    for config in configs:
        runs = load_results(given.out / config.stem)
        for tolerance in tolerances_of(runs):
            selected = at_tolerance(runs, tolerance)
            table = aligned(export.shown(summaries.against_solvers(selected)))
            print(f"\n{config.stem}, {describe_tolerance(selected)}\n{table}", flush=True)
    bnbexp("plot", given.out, "--metric", "seconds")
    bnbexp("report", given.out)


if __name__ == "__main__":
    main()
