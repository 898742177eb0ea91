"""The folder `paper/`: the figures and tables that matter, at an article's text width."""

import itertools
import textwrap
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis import export
from bnbexp.figures import canvas
from bnbexp.figures.panels import Chart, write_charts
from bnbexp.formats.text import write_whole
from bnbexp.report import latex

_WIDTH = (latex.PAGE_WIDTH - 0.5) / 72.27  # inches
_LEGEND_ROW = 0.16  # inches
_TITLE_WIDTH = 60  # characters across the page
_HEAD = r"""% Written by `bnbexp report`. Compile it with pdflatex, or copy what you need.
\documentclass{article}
\usepackage{booktabs,graphicx}
\renewcommand{\floatpagefraction}{0.3}
\begin{document}
"""


class Exhibit(NamedTuple):
    name: str
    caption: str
    content: list[Chart] | pd.DataFrame


def write_for_print(exhibits: list[Exhibit], folder: Path) -> None:
    blocks, charts = [], list[Chart]()
    for name, caption, content in exhibits:
        if isinstance(content, pd.DataFrame):
            write_whole(folder / f"{name}.tex", latex.latex_of(content))
            write_whole(folder / f"{name}.csv", export.csv_of(content))
            blocks.append(_float("table", name, rf"\input{{{name}}}", caption))
            continue
        names = [f"{name}-{letter}" for letter in "abcd"[: len(content)]] if content[1:] else [name]
        charts += itertools.starmap(_at_print_size, zip(content, names, strict=True))
        blocks.append(
            _float(
                "figure",
                name,
                "\\\\[1ex]\n".join(rf"\includegraphics{{{file}}}" for file in names),
                caption,
            )
        )
    with canvas.our_settings(font_size=9):
        write_charts([(chart, folder) for chart in charts], ("pdf", "csv"))
    write_whole(folder / "paper.tex", _HEAD + "\n".join(blocks) + "\\end{document}\n")


def _float(kind: str, name: str, body: str, caption: str) -> str:
    label = rf"\caption{{{latex.escaped(caption)}}}\label{{{kind[:3]}:{name}}}"
    parts = (label, r"\smallskip", body) if kind == "table" else (body, label)
    return "\n".join([rf"\begin{{{kind}}}[p]", r"\centering", *parts, rf"\end{{{kind}}}", ""])


def _at_print_size(chart: Chart, name: str) -> Chart:
    arguments: Any = chart.panels[0].arguments
    entries = 3 + (len(arguments[0]) if arguments and isinstance(arguments[0], dict) else 1)
    columns = len(chart.panels) if len(chart.panels) <= 3 else 2
    has_limits = "log10_limit" in chart.panels[0].data  # whose names are long
    rows, legend_columns = -(-len(chart.panels) // columns), 2 if has_limits else 3
    panels = [
        panel._replace(title=_wrapped(panel.title, _TITLE_WIDTH // columns))
        for panel in chart.panels
    ]
    height = 2.1 + _LEGEND_ROW * -(-entries // legend_columns) / rows
    return chart._replace(
        name=name,
        panels=panels,
        width=_WIDTH,
        height=height,
        columns=columns,
        legend_columns=legend_columns,
    )


def _wrapped(title: str, width: int) -> str:
    return "\n".join(textwrap.fill(line, width) for line in title.splitlines())
