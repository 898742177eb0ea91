"""This module holds the paper's Figures 4 to 8, at its sizes: the authors' runs, and ours beside
them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis import summaries
from bnbexp.analysis.means import about
from bnbexp.analysis.results import (
    Experiment,
    at_tolerance,
    describe_tolerance,
    problem_of,
)
from bnbexp.analysis.summaries import SIZE
from bnbexp.core.problem import name_of
from bnbexp.figures.boxes import box_data, draw_boxes
from bnbexp.figures.means import draw_means
from bnbexp.figures.panels import Chart, Panel
from bnbexp.figures.styles import styles_of
from bnbexp.problems import PROBLEMS
from bnbexp.replication import row_for_row
from bnbexp.replication.evidence import at
from bnbexp.replication.verdicts import is_the_papers

THEIRS, OURS = "The authors’ runs", "Ours"
_STUDIES = {
    ("knapsack", THEIRS): ("authors-knapsack",),
    ("knapsack", OURS): ("knapsack",),
    ("unrelated", THEIRS): ("authors-scheduling", "authors-scheduling-large"),
    ("unrelated", OURS): ("scheduling",),
}
PROBLEM_NAMES = {"knapsack": "Multiple knapsack", "unrelated": "Unrelated machines"}
_MEANS = "Each point is a geometric mean over the seeds, with its 95% interval."
_NOISE = 0.002  # seconds
_WIDTH, _PANEL_HEIGHT = 6.2, 2.2  # inches


class PaperFigure(NamedTuple):
    number: int
    title: str
    note: str  # on how to read it
    charts: list[Chart]


class _Source(NamedTuple):
    whose: str
    configs: str
    runs: pd.DataFrame  # at the paper's tolerance


def paper_figures(experiments: list[Experiment]) -> list[PaperFigure]:
    """Return the figures for which there are runs."""
    by_name = {each.name: each for each in experiments if is_the_papers(each)}
    sources = {problem: list(_sources(by_name, problem)) for problem in PROBLEM_NAMES}
    ours = {name: [s for s in found if s.whose == OURS] for name, found in sources.items()}

    def means(number: int, metric: str, chosen: dict[str, list[_Source]]) -> list[Chart]:
        charts = (
            _means(f"figure-{number}{letter}", problem, chosen[problem], metric)
            for letter, problem in zip("ab", PROBLEM_NAMES, strict=True)
        )
        return [chart for chart in charts if chart.panels]

    def boxes(number: int, problem: str) -> list[Chart]:
        charts = (
            _boxes(f"figure-{number}{letter}", problem, sources[problem], metric)
            for letter, metric in (("a", "gap"), ("b", "nodes"))
        )
        return [chart for chart in charts if chart.panels]

    spread = "Each box shows the spread over the seeds of one size."
    figures = [
        PaperFigure(4, "The nodes of each variant", _MEANS, means(4, "nodes", sources)),
        PaperFigure(5, "The gap to the optimum", _MEANS, means(5, "gap", sources)),
        PaperFigure(6, "The paper’s variant on knapsacks", spread, boxes(6, "knapsack")),
        PaperFigure(7, "The paper’s variant on schedules", spread, boxes(7, "unrelated")),
        PaperFigure(
            8,
            "The runtime",
            "These are the times of our code, on the machine that ran it, and not the authors’.",
            means(8, "seconds", ours),
        ),
    ]
    return [figure for figure in figures if figure.charts]


def _sources(by_name: dict[str, Experiment], problem: str) -> Iterator[_Source]:
    tolerance = PROBLEMS[problem].default_tolerance
    for whose in (THEIRS, OURS):
        found = {}
        for name in filter(by_name.__contains__, _STUDIES[problem, whose]):
            runs = _their_runs(by_name[name]) if whose == THEIRS else by_name[name].usable
            runs = runs[runs.problem == problem]
            if (runs[PROBLEMS[problem].tolerance] == tolerance).any():
                found[f"configs/{name}.yaml"] = at_tolerance(runs, tolerance).assign(experiment="")
        if found:
            yield _Source(whose, " and ".join(found), pd.concat(found.values()))


def _their_runs(experiment: Experiment) -> pd.DataFrame:
    """Return the preset's runs, under our names, at the sizes that agree with
    the published rows.
    """
    runs = row_for_row.under_the_preset(experiment)
    if runs.empty:
        return runs
    checks, problem = row_for_row.check_digests(experiment), problem_of(runs)
    usual = {axis: name_of(problem.axes[axis][0]) for axis in problem.presets["authors"]}
    names = runs.variant.str.replace(", authors", "")
    runs = runs.assign(group="", **usual, variant=names, variant_label=names)
    return at(runs, [(check.n, check.m) for check in checks if check.outcome != "different"])


def _means(name: str, problem: str, sources: list[_Source], metric: str) -> Chart:
    m, panels = PROBLEMS[problem].usual_m, []
    for source in sources:
        runs = source.runs[source.runs.m == m].sort_values("n", kind="stable")
        if runs[metric].notna().any():
            data = summaries.means(runs, metric, [*SIZE, "variant"])
            panels.append(_panel(source, data, (styles_of(runs), metric)))
    caption = _caption(metric, problem, f"m = {m}", sources)
    if metric == "seconds" and all(p.data.geometric_mean.max() < _NOISE for p in panels):
        caption += " These runs are too short for their times to show more than noise."
    return Chart(name, caption, draw_means, panels, _WIDTH, _PANEL_HEIGHT, has_one_legend=True)


def _boxes(name: str, problem: str, sources: list[_Source], metric: str) -> Chart:
    sizes = sorted({size for s in sources for size in zip(s.runs.n, s.runs.m, strict=True)})
    panels = [
        _panel(source, box_data(source.runs, metric), (metric, sizes, None))
        for source in sources
        if source.runs[metric].notna().any()
    ]
    variant = panels[0].data.variant.iloc[0] if panels else ""
    caption = _caption(metric, problem, variant, sources)
    return Chart(name, caption, draw_boxes, panels, _WIDTH, _PANEL_HEIGHT, has_one_legend=True)


def _panel(source: _Source, data: pd.DataFrame, arguments: tuple) -> Panel:
    return Panel(source.whose, data, arguments)


def _caption(metric: str, problem: str, which: str, sources: list[_Source]) -> str:
    if not sources:
        return ""
    caption = (
        f"{about(metric).title}: {PROBLEM_NAMES[problem].lower()}, {which}, "
        f"{describe_tolerance(sources[0].runs)}. From {' and '.join(s.configs for s in sources)}."
    )
    if problem == "unrelated" and len(sources) > 1:
        caption += (
            " The two panels have different instances: the authors’ times are drawn from 1 to 99, "
            "and ours from 1 to 100, as the paper’s text says."
        )
    return caption
