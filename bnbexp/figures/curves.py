"""This module draws performance profiles, and the share of instances solved within a budget."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bnbexp.analysis import summaries
from bnbexp.analysis.results import at_tolerance, describe_tolerance
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import Colours, Labels, Style, styles_of

COSTS = ("seconds", "nodes")
CURVES = {
    "performance": (summaries.performance_profile, "Factor over the best variant's {}"),
    "solved": (summaries.solved_within, "Budget in {}"),
}


def plot_performance(
    runs: pd.DataFrame,
    metric: str = "seconds",
    *,
    tolerance: float | None = None,
    colours: Colours = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw Dolan and Moré's performance profiles, and return the axes.

    A curve shows the share of instances that a variant finishes within a factor of the best
    variant's cost. A run that was stopped or has failed counts as unfinished.

    `runs` are one study's, from `run_experiment` or `load_results`. `metric` is any column of
    numbers. `tolerance` selects the runs, and is by default the tightest. `colours` and `labels`
    are dicts by variant, and `colours` may also be a list. `ax` is the matplotlib axes to draw
    into, and by default a new figure is made.
    """
    runs = at_tolerance(runs, tolerance, failed=True)
    return _plot("performance", runs, metric, colours, labels, ax)


def plot_solved(
    runs: pd.DataFrame,
    metric: str = "seconds",
    *,
    tolerance: float | None = None,
    colours: Colours = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the share of instances that each variant finishes within a budget, and return the axes.

    `runs` are one study's, from `run_experiment` or `load_results`. `metric` is any column of
    numbers. `tolerance` selects the runs, and is by default the tightest. `colours` and `labels`
    are dicts by variant, and `colours` may also be a list. `ax` is the matplotlib axes to draw
    into, and by default a new figure is made.
    """
    return _plot("solved", at_tolerance(runs, tolerance, failed=True), metric, colours, labels, ax)


def _plot(
    curve: str, runs: pd.DataFrame, metric: str, colours: Colours, labels: Labels, ax: Axes | None
) -> Axes:
    metric = summaries.check_metric(metric, runs)
    styles, (summary, label) = styles_of(runs, colours, labels), CURVES[curve]
    ax = canvas.axes_or_new(ax)
    data = summary(runs, metric)
    draw_curves(ax, data, styles, label.format(metric), describe_tolerance(runs))
    return ax


def draw_curves(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x_label: str, title: str
) -> None:
    low, high = (data.x.min(), 1.5 * data.x.max()) if data.x.notna().any() else (1, 2)
    low = max(low, 1e-7)
    styles = {variant: style for variant, style in styles.items() if variant in set(data.variant)}
    for index, (variant, style) in enumerate(styles.items()):
        points = data[data.variant == variant].dropna()
        x = np.r_[low, points.x, high]
        y = np.r_[0, points.share, points.share.max() if len(points) else 0]
        ax.step(x, y, where="post", markevery=[], **style.line())
        marks = low * (high / low) ** ((np.arange(5) + (index + 0.5) / len(styles)) / 5)
        ax.plot(marks, y[np.searchsorted(x, marks, "right") - 1], linestyle="", **style.points())
    ax.set(xlim=(low, high), ylim=(-0.02, 1.03))
    canvas.use_log(ax, "x")
    ax.yaxis.set_major_formatter("{x:.0%}")
    canvas.dress(ax, title, x_label, "Instances finished")
    add_legend(ax, [style.handle(label, line=True) for label, style in styles.items()])
