"""A figure as plain data, so that workers can draw it, and its numbers can be written beside it."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from bnbexp import pool
from bnbexp.analysis.export import csv_of
from bnbexp.figures import canvas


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
    legend_columns: int = 0  # with any, one legend stands below; else each panel has its own

    def figure(self) -> Figure:
        """The panels share their scale and, when they stand side by side, one legend."""
        columns = min(self.columns, len(self.panels))
        rows = math.ceil(len(self.panels) / columns)
        figure = Figure((self.width, self.height * rows), layout="constrained")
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
        if columns > 1 or self.legend_columns:
            _one_legend(figure, self.legend_columns or min(4, int(self.width / 1.9)))
        return figure


def _one_legend(figure: Figure, columns: int) -> None:
    entries: dict[str, Any] = {}
    for legend in filter(None, (ax.get_legend() for ax in figure.axes)):
        entries |= {
            text.get_text(): handle
            for text, handle in zip(legend.texts, legend.legend_handles, strict=True)
        }
        legend.remove()
    look: Any = {
        "ncols": columns,
        "frameon": False,
        "fontsize": canvas.font_size("legend.fontsize", 0.8),
    }
    figure.legend(
        list(entries.values()), list(entries), loc="outside lower center", columnspacing=1.2, **look
    )


def draw_charts(charts: list[Chart], kinds: tuple[str, ...]) -> list[dict[str, bytes]]:
    """Draw on all cores, and return each chart's files by their names."""
    largest_first = sorted(range(len(charts)), key=lambda place: -len(charts[place].panels))
    calls = [
        (f"cannot draw {charts[place].name}", partial(_files_of, charts[place], kinds))
        for place in largest_first
    ]
    drawn = dict(zip(largest_first, pool.gather(calls), strict=True))
    return [drawn[place] for place in range(len(charts))]


def _files_of(chart: Chart, kinds: tuple[str, ...]) -> dict[str, bytes]:
    with canvas.our_settings():
        figure = chart.figure()
        files = {kind: canvas.image_of(figure, kind) for kind in kinds if kind != "csv"}
    if "csv" in kinds:
        numbers = pd.concat(panel.data.assign(panel=panel.title) for panel in chart.panels)
        files["csv"] = csv_of(numbers).encode(errors="replace")
    return {f"{chart.name}.{kind}": content for kind, content in files.items()}
