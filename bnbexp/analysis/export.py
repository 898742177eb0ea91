"""Tables as CSV, LaTeX and display text. Names stay text in all three."""

import re
import unicodedata
from typing import Any

import pandas as pd

from bnbexp.analysis.summary_table import short
from bnbexp.formats.csv_out import csv_text

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
    **{"ε": r"$\varepsilon$", "µ": r"$\mu$", "ς": r"$\varsigma$", "λ": r"$\lambda$", "\n": " "},
    **{"≥": r"$\geq$", "≤": r"$\leq$", "≠": r"$\neq$", "≈": r"$\approx$", "∞": r"$\infty$"},
    **{"−": "$-$", "→": r"$\to$", "×": r"$\times$", "Λ": r"$\Lambda$", "‖": r"$\|$", "\t": " "},
}
_GREEK = """alpha beta gamma delta zeta eta theta iota kappa mu nu xi pi rho sigma tau upsilon phi
chi psi omega Gamma Delta Theta Xi Pi Sigma Upsilon Phi Psi Omega""".split()
_LATEX |= {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name}"
    ): f"$\\{name}$"
    for name in _GREEK
}
_LATEX |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_TYPESET = "ßæÆøØłŁœŒ±°§–—‘’“”…€£"  # by pdflatex as they are, like the letters below
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0303\u0308\u030a\u030c\u0327]")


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
        " & ".join("".join(map(_escaped, cell)) for cell in row) + r" \\" for row in shown(table)
    )
    columns = "".join("r" if is_numeric else "l" for is_numeric in numeric_columns(table))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _escaped(character: str) -> str:
    """What pdflatex has no glyph for is given by its code."""
    if character in _LATEX:
        return _LATEX[character]
    is_latin = character < "\u0180" and _ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    is_plain = " " <= character <= "~" or character in _TYPESET
    return character if is_plain or is_latin else f"(U+{ord(character):04X})"


def numeric_columns(table: pd.DataFrame) -> list[bool]:
    return [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return short(value)
    return f"{value:,}" if type(value) is int else str(value)
