"""A figure as plain data, so that workers can draw it, and its numbers can be written beside it."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from bnbexp.analysis.export import csv_of
from bnbexp.figures import canvas
from bnbexp.formats.text import write_whole
from bnbexp.runner import pool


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

    def figure(self) -> Figure:
        """The panels share their scale and, when they stand side by side, one legend."""
        columns = min(self.columns, len(self.panels))
        rows = math.ceil(len(self.panels) / columns)
        figure = Figure((self.width, self.height * rows), layout="constrained")
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(self.panels))]
        for ax, panel in zip(axes, self.panels, strict=True):
            self.draw(ax, panel.data, *panel.arguments, panel.title)
        limits = [ax.get_ylim() for ax in axes]
        entries: dict[str, Any] = {
            text.get_text(): handle
            for legend in filter(None, (ax.get_legend() for ax in axes))
            for text, handle in zip(legend.texts, legend.legend_handles, strict=True)
        }
        for place, ax in enumerate(axes if len(axes) > 1 else ()):
            ax.set_ylim(min(low for low, _ in limits), max(high for _, high in limits))
            if ax.get_yscale() == "log":
                canvas.use_log(ax, "y")
            if columns > 1:
                ax.get_legend().remove()  # type: ignore[union-attr]
                ax.set_ylabel(ax.get_ylabel() if place % columns == 0 else "")
        if columns > 1:
            look: Any = {"loc": "outside lower center", "ncols": 4, "frameon": False, "fontsize": 8}
            figure.legend(list(entries.values()), list(entries), **look)
        return figure


def write_charts(targets: Iterable[tuple[Chart, Path]], kinds: tuple[str, ...]) -> None:
    """Write each chart into its folder in the given kinds of file, on all cores."""
    largest_first = sorted(targets, key=lambda target: -len(target[0].panels))
    pool.gather(
        [
            (f"cannot draw {folder / chart.name}", partial(_write, chart, folder, kinds))
            for chart, folder in largest_first
        ]
    )


def _write(chart: Chart, folder: Path, kinds: tuple[str, ...]) -> None:
    with canvas.our_settings():
        figure = chart.figure()
        for kind in kinds:
            path = folder / f"{chart.name}.{kind}"
            if kind == "csv":
                numbers = pd.concat(panel.data.assign(panel=panel.title) for panel in chart.panels)
                write_whole(path, csv_of(numbers))
            else:
                canvas.save(figure, path)
