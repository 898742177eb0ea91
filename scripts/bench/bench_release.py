"""This checkout's speed beside an earlier commit's, in one run.

`search`: both must make the same nodes.
`first-use`: `bnbexp solve` with an empty cache and with a full one, on four easy instances and
two hard ones, or on the files given. The difference between the two times is the wait.
`exact`: the time that `solve` takes to prove the files given, and the first one with nothing
compiled.
`reproduce`: all of `make reproduce` but its installation, with nothing compiled; the rows of the
studies that both have are compared.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from bnbexp import read
from bnbexp.problems import PROBLEMS

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "18527ca"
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
    # These end at the root.
    *(("knapsack", n, m, {"preset": "tuned"}) for n, m in ((100, 10), (100, 15), (1000, 15))),
    ("unrelated", 1000, 15, {"preset": "tuned", "epsilon": 0.05}),
]
# An optimum that a search has proved now serves where there was none.
MAY_DIFFER = ("seconds", "optimum", "optimum_proven", "gap", "nodes_to_optimum")
FIRST_CASES = [  # the last says whether to ask for a proof, with a time limit
    ("knapsack", 1000, 10, {}, False),
    ("unrelated", 1000, 10, {}, False),
    ("identical", 5000, 50, {}, False),
    ("unrelated", 200, 8, {}, False),
    ("knapsack", 100, 20, {"family": "strongly_correlated", "weights": (1000, 100_000)}, True),
    ("unrelated", 200, 30, {"family": "job_correlated"}, True),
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

EXACT_WORKER = """
import json, sys, time
from bnbexp import read, solve
for line in sys.stdin:
    instance, start = read(json.loads(line)), time.perf_counter()
    exact = {"alpha": 1} if instance.problem == "knapsack" else {"epsilon": 0}
    result = solve(instance, time_limit=1, **exact)
    print(json.dumps([time.perf_counter() - start, result.value, result.bound]), flush=True)
