"""Geometric-mean nodes against 1/epsilon or m, for the profile schemes."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy

from bnbexp.figures import canvas
from bnbexp.figures.styles import LIMIT_MARK, Style, limit_handle


def draw_trend(ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x: str, title: str) -> None:
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=7, units="points")
    for variant, style in styles.items():
        own = data[data.variant == variant].sort_values(x)
        ax.plot(own[x], own.geometric_mean, **style.line())
        limited = own[own.at_limit > 0]
        ax.plot(limited[x], limited.geometric_mean, transform=above, **LIMIT_MARK)
    ax.margins(0.07)
    canvas.dress(ax, title, x, canvas.mean_title("nodes"))
    canvas.use_log(ax, "y")
    if x != "m":
        canvas.use_log(ax, "x")
    ax.set_xticks(sorted(set(data[x])), [f"{value:.3g}" for value in sorted(set(data[x]))])
    handles = [style.handle(variant, line=True) for variant, style in styles.items()]
    canvas.legend_beside(ax, handles + [limit_handle()] * bool(data.at_limit.any()))
