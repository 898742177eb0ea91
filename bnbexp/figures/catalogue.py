"""This module defines which figures an experiment gets."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis import summaries
from bnbexp.analysis.means import about
from bnbexp.analysis.results import (
    Experiment,
    along_column,
    at_tolerance,
    describe_tolerance,
    growing_runs,
    named_without,
    problem_of,
    tolerances_of,
)
from bnbexp.analysis.summaries import SIZE
from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.numbers import written
from bnbexp.core.problem import ORDER_AXES
from bnbexp.errors import InputError
from bnbexp.figures.boxes import box_data, box_title, draw_boxes
from bnbexp.figures.curves import COSTS, CURVES, draw_curves
from bnbexp.figures.growth import growth_chart, k_chart
from bnbexp.figures.means import draw_means, with_m
from bnbexp.figures.panels import Chart, Panel
from bnbexp.figures.scatter import draw_pairs
from bnbexp.figures.styles import styles_of
from bnbexp.figures.trends import along, draw_trend
from bnbexp.verify.theorems import LimitsOf

_MAX_TRENDS = 6
_USUAL_METRICS = ("nodes", "gap", "seconds")


class Choice(NamedTuple):
    charts: list[Chart]
    runs: int  # behind them
    why_none: str = ""


def choose_charts(
    experiment: Experiment,
    metrics: tuple[str, ...],
    alpha: float | None,
    epsilon: float | None,
    m: int | None,
    x: str | None,
) -> Choice:
    """Return what `bnbexp plot` draws. Without `metrics`, those that suit the study."""
    if (runs := experiment.usable).empty:
        return Choice([], 0, f"{experiment.name}: no run has ended well yet")
    try:
        asked = tuple(dict.fromkeys(summaries.check_metric(metric, runs) for metric in metrics))
        metrics, x = asked or _USUAL_METRICS, problem_of(runs).tolerance if x == "tolerance" else x
        none_has = f"{experiment.name}: no run has {' or '.join(metrics)}"
        tolerance = alpha if problem_of(runs).maximise else epsilon
        selected = at_tolerance(runs, tolerance)
        if x:
            selected, title = along_column(runs if m is None else with_m(runs, m), tolerance, x)
            present = [metric for metric in metrics if selected[metric].notna().any()]
            charts = [trend_chart(selected, metric, x, title) for metric in present]
            return Choice(_named(charts, m), len(selected), "" if charts else none_has)
        if experiment.plan.get("growth"):  # the usual charts have a place for every size
            part = runs if tolerance is None else selected
            part = part if m is None else with_m(part, m)
            if charts := growth_charts(Experiment(experiment.store, part), asked):
                tag = "" if tolerance is None else f"-{_tag(part)}"
                return Choice(_named(charts, m, tag), len(part))
        if varies_departures(runs):  # it has too many variants for any other chart
            part = selected if m is None else with_m(selected, m)
            present = [metric for metric in asked or metrics[:1] if part[metric].notna().any()]
            charts = [means_chart(part, metric) for metric in present]
            return Choice(_named(charts, m), len(part), "" if charts else none_has)
        charts = [chart for name in metrics for chart in metric_charts(selected, name, m)]
        with_failed = at_tolerance(experiment.runs, tolerance, failed=True)
        charts += [chart for name in metrics for chart in curve_charts(with_failed, name)]
        charts += profile_charts(runs, tolerance) if "nodes" in metrics else []
        charts += [
            chart for name in metrics for chart in parameter_charts(experiment, selected, name)
        ]
        charts += filter(None, [k_chart(runs)])
    except InputError as error:
        return Choice([], 0, str(error))
    return Choice(charts, len(selected), "" if charts else none_has)


def _named(charts: list[Chart], m: int | None, tag: str = "") -> list[Chart]:
    """Figures of different runs must have different names."""
    return [chart._replace(name=chart.name + f"-m{m}" * bool(m) + tag) for chart in charts]


def varies_departures(runs: pd.DataFrame) -> bool:
    """Return whether the study switches several of a problem's departures from the
    paper in turn.
    """
    departures = list(problem_of(runs).departures)
    return bool(departures) and runs[runs.solver == OWN_SOLVER].groupby(departures).ngroups > 2


def growth_charts(experiment: Experiment, metrics: tuple[str, ...] = ()) -> list[Chart]:
    """A study with a `growth` key by default gets its nodes, and what the theorem bounds."""
    if (runs := growing_runs(experiment)).empty:
        return []
    usual = ("nodes", "left_turns" if runs.left_turns.notna().all() else "depth")
    charts = [
        growth_chart(runs, experiment.plan["growth"], metric, LimitsOf(experiment.store))
        for metric in metrics or usual
        if runs[metric].notna().any()
    ]
    return charts if metrics else [charts[0], *filter(None, [k_chart(runs)]), charts[1]]


def trend_chart(runs: pd.DataFrame, metric: str, x: str, tolerance: str) -> Chart:
    """`tolerance` has words for it, and is empty where it is x."""
    data, lines = along(runs, metric, x)
    panel = Panel(tolerance, data, (styles_of(lines), x, metric))
    caption = f"{about(metric).title} against {x}, over all instances, with 95% intervals."
    name = f"{metric}-by-{x}-{_tag(runs) if tolerance else 'all'}"
    return Chart(name, caption, draw_trend, [panel])


def parameter_charts(experiment: Experiment, runs: pd.DataFrame, metric: str) -> Iterator[Chart]:
    """Yield a chart for each parameter that is swept over numbers."""
    for name in experiment.parameters if runs[metric].notna().any() else ():
        if name in runs.select_dtypes("number") and runs[name].nunique() > 1:
            yield trend_chart(runs, metric, name, describe_tolerance(runs))


def metric_charts(runs: pd.DataFrame, metric: str, m: int | None = None) -> Iterator[Chart]:
    """Return means over all sizes and at one m, and box plots. The runs are at one tolerance."""
    if runs[metric].isna().all():
        return
    yield means_chart(runs, metric)
    sizes = runs.drop_duplicates(SIZE).m
    paper = problem_of(runs).usual_m
    fixed = m or (paper if (sizes == paper).any() else sizes.mode().iloc[0])
    if m or sizes.nunique() > 1:
        yield means_chart(with_m(runs, fixed), metric, f"-m{fixed}")
    yield box_chart(runs, metric)


def box_chart(runs: pd.DataFrame, metric: str) -> Chart:
    caption = f"{about(metric).title} of one variant, over the instances of each size."
    data = box_data(runs, metric)
    panel = Panel(box_title(runs, data), data, (metric, [], None))
    return Chart(f"{metric}-boxes-{_tag(runs)}", caption, draw_boxes, [panel])


def means_chart(runs: pd.DataFrame, metric: str, suffix: str = "") -> Chart:
    panels = [
        Panel(
            title,
            summaries.means(selected, metric, [*SIZE, "variant"]),
            (styles_of(selected), metric),
        )
        for title, selected in _by_setting(runs)
    ]
    sizes, variants = len(runs.drop_duplicates(SIZE)), max(len(p.arguments[0]) for p in panels)
    width = min(16, max(6, 3 + sizes * max(0.68, 0.08 * variants)))
    caption = f"{about(metric).title} by size and variant."
    return Chart(f"{metric}{suffix}-{_tag(runs)}", caption, draw_means, panels, width)


def curve_charts(runs: pd.DataFrame, metric: str) -> Iterator[Chart]:
    captions = {
        "performance": "Performance profile: instances finished within a factor of the best.",
        "solved": "Instances finished within a budget.",
    }
    for curve, (summary, label) in CURVES.items() if metric in COSTS else ():
        panels = [
            Panel(title, summary(selected, metric), (styles_of(selected), label.format(metric)))
            for title, selected in _by_setting(runs)
        ]
        yield Chart(f"{metric}-{curve}-{_tag(runs)}", captions[curve], draw_curves, panels)


def profile_charts(runs: pd.DataFrame, tolerance: float | None) -> Iterator[Chart]:
    """The runs are at all tolerances."""
    runs = runs[runs.solver == OWN_SOLVER]
    if runs.profiles.nunique() < 2 or tolerance not in (None, *tolerances_of(runs)):
        return
    tight = at_tolerance(runs, tolerance)
    yield from _with_and_without(tight)
    every = pd.concat(at_tolerance(runs, each) for each in tolerances_of(runs))
    every = every[(every.selection == every.selection.iloc[0]) & (every.epsilon > 0)]
    if every.epsilon.nunique() > 1:
        styles = styles_of(every)
        hardest = every.groupby(SIZE, sort=False).nodes.median().nlargest(_MAX_TRENDS).index
        every = every[pd.MultiIndex.from_frame(every[SIZE]).isin(hardest)]
        every = every.assign(**{"1/ε": 1 / every.epsilon})
        panels = [
            Panel(
                f"{g} ({n}, {m})".strip(),
                summaries.means(selected, "nodes", [*SIZE, "variant", "1/ε"]),
                (styles, "1/ε", "nodes"),
            )
            for (g, n, m), selected in every.groupby(SIZE, sort=False)
        ]
        caption = "Nodes against 1/ε, at the hardest sizes, with 95% intervals."
        yield Chart("nodes-by-epsilon", caption, draw_trend, panels, 9, 2.7, 3)
    tight = tight[tight.selection == tight.selection.iloc[0]]
    group = tight.groupby("group").m.nunique().idxmax()
    selected = tight[tight.group == group]
    if (selected.profiles == "EQ").any() and selected.m.nunique() > 1:
        title = ", ".join(filter(None, (group, describe_tolerance(selected))))
        panel = Panel(
            title,
            summaries.means(selected, "nodes", ["variant", "m"]),
            (styles_of(selected), "m", "nodes"),
        )
        yield Chart(f"nodes-by-m-{_tag(selected)}", "Nodes against m.", draw_trend, [panel], 6.5)


def _with_and_without(runs: pd.DataFrame) -> Iterator[Chart]:
    same = ["instance", *(axis for axis in problem_of(runs).axes if axis != "profiles")]
    x, y = "Nodes without profiles", "Nodes with profiles"
    without = runs.loc[runs.profiles == "NONE", [*same, "nodes"]].rename(columns={"nodes": x})
    pairs = runs[runs.profiles != "NONE"].merge(without, on=same).rename(columns={"nodes": y})
    if not pairs.empty:
        data = pairs[["instance", "variant", x, y]]
        panel = Panel(describe_tolerance(runs), data, (styles_of(pairs), x, y))
        caption = "Each run with profiles against the same run without. Limits cut off the cloud."
        yield Chart(f"nodes-with-and-without-{_tag(runs)}", caption, draw_pairs, [panel], 6.2, 4.4)


def _by_setting(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Return a panel for each setting of ties and child order. Baselines appear in all."""
    ours, tolerance = runs[runs.solver == OWN_SOLVER], describe_tolerance(runs)
    settings = ours.groupby(list(ORDER_AXES), sort=False)
    if settings.ngroups < 2:
        yield tolerance, runs
        return
    for (ties, order), selected in settings:
        title = f"{tolerance}; ties to the {ties} node, children in {order} order"
        baselines = runs[runs.solver != OWN_SOLVER]
        yield title, pd.concat([named_without(selected, ORDER_AXES), baselines])


def _tag(runs: pd.DataFrame) -> str:
    name = problem_of(runs).tolerance
    return f"{name}{written(runs[name].iloc[0])}"
