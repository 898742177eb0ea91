"""Tables as CSV, LaTeX and display text. Names stay text in all three."""

import re
from typing import Any

import pandas as pd

from bnbexp.analysis.summary_table import short
from bnbexp.formats.csv_out import csv_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
    **{"α": r"$\alpha$", "ε": r"$\varepsilon$", "≥": r"$\geq$", "\n": " "},
}


def csv_of(table: pd.DataFrame) -> str:
    cells = table.astype(object).where(table.notna(), None)
    return csv_text(list(table.columns), cells.itertuples(index=False))


def shown(table: pd.DataFrame) -> list[list[str]]:
    """The header and the rows, rounded for reading."""
    return [
        list(table.columns),
        *([_cell(c) for c in row] for row in table.itertuples(index=False)),
    ]


def latex_of(table: pd.DataFrame) -> str:
    """A `tabular` for the booktabs package."""
    header, *rows = (
        " & ".join(re.sub("(?s).", lambda m: _LATEX.get(m[0], m[0]), cell) for cell in row) + r" \\"
        for row in shown(table)
    )
    columns = "".join("r" if is_numeric else "l" for is_numeric in numeric_columns(table))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return short(value)
    return f"{value:,}" if type(value) is int else str(value)
