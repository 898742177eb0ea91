"""This module collects a page's figures and tables as its sections name them."""

from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis import export
from bnbexp.analysis.tables import Table
from bnbexp.figures.panels import Chart
from bnbexp.report import latex
from bnbexp.report.typesetting import WRITERS, bands_of

_MAX_ROWS = 100  # of a table on the page; its files have all


class View(NamedTuple):
    """This says how the switches must be set for something to show. An empty one allows any."""

    tolerance: str = ""
    metric: str = ""


ALWAYS = View()


class Parts:
    def __init__(self, folder: str, prefix: str = "") -> None:
        """`folder` is the name of the one that will hold the tables' files."""
        self._folder, self._prefix = folder, prefix
        self.charts: dict[str, Chart] = {}
        self.files: dict[str, str] = {}

    def branch(self, place: int) -> "Parts":
        return Parts(self._folder, f"{place}-")

    def join(self, branch: "Parts") -> None:
        self.charts |= branch.charts
        self.files |= branch.files

    def figure(self, chart: Chart, view: View = ALWAYS) -> dict[str, Any]:
        """A chart that is shown twice is drawn once."""
        key = next((key for key, known in self.charts.items() if known is chart), None)
        self.charts[key := key or f"{self._prefix}{len(self.charts)}"] = chart
        return {"caption": chart.caption, "view": view, "file": key, "width": chart.width}

    def table(
        self, name: str, caption: str, data: pd.DataFrame, view: View = ALWAYS
    ) -> dict[str, Any]:
        self.files |= {f"{name}.csv": export.csv_of(data), f"{name}.tex": latex.latex_of(data)}
        data = export.with_intervals(data)
        header, *rows = export.shown(data.head(_MAX_ROWS))
        return {
            **{"caption": caption, "view": view, "header": header, "rows": rows},
            **{"numeric": export.numeric_columns(data), "more": len(data) - len(rows)},
            "file": f"{self._folder}/{name}",
        }

    def paper_table(
        self, name: str, title: str, table: Table, view: View = ALWAYS
    ) -> dict[str, Any]:
        self.files |= {f"{name}{kind}": WRITERS[kind](table) for kind in (".csv", ".tex")}
        shown = {"title": title, "caption": table.caption, "bands": bands_of(table)}
        return shown | {"view": view, "file": f"{self._folder}/{name}"}