"""


def check_out(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)


def start(source: Path, worker: str = WORKER, **variables: str) -> subprocess.Popen[str]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(source), "BNBEXP_COMPILE": "always"}
    return subprocess.Popen(
        [sys.executable, "-P", "-c", worker], env=environment | variables, text=True, **pipes
    )


def ask(worker: subprocess.Popen[str], case: object) -> list[float]:
    print(json.dumps(case), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def search(earlier: Path, scratch: Path) -> None:
    with start(earlier) as old, start(ROOT) as new:
        for case in CASES:
            turns = [(ask(old, case), ask(new, case)) for _ in range(TURNS)]
            (before, nodes), (now, same) = (min(side) for side in zip(*turns, strict=True))
            assert nodes == same, f"{case}: the node counts differ"
            print(f"{now / before:.2f} of the time ({before:.3f} s to {now:.3f} s): {case}")


def exact(files: list[Path], earlier: Path, scratch: Path) -> None:
    old, new = (
        start(source, EXACT_WORKER, NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=scratch))
        for source in (earlier, ROOT)
    )
    with old, new:
        before, now = (ask(worker, str(files[0]))[0] for worker in (old, new))
        print(f"{now / before:.2f} of the time ({before:.1f} s to {now:.1f} s): nothing compiled")
        times = []
        for file in files:
            turns = [(ask(old, str(file)), ask(new, str(file))) for _ in range(TURNS)]
            (before, *was), (now, *answer) = (min(side) for side in zip(*turns, strict=True))
            if was[0] == was[1] and answer[0] == answer[1]:
                assert was == answer, f"{file}: the optima differ"
                times.append((before, now))
    if times:
        before, now = (1000 * statistics.geometric_mean(side) for side in zip(*times, strict=True))
        print(f"{now / before:.2f} of the time ({before:.1f} ms to {now:.1f} ms)", end="")
        print(f", as a geometric mean over the {len(times)} files that both prove")


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # of the largest process
    lines: int  # that it printed


def timed(command: list[str], source: Path, cache: str, scratch: Path) -> Cost:
    environment = os.environ | {"PYTHONPATH": str(source), "NUMBA_CACHE_DIR": cache}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    process = subprocess.Popen(
        command, cwd=source, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    output = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    with (scratch / "log").open("ab") as log:
        log.write(output)
    assert status == 0, output.decode()[-2000:]
    return Cost(seconds, usage.ru_maxrss / 1024, output.count(b"\n"))


def first_use(files: list[Path], earlier: Path, scratch: Path) -> None:
    solve = [sys.executable, "-m", "bnbexp", "solve"]
    cases = [(str(file.resolve()), exactly(read(file).problem)) for file in files]
    for name, n, m, parameters, is_hard in [] if files else FIRST_CASES:
        path = scratch / f"{name}-{n}-{m}.json"
        path.write_text(json.dumps(PROBLEMS[name].generate(n, m, 0, **parameters).to_dict()))
        cases.append((str(path), exactly(name) if is_hard else []))
    for source in (earlier, ROOT):  # so that Python's own bytecode is there
        timed([*solve, "configs/examples/data/vans.json"], source, str(scratch / "none"), scratch)
    for path, options in cases:
        times = []
        for source in (earlier, ROOT):
            cache, command = tempfile.mkdtemp(dir=scratch), [*solve, path, *options]
            cold = timed(command, source, cache, scratch).seconds
            timed(["env", "BNBEXP_COMPILE=always", *command], source, cache, scratch)
            times.append((cold, timed(command, source, cache, scratch).seconds))
        (was_cold, was_warm), (cold, warm) = times
        print(
            f"{Path(path).stem}: first {cold:.1f} s, warm {warm:.1f} s, {cold / warm:.2f} times; "
            f"earlier {was_cold:.1f} s and {was_warm:.1f} s; "
            f"{max(0, cold - warm) / (was_cold - was_warm):.2f} of the wait"
        )


def exactly(problem: str) -> list[str]:
    return [*(["--alpha=1"] if problem == "knapsack" else ["--epsilon=0"]), "--time-limit=2"]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def reproduce(earlier: Path, scratch: Path) -> None:
    make = ["make", "reproduce", "-o", "setup", "MAKE=true", f"BIN={Path(sys.executable).parent}"]
    before, now = (
        timed([*make, f"OUT={scratch / name}"], source, tempfile.mkdtemp(dir=scratch), scratch)
        for name, source in (("before", earlier), ("now", ROOT))
    )
    for unit, was, got in zip(Cost._fields, before, now, strict=True):
        print(f"{got / was:.2f} of the {unit} ({was:.0f} to {got:.0f})")
    for table in sorted(scratch.glob("before/*/runs.csv")):
        old, name = rows(table), table.parent.name
        if not (scratch / "now" / name).is_dir():
            continue
        columns = [column for column in old[0] if column not in MAY_DIFFER]
        new = {tuple(map(row.get, columns)) for row in rows(scratch / "now" / name / "runs.csv")}
        same = sum(tuple(map(row.get, columns)) in new for row in old)
        print(f"{name}: {same:,} of {len(old):,} rows are the same")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", choices=["search", "first-use", "exact", "reproduce"])
    parser.add_argument("files", nargs="*", type=Path, help="instances, for `exact` or `first-use`")
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--keep", type=Path, help="a new folder, for the results and the log")
    given = parser.parse_args()
    if given.benchmark != "first-use" and (given.benchmark == "exact") != bool(given.files):
        parser.error("`exact` needs instance files, and `search` and `reproduce` take none")
    benchmarks = {"search": search, "reproduce": reproduce}
    benchmarks["first-use"] = partial(first_use, given.files)
    benchmarks["exact"] = partial(exact, given.files)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = (given.keep or Path(temporary)).resolve()
        (scratch / "earlier").mkdir(parents=True)
        check_out(given.commit, scratch / "earlier")
        benchmarks[given.benchmark](scratch / "earlier", scratch)


if __name__ == "__main__":
    main()
