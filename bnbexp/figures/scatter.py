"""This module draws one count against another, with one point per run."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import Style


def draw_pairs(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x: str, y: str, title: str
) -> None:
    """`x` and `y` name columns. A run that hit a limit lies on the edge of the cloud."""
    for variant, style in styles.items():
        points = data[data.variant == variant].drop_duplicates([x, y])
        look = style._replace(proposed=False).points(3)
        look["markeredgewidth"] = 0.5
        ax.plot(points[x], points[y], linestyle="", alpha=0.6, rasterized=True, **look)
    low, high = data[[x, y]].min().min() / 1.3, data[[x, y]].max().max() * 1.3
    ax.plot([low, high], [low, high], color="0.3", linewidth=0.7, zorder=5)
    ax.set(xlim=(low, high), ylim=(low, high))
    canvas.dress(ax, title, x, y)
    canvas.use_log(ax, "x")
    canvas.use_log(ax, "y")
    handles = [style._replace(proposed=False).handle(label) for label, style in styles.items()]
    equal = Line2D([], [], color="0.3", linewidth=0.7, label="equal counts")
    add_legend(ax, [*handles, equal])
