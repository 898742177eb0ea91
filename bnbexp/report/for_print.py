"""This module holds the folder `paper/`: the figures and tables that matter, at an article's text
width.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from bnbexp.analysis import export
from bnbexp.figures.panels import Chart, draw_charts
from bnbexp.report import latex

_WIDTH = (latex.PAGE_WIDTH - 0.5) / 72.27  # inches
_HEAD = r"""% Written by `bnbexp report`. Compile it with pdflatex, or copy what you need.
\documentclass{article}
\usepackage{booktabs,graphicx}
\addtolength{\textheight}{130pt}\addtolength{\topmargin}{-65pt}
\renewcommand{\floatpagefraction}{0.3}
\renewcommand{\thefigure}{S\arabic{figure}} % the paper's own figures keep its numbers
\begin{document}
"""


class PrintedFigure(NamedTuple):
    name: str
    caption: str
    chart: Chart
    number: str = ""  # in the paper


class PrintedTable(NamedTuple):
    name: str
    caption: str
    table: pd.DataFrame
    headings: Mapping[str, str] = {}  # shorter ones, by column


Exhibit = PrintedFigure | PrintedTable


def for_print(exhibits: list[Exhibit]) -> dict[str, str | bytes]:
    """Return the folder's files by their names."""
    files: dict[str, str | bytes] = {}
    figures, tables, charts = [], [], []
    for exhibit in exhibits:
        name = exhibit.name
        if isinstance(exhibit, PrintedTable):
            tabular = latex.latex_of(exhibit.table, exhibit.headings, is_small=True)
            files |= {f"{name}.tex": tabular, f"{name}.csv": export.csv_of(exhibit.table)}
            lines = [_caption(exhibit, "tab"), r"\smallskip", rf"\input{{{name}}}"]
            tables.append(_float("table", lines))
            continue
        charts.append(exhibit.chart.at_width(_WIDTH)._replace(name=name))
        lines = [rf"\includegraphics{{{name}}}", _caption(exhibit, "fig")]
        if exhibit.number:
            numbered = rf"\renewcommand{{\thefigure}}{{{exhibit.number}}}"
            lines = [numbered, *lines, r"\addtocounter{figure}{-1}"]
        figures.append(_float("figure", lines))
    for drawn in draw_charts(charts, ("pdf", "csv")):
        files.update(drawn)
    blocks = [*figures, "\\clearpage\n", *tables]  # or a table would float in among the figures
    return files | {"paper.tex": _HEAD + "\n".join(blocks) + "\\end{document}\n"}


def _caption(exhibit: Exhibit, kind: str) -> str:
    return rf"\caption{{{latex.escaped(exhibit.caption)}}}\label{{{kind}:{exhibit.name}}}"


def _float(kind: str, lines: list[str]) -> str:
    return "\n".join([rf"\begin{{{kind}}}[p]", r"\centering", *lines, rf"\end{{{kind}}}", ""])
