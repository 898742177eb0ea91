"""The tuned search and its rivals on folders of instance files, checked against published optima.

A folder may hold a table `SOURCES.tsv` with the columns `file` and `published_optimum`. Every run
gets one thread. Ours runs once for each tolerance. A rival runs once, to optimality, and counts as
finished at each tolerance that its last value and bound meet: a gap limit would only have stopped
the same run earlier. Compiling and building a rival's model are off the clock.
"""

import argparse
import csv
import os
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from bnbexp import InputError, read, solve
from bnbexp.core.instance import Instance
from bnbexp.core.status import Limits
from bnbexp.errors import RunError
from bnbexp.figures import canvas
from bnbexp.runner import pool
from bnbexp.solvers.baselines import BASELINES, ORTOOLS_KNAPSACK, PLAIN_SCIP, run_baseline

SLACKS = {"1%": 0.01, "0.1%": 0.001, "exact": 0.0}
METHODS = ("tuned", *(name for name in BASELINES if name != PLAIN_SCIP))
MAX_MODEL = 200_000  # job-machine pairs; a solver does not get through a larger one in a second


def published_optima(folder: Path) -> dict[str, float]:
    if not (folder / "SOURCES.tsv").is_file():
        return {}
    with (folder / "SOURCES.tsv").open(newline="", encoding="utf-8") as file:
        rows = csv.DictReader(file, delimiter="\t")
        return {r["file"]: float(r["published_optimum"]) for r in rows if r["published_optimum"]}


def run(instance: Instance, method: str, seconds: float, off: list[str]) -> list[dict[str, Any]]:
    """A row for each tolerance."""
    maximise, rows = instance.problem == "knapsack", []
    record: dict[str, Any] = {"value": None, "bound": None, "seconds": seconds}
    if method == "greedy" or (method != "tuned" and instance.n * instance.m <= MAX_MODEL):
        record = run_baseline(instance, method, float(maximise), Limits(None, seconds))
    for label, slack in SLACKS.items():
        if method == "tuned":
            tolerance: dict[str, Any] = {"alpha": 1 - slack} if maximise else {"epsilon": slack}
            record = vars(
                solve(instance, time_limit=seconds, **tolerance | dict.fromkeys(off, "off"))
            )
        value, bound = record["value"], record["bound"]
        met = None not in (value, bound) and abs(value - bound) <= slack * bound * (1 + 1e-12)
        rows.append(
            {"method": method, "tolerance": label, "value": value, "bound": bound}
            | {"seconds": record["seconds"], "finished": met}
        )
    return rows


def run_file(task: tuple[Path, argparse.Namespace]) -> list[dict[str, Any]]:
    path, given = task
    try:
        with warnings.catch_warnings(action="ignore"):
            instance = read(path)
    except InputError as error:
        print(f"Left out {str(error).splitlines()[0]}", file=sys.stderr)
        return []
    rows = []
    for method in given.methods:
        if method != ORTOOLS_KNAPSACK or (instance.problem, instance.m) == ("knapsack", 1):
            about = {"file": path.name, "problem": instance.problem}
            rows += [about | row for row in run(instance, method, given.seconds, given.off)]
    return rows


def contradictions(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs whose value and bound do not enclose the published optimum."""
    sign = runs.problem.map(lambda problem: -1 if problem == "knapsack" else 1)
    too_good = sign * (runs.value - runs.optimum) < 0
    return runs[too_good | (sign * (runs.bound - runs.optimum) > 0)]


def draw_profile(runs: pd.DataFrame, title: str, path: Path) -> None:
    """Dolan and Moré's performance profile, of the time to a proof."""
    exact = runs[runs.tolerance == "exact"]
    times = exact.assign(seconds=exact.seconds.where(exact.finished).clip(lower=1e-4))
    table = times.pivot(index="file", columns="method", values="seconds")
    factors, ax = table.div(table.min(axis=1), axis=0), canvas.new_axes(7, 4)
    end, lines = 2 * max(1, factors.max().max()), []
    for index, method in enumerate(exact.method.unique()):
        x = [1, *factors[method].dropna().sort_values(), end]
        y = [min(rank, len(x) - 2) / len(table) for rank in range(len(x))]
        lines += ax.step(x, y, ("-", "--", "-.", ":")[index % 4], where="post", label=method)
    ax.set(xlim=(1, end), ylim=(-0.02, 1.03))
    canvas.use_log(ax, "x")
    ax.yaxis.set_major_formatter("{x:.0%}")
    canvas.dress(ax, title, "Factor over the fastest method's time", "Instances proved")
    canvas.legend_beside(ax, lines)
    canvas.save(ax.figure, path)


def bench(folder: Path, given: argparse.Namespace) -> int:
    """Returns how many of our runs contradict a published optimum."""
    files = sorted(p for p in folder.glob("*") if p.is_file() and p.name != "SOURCES.tsv")
    rows, out, seconds = [], given.out, given.seconds
    for task, own in pool.each(run_file, [(path, given) for path in files], given.jobs):
        if isinstance(own, pool.Death):
            raise RunError(f"{task[0]}: the process that ran it died")
        rows += own
    runs = pd.DataFrame(rows)
    if runs.empty:
        raise RunError(f"{folder}: no instance files here")
    runs = runs.astype({"value": float, "bound": float})
    runs["optimum"], name = runs.file.map(published_optima(folder)), folder.resolve().name
    out.mkdir(parents=True, exist_ok=True)
    runs.to_csv(out / f"{name}.csv", index=False)
    draw_profile(runs, name, out / f"{name}.png")
    counts = runs.pivot_table("finished", "method", "tolerance", "sum", sort=False)[[*SLACKS]]
    known, wrong = runs.dropna(subset="optimum").file.nunique(), contradictions(runs)
    print(f"\n{name}: finished in {seconds:g} s, of {runs.file.nunique()}\n{counts}")
    print(f"{known} have a published optimum; {len(wrong)} runs contradict one.", flush=True)
    if len(wrong):
        print(wrong.to_string(index=False))
    return int((wrong.method == "tuned").sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--seconds", type=float, default=1, help="for a run")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--off", nargs="+", default=[], help="improvements to switch off")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side")
    given = parser.parse_args()
    os.environ["BNBEXP_COMPILE"] = "always"
    try:
        wrong = [bench(folder, given) for folder in given.folders]
    except (InputError, RunError) as error:
        sys.exit(str(error))
    print(f"\nThe runs and the performance profiles are in {given.out}/.")
    sys.exit(int(any(wrong)))


if __name__ == "__main__":
    main()
