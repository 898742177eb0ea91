"""Collects a page's figures and tables as its sections name them, and writes the tables' files."""

from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis import export
from bnbexp.figures.panels import Chart
from bnbexp.formats.text import write_whole
from bnbexp.report import latex

_MAX_ROWS = 100  # of a table on the page; its files have all


class View(NamedTuple):
    """What the switches must be set to for something to show; empty for any setting."""

    tolerance: str = ""
    metric: str = ""


ALWAYS = View()


class Parts:
    def __init__(self, path: Path, scratch: Path) -> None:
        self._page = path
        self._tables, self._scratch = path.with_name(f"{path.stem}-tables"), scratch
        self.charts: list[tuple[Chart, Path]] = []

    def branch(self, place: int) -> "Parts":
        """For a section that another process makes."""
        return Parts(self._page, self._scratch / f"study-{place}")

    def figure(self, chart: Chart, view: View = ALWAYS) -> dict[str, Any]:
        """A chart that is shown twice is drawn once."""
        folder = next((folder for known, folder in self.charts if known is chart), None)
        if folder is None:
            self.charts.append((chart, folder := self._scratch / str(len(self.charts))))
        file = folder / f"{chart.name}.svg"
        return {"caption": chart.caption, "view": view, "file": file, "width": chart.width}

    def table(
        self, name: str, caption: str, data: pd.DataFrame, view: View = ALWAYS
    ) -> dict[str, Any]:
        write_whole(self._tables / f"{name}.csv", export.csv_of(data))
        write_whole(self._tables / f"{name}.tex", latex.latex_of(data))
        data = export.with_intervals(data)
        header, *rows = export.shown(data.head(_MAX_ROWS))
        return {
            **{"caption": caption, "view": view, "header": header, "rows": rows},
            **{"numeric": export.numeric_columns(data), "more": len(data) - len(rows)},
            "file": f"{self._tables.name}/{name}",
        }
