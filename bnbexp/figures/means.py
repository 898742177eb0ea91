"""This module draws geometric means by size and variant."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from bnbexp.analysis import summaries
from bnbexp.analysis.results import along_column, tolerance_column
from bnbexp.analysis.summaries import SIZE
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import (
    LIMIT_MARK,
    Colours,
    Labels,
    Style,
    limit_handles,
    styles_of,
)
from bnbexp.figures.trends import along, draw_trend

_TIMER_NOISE = 1e-3  # seconds


def plot_means(
    runs: pd.DataFrame,
    metric: str = "nodes",
    *,
    tolerance: float | None = None,
    m: int | None = None,
    x: str | None = None,
    colours: Colours = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each variant's geometric mean with its 95% interval, and return the axes.

    `runs` are one study's, from `run_experiment` or `load_results`. `metric` is any column of
    numbers. `tolerance` selects the runs, and is by default the tightest. `m` keeps only the sizes
    with that m. `x` is a column to plot against in place of the sizes, such as `n`, `"tolerance"`
    or a rule's parameter. `colours` and `labels` are dicts by variant, and `colours` may also be a
    list. `ax` is the matplotlib axes to draw into, and by default a new figure is made.
    """
    x = tolerance_column(runs) if x == "tolerance" else x
    metric, (runs, title) = summaries.check_metric(metric, runs), along_column(runs, tolerance, x)
    runs = runs if m is None else with_m(runs, m)
    if x is not None:
        data, lines = along(runs, metric, x)
        styles, ax = styles_of(lines, colours, labels), canvas.axes_or_new(ax)
        draw_trend(ax, data, styles, x, metric, title)
        return ax
    styles, ax = styles_of(runs, colours, labels), canvas.axes_or_new(ax, 9)
    data = summaries.means(runs, metric, [*SIZE, "variant"])
    draw_means(ax, data, styles, metric, title)
    return ax


def with_m(runs: pd.DataFrame, m: int) -> pd.DataFrame:
    if m not in set(runs.m):
        present = map(str, sorted(set(runs.m)))
        raise InputError(f"{runs.experiment.iloc[0]}: {unknown('m', m, present)}")
    return runs[runs.m == m]


def draw_means(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], metric: str, title: str
) -> None:
    sizes = {
        size: x
        for x, size in enumerate(dict.fromkeys(zip(data.group, data.n, data.m, strict=True)))
    }
    step = min(0.2, 0.84 / len(styles))
    marker_size = min(5, max(2.5, 1.5 * step * canvas.room_of(ax) / len(sizes)))
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=6, units="points")
    for index, (variant, style) in enumerate(styles.items()):
        points = data[data.variant == variant]
        shift = (index - (len(styles) - 1) / 2) * step
        x = pd.Series(
            [sizes[s] + shift for s in zip(points.group, points.n, points.m, strict=True)],
            points.index,
            float,
        )
        ax.plot(x, points.geometric_mean, linestyle="", **style.points(marker_size))
        ax.vlines(x, points.low, points.high, color=style.colour, linewidth=0.8, zorder=2)
        limited = points.at_limit > 0
        ax.plot(
            x[limited],
            points.high.fillna(points.geometric_mean)[limited],
            transform=above,
            **LIMIT_MARK,
        )
    for place in range(1, len(sizes), 2):
        ax.axvspan(place - 0.5, place + 0.5, color="0.955", zorder=0, linewidth=0)
    ax.set_xlim(-0.5, len(sizes) - 0.5)
    ax.margins(y=0.07)
    canvas.dress(ax, title, "Size (n, m)", canvas.mean_title(metric, data))
    canvas.name_the_ticks(ax, range(len(sizes)), [(group, f"({n}, {m})") for group, n, m in sizes])
    if data.geometric_mean.notna().any():
        canvas.scale_metric(ax, metric)
    handles = [style.handle(variant) for variant, style in styles.items()]
    if data.high.notna().any():
        handles.append(
            Line2D(
                [], [], color="0.3", marker="|", markersize=9, linestyle="", label="95% interval"
            )
        )
    if metric == "seconds" and data.geometric_mean.min() < _TIMER_NOISE < data.geometric_mean.max():
        label = "1 ms; below it, mostly set-up"
        handles.append(
            ax.axhline(_TIMER_NOISE, color="0.3", linestyle=":", linewidth=0.9, label=label)
        )
    add_legend(ax, handles + limit_handles(data))
