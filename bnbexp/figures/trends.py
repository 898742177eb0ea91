"""This module draws geometric means against a number: 1/epsilon, m, or a rule's parameter."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from bnbexp.analysis import summaries
from bnbexp.analysis.results import named_without
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import LIMIT_MARK, Style, limit_handles
from bnbexp.store.columns import COLUMNS

_MAX_TICKS = 9


def along(runs: pd.DataFrame, metric: str, x: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the means against a column, and the runs with it taken out of their variants' names.

    A variant without that parameter has one mean, at NaN.
    """
    numeric = [name for name in runs.select_dtypes("number") if runs[name].notna().any()]
    if x not in numeric:
        raise InputError(unknown("column for x", x, numeric))
    runs = runs if x in COLUMNS else named_without(runs, column=x)
    return summaries.means(runs, metric, ["variant", x]).astype({x: float}), runs


def _labels_that_fit(ax: Axes, ticks: list[float]) -> list[str]:
    """A tick that is too near the last labelled one gets none."""
    scaled = ax.xaxis.get_transform().transform(np.array(ticks, float))
    places = (scaled - scaled[0]) / (scaled[-1] - scaled[0] or 1)
    labels, free_from, size = [], -math.inf, canvas.font_size("xtick.labelsize", 0.8)
    for tick, place in zip(ticks, places, strict=True):
        label = f"{tick:.4g}"
        reach = canvas.width_of(f"{label}0", size) / canvas.room_of(ax) / 1.7
        labels.append(label if place - reach >= free_from else "")
        free_from = place + reach if labels[-1] else free_from
    return labels


def draw_trend(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x: str, metric: str, title: str
) -> None:
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=7, units="points")
    ticks = sorted(set(data[x].dropna()))
    for variant, style in styles.items():
        points = data[data.variant == variant].sort_values(x)
        if len(points) and points[x].isna().all():  # it does not depend on x
            points = pd.concat([points.assign(**{x: end}) for end in (ticks[0], ticks[-1])])
        ax.plot(points[x], points.geometric_mean, **style.line())
        ax.vlines(points[x], points.low, points.high, color=style.colour, linewidth=0.8)
        limited = points[points.at_limit > 0]
        ax.plot(limited[x], limited.geometric_mean, transform=above, **LIMIT_MARK)
    ax.margins(0.07)
    canvas.dress(ax, title, x, canvas.mean_title(metric, data))
    if data.geometric_mean.notna().any():
        canvas.scale_metric(ax, metric)
    if x != "m" and ticks[0] > 0 and ticks[-1] > 8 * ticks[0]:
        canvas.use_log(ax, "x")
    if len(ticks) <= _MAX_TICKS:
        ax.set_xticks(ticks, _labels_that_fit(ax, ticks))
    handles = [style.handle(variant, line=True) for variant, style in styles.items()]
    add_legend(ax, handles + limit_handles(data))
