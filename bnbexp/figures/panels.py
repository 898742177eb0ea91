"""This module holds a figure as plain data, so that workers can draw it, and its numbers can be
written beside it.
"""

import importlib
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from bnbexp import pool
from bnbexp.analysis.export import csv_of
from bnbexp.figures import canvas, fonts
from bnbexp.figures.legends import SharedLegend
from bnbexp.jit.cache import without_garbage_collection

_LEAST_PANEL_WIDTH, _LEAST_PANEL_HEIGHT = 1.55, 2.0  # inches


class Panel(NamedTuple):
    title: str
    data: pd.DataFrame
    arguments: tuple[Any, ...]  # for `draw`, between the data and the title


class Chart(NamedTuple):
    name: str
    caption: str
    draw: Callable[..., None]
    panels: list[Panel]
    width: float = 7.5
    height: float = 3.7  # of a row
    columns: int = 1
    has_one_legend: bool = False  # it stands below; otherwise a lone column has them beside
    font_size: float = 0  # in place of matplotlib's default

    def at_width(self, inches: float) -> "Chart":
        """Return the chart for print, with as many panels side by side as fit."""
        columns = min(self.columns, max(1, int(inches / _LEAST_PANEL_WIDTH)))
        return self._replace(
            width=inches,
            height=min(self.height, max(_LEAST_PANEL_HEIGHT, 0.42 * inches / columns)),
            columns=2 if (columns, len(self.panels)) == (3, 4) else columns,
            has_one_legend=True,
            font_size=8.75 if inches < 6 else 0,
        )

    def figure(self) -> Figure:
        """The panels share their scale and, when they stand side by side, one legend."""
        columns = min(self.columns, len(self.panels))
        rows = math.ceil(len(self.panels) / columns)
        size, is_shared = (self.width, self.height * rows), columns > 1 or self.has_one_legend
        figure = SharedLegend(size) if is_shared else Figure(size, layout="constrained")
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(self.panels))]
        for ax, panel in zip(axes, self.panels, strict=True):
            self.draw(ax, panel.data, *panel.arguments, panel.title)
        limits = [ax.get_ylim() for ax in axes]
        for place, ax in enumerate(axes if len(axes) > 1 else ()):
            ax.set_ylim(min(low for low, _ in limits), max(high for _, high in limits))
            if ax.get_yscale() == "log":
                canvas.use_log(ax, "y")
            if place + columns < len(axes):  # the panel below says it
                ax.set_xlabel("")
            if place % columns:
                ax.set_ylabel("")
                ax.tick_params(labelleft=False)
        if isinstance(figure, SharedLegend):
            figure.finish()
        return figure


def draw_charts(charts: list[Chart], kinds: tuple[str, ...]) -> list[dict[str, bytes]]:
    """Draw on all cores, and return each chart's files by their names."""
    if "pdf" in kinds:  # once, before the workers are forked
        importlib.import_module("matplotlib.backends.backend_pdf")
        fonts.quick_families()
    largest_first = sorted(range(len(charts)), key=lambda place: -len(charts[place].panels))
    calls = [
        (f"cannot draw {charts[place].name}", partial(_files_of, charts[place], kinds))
        for place in largest_first
    ]
    drawn = dict(zip(largest_first, pool.gather(calls), strict=True))
    return [drawn[place] for place in range(len(charts))]


def _files_of(chart: Chart, kinds: tuple[str, ...]) -> dict[str, bytes]:
    settings: dict[str, Any] = {}
    if chart.font_size and not canvas.is_customised("font.size"):
        settings["font_size"] = chart.font_size
    if "pdf" in kinds and not canvas.is_customised("font.family", "font.sans-serif"):
        settings["font_family"] = fonts.quick_families()
    with canvas.our_settings(**settings), without_garbage_collection():
        files = canvas.images_of(chart.figure(), [kind for kind in kinds if kind != "csv"])
    if "csv" in kinds:
        numbers = pd.concat(panel.data.assign(panel=panel.title) for panel in chart.panels)
        files["csv"] = csv_of(numbers).encode(errors="replace")
    return {f"{chart.name}.{kind}": content for kind, content in files.items()}
