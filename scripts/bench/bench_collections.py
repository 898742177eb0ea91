"""The tuned search and its rivals on folders of instance files, checked against published optima.

A folder may hold a table `SOURCES.tsv` with the columns `file` and `published_optimum`. Every run
gets one thread. Compiling and building a rival's model are off the clock. Each folder becomes an
ordinary study, which resumes, and which `bnbexp verify` and `bnbexp report` can read.
"""

import argparse
import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from bnbexp import InputError, read, run_experiment
from bnbexp.core.problem import Problem
from bnbexp.errors import RunError
from bnbexp.figures import canvas
from bnbexp.problems import PROBLEMS
from bnbexp.solvers.baselines import GREEDY, PLAIN_SCIP, baselines_of

SLACKS = {"1%": 0.01, "0.1%": 0.001, "exact": 0.0}
OPTIMA = "SOURCES.tsv"
MAX_MODEL = 200_000  # job-machine pairs; a solver does not get through a larger one in a second


def readable(folder: Path) -> tuple[Problem, dict[str, tuple[int, int]]]:
    """The folder's problem, and each file's n and m."""
    sizes, problems = {}, set()
    for path in sorted(folder.resolve().glob("*")):
        try:
            with warnings.catch_warnings(action="ignore"):
                instance = read(path) if path.is_file() and path.name != OPTIMA else None
        except InputError as error:
            print(f"Left out {str(error).splitlines()[0]}", file=sys.stderr)
            continue
        if instance:
            sizes[str(path)] = instance.n, instance.m
            problems.add(instance.problem)
    if len(problems) != 1:
        raise RunError(f"{folder}: it must hold instance files, all of one problem")
    return PROBLEMS[problems.pop()], sizes


def run(folder: Path, given: argparse.Namespace) -> pd.DataFrame:
    """The tuned search on all files, and each rival on those that it can take."""
    (problem, sizes), name = readable(folder), folder.resolve().name
    slacks = {label: SLACKS[label] for label in given.tolerances}
    labels = {1 - slack if problem.maximise else slack: label for label, slack in slacks.items()}
    rivals = [each for each in baselines_of(problem) if each not in (PLAIN_SCIP, GREEDY)]
    if max(m for _, m in sizes.values()) > 1:
        rivals = [each for each in rivals if each not in problem.baselines]

    def study(suffix: str, files: list[str], **keys: Any) -> pd.DataFrame:
        config = {"name": name + suffix, "problem": problem.name, "instances": {"files": files}}
        config |= {"limits": {"seconds": given.seconds}, "ground_truth": False}
        if (folder / OPTIMA).is_file():
            config["known_optima"] = str(folder.resolve() / OPTIMA)
        return run_experiment(config | keys, out=given.out, jobs=given.jobs)

    grid = {problem.tolerance: list(labels), "preset": "tuned", **dict.fromkeys(given.off, "off")}
    studies = [study("", list(sizes), grid=grid, baselines=[GREEDY])]
    if not given.alone and (
        small := [file for file, (n, m) in sizes.items() if n * m <= MAX_MODEL]
    ):
        solvers = study("-rivals", small, grid=grid, baselines=rivals, reuse=name)
        studies.append(solvers[solvers.solver.isin(rivals)])
    runs = pd.concat(studies, ignore_index=True)
    return runs.assign(
        method=runs.solver.where(runs.solver.isin([GREEDY, *rivals]), "tuned"),
        tolerance=runs[problem.tolerance].map(labels),
        finished=runs.status.isin(["optimal", "tolerance", "guaranteed"]),
    )


def draw_profile(runs: pd.DataFrame, title: str, path: Path) -> None:
    """Dolan and Moré's performance profile, of the time to a proof."""
    exact = runs[runs.tolerance == "exact"]
    times = exact.assign(seconds=exact.seconds.where(exact.finished).clip(lower=1e-4))
    table = times.pivot(index="instance", columns="method", values="seconds")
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
    path.write_bytes(canvas.render(ax.figure, path.suffix[1:]))


def bench(folder: Path, given: argparse.Namespace) -> int:
    """Returns how many of our runs contradict a published optimum."""
    runs, name = run(folder, given), folder.resolve().name
    if "exact" in given.tolerances:
        draw_profile(runs, name, given.out / f"{name}.png")
    counts = runs.pivot_table("finished", "method", "tolerance", "sum", sort=False)
    checked = runs.dropna(subset="known_optimum")
    low, high = checked[["value", "bound"]].min(axis=1), checked[["value", "bound"]].max(axis=1)
    has_both = checked.value.notna() & checked.bound.notna()
    wrong = checked[has_both & ~checked.known_optimum.between(low, high)]
    print(f"\n{name}: finished in {given.seconds:g} s, of {runs.instance.nunique()}\n{counts}")
    print(
        f"{checked.instance.nunique()} have a published optimum; {len(wrong)} runs contradict one."
    )
    if len(wrong):
        print(
            wrong[["instance", "method", "value", "bound", "known_optimum"]].to_string(index=False)
        )
    return int((wrong.method == "tuned").sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/benchmark"))
    parser.add_argument("--seconds", type=float, default=1, help="for a run")
    parser.add_argument("--alone", action="store_true", help="without the solvers")
    parser.add_argument("--tolerances", nargs="+", choices=SLACKS, default=list(SLACKS))
    parser.add_argument("--off", nargs="+", default=[], help="improvements to switch off")
    parser.add_argument("--jobs", type=int, default=1, help="runs side by side")
    given = parser.parse_args()
    try:
        wrong = [bench(folder, given) for folder in given.folders]
    except (InputError, RunError) as error:
        sys.exit(str(error))
    print(f"\nThe runs and the performance profiles are in {given.out}/.")
    sys.exit(int(any(wrong)))


if __name__ == "__main__":
    main()
