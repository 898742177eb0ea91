"""The search's speed beside an earlier commit's, in alternating turns of one run.

python scripts/bench_release.py [COMMIT]. Both must make the same nodes.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "2743690"
TURNS = 9
CASES = [
    *(("knapsack", 100, 15, {"selection": s}) for s in ("HUB", "DFS", "BFS")),
    ("knapsack", 50, 5, {"selection": "DFS", "branching": "K"}),
    ("unrelated", 50, 10, {"node_limit": 2000}),
    ("unrelated", 50, 10, {"node_limit": 2000, "selection": "DFS", "bounding": "LR"}),
    ("unrelated", 50, 5, {"rounding": "BM", "selection": "BFS"}),
    ("uniform", 12, 6, {"selection": "DFS"}),
    ("identical", 24, 12, {"profiles": "NONE"}),
    ("identical", 13, 4, {"epsilon": 0.002, "selection": "BFS"}),
]
WORKER = """
import json, sys
from bnbexp import solve
from bnbexp.problems import PROBLEMS
for line in sys.stdin:
    name, n, m, options = json.loads(line)
    options = {"preset": "paper", "node_limit": 10_000, **options}
    results = [solve(PROBLEMS[name].generate(n, m, seed), **options) for seed in range(8)]
    print(json.dumps([sum(r.seconds for r in results), sum(r.nodes for r in results)]), flush=True)
"""


def check_out(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def start(source: Path) -> subprocess.Popen[str]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(source), "BNBEXP_COMPILE": "always"}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", WORKER], env=environment, text=True, **pipes
    )


def ask(worker: subprocess.Popen[str], case: object) -> list[float]:
    print(json.dumps(case), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def main(earlier: Path) -> None:
    with start(earlier) as old, start(ROOT) as new:
        for case in CASES:
            turns = [(ask(old, case), ask(new, case)) for _ in range(TURNS)]
            (before, nodes), (now, same) = (min(own) for own in zip(*turns, strict=True))
            assert nodes == same, f"{case}: the node counts differ"
            print(f"{now / before:.2f} of the time ({before:.3f} s to {now:.3f} s): {case}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_out(sys.argv[1] if sys.argv[1:] else FIRST_RELEASE, Path(scratch))
        main(Path(scratch))
