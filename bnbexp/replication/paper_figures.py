"""The paper's own figures, drawn from our runs."""

from collections.abc import Iterator

from bnbexp.analysis.results import Experiment, at_tolerance, describe_tolerance, problem_of
from bnbexp.figures import catalogue
from bnbexp.figures.means import with_m
from bnbexp.figures.panels import Chart

_STUDIES = {"knapsack": ("knapsack",), "unrelated": ("scheduling", "scheduling-published")}
_TITLES = {"knapsack": "multiple knapsack", "unrelated": "unrelated machines"}


def paper_figures(experiments: list[Experiment]) -> Iterator[tuple[str, list[Chart]]]:
    """In the order of the paper's Section 6: what is reproduced, and a chart for each problem."""
    by_name, studies = {experiment.name: experiment.usable for experiment in experiments}, []
    for problem, names in _STUDIES.items():
        runs = next((by_name[name] for name in names if len(by_name.get(name, ()))), None)
        if runs is not None and problem_of(runs).name == problem:
            tolerance, m = problem_of(runs).default_tolerance, catalogue.PAPERS_M[problem]
            if tolerance in set(runs[problem_of(runs).tolerance]) and m in set(runs.m):
                studies.append((_TITLES[problem], at_tolerance(runs, tolerance), m))

    def means(metric: str) -> list[Chart]:
        return [
            catalogue.means_chart(with_m(runs, m), metric)._replace(
                caption=f"{title.capitalize()}, m = {m}, {describe_tolerance(runs)}."
            )
            for title, runs, m in studies
        ]

    if studies:
        yield "Figure 4, the nodes of each variant", means("nodes")
        yield "Figure 5, the gap of each variant", means("gap")
        for title, runs, _ in studies:
            boxes = [catalogue.box_chart(runs, metric) for metric in ("gap", "nodes")]
            yield (
                f"Figure {6 + (title != _TITLES['knapsack'])}, the proposal by n and m: {title}",
                boxes,
            )
        yield "Figure 8, the runtime of each variant, in our implementation", means("seconds")
