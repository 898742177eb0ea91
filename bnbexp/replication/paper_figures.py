"""The paper's own figures, drawn from our runs."""

from collections.abc import Iterator

from bnbexp.analysis.results import Experiment, at_tolerance, describe_tolerance, problem_of
from bnbexp.figures import catalogue
from bnbexp.figures.means import with_m
from bnbexp.figures.panels import Chart
from bnbexp.replication.verdicts import is_the_papers

_STUDIES = {"knapsack": ("knapsack",), "unrelated": ("scheduling", "scheduling-published")}
_TITLES = {"knapsack": "multiple knapsack", "unrelated": "unrelated machines"}


def paper_figures(experiments: list[Experiment]) -> Iterator[tuple[str, list[Chart]]]:
    """In the order of the paper's Section 6: what is reproduced, and a chart for each problem."""
    by_name = {each.name: each.usable for each in experiments if is_the_papers(each)}
    studies = []
    for problem, names in _STUDIES.items():
        runs = next((by_name[name] for name in names if len(by_name.get(name, ()))), None)
        if runs is not None and problem_of(runs).name == problem:
            tolerance, m = problem_of(runs).default_tolerance, problem_of(runs).usual_m
            if tolerance in set(runs[problem_of(runs).tolerance]) and m in set(runs.m):
                studies.append((_TITLES[problem], at_tolerance(runs, tolerance), m))

    def means(metric: str) -> list[Chart]:
        charts = []
        for title, runs, m in studies:
            shown, sizes = with_m(runs, m), f"m = {m}"
            if metric == "seconds" and shown.seconds.median() < 1e-3 and (runs.m > m).any():
                shown = runs[runs.m > m]
                sizes = f"m > {m} (at m = {m}, most runs take under a millisecond)"
            caption = f"{title.capitalize()}, {sizes}, {describe_tolerance(runs)}."
            charts.append(catalogue.means_chart(shown, metric)._replace(caption=caption))
        return charts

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
