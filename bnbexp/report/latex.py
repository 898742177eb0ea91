"""This module holds tables for LaTeX with booktabs. Each fits an article's text width."""

import re
import unicodedata
from collections.abc import Mapping

import pandas as pd

from bnbexp.analysis.export import numeric_columns, shown, with_intervals

PAGE_WIDTH = 345  # points, like all widths here
_USABLE = PAGE_WIDTH - 1  # TeX may round a sum of widths up
SMALL = 0.86  # the width of \footnotesize, as a share of the normal size's
_GAP = 8  # between two columns
_LONGEST_WORD = 80  # a longer one may be broken anywhere
_HEADING_LINES = 2  # if its words happen to fill them
_WRAPS_AT = 100  # a column of text gets this much, if it needs it, before the table is split
# Of Computer Modern at 10 pt, rounded up.
_WIDTHS = {
    **dict.fromkeys("il.,:;'![]|", 2.9),
    **dict.fromkeys("fjrstI()- ", 4.0),
    **dict.fromkeys("0123456789acegoz/*", 5.05),
    **dict.fromkeys("bdhknpquvxy", 5.6),
    **dict.fromkeys("MW", 10.3),
}
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"},
    **{"ε": r"$\varepsilon$", "µ": r"$\mu$", "ς": r"$\varsigma$", "λ": r"$\lambda$", "\n": " "},
    **{"≥": r"$\geq$", "≤": r"$\leq$", "≠": r"$\neq$", "≈": r"$\approx$", "∞": r"$\infty$"},
    **{"⌊": r"$\lfloor$", "⌋": r"$\rfloor$", "⌈": r"$\lceil$", "⌉": r"$\rceil$"},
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


def latex_of(
    table: pd.DataFrame, headings: Mapping[str, str] | None = None, is_small: bool = False
) -> str:
    """Write the table as one `tabular`.

    Text wraps; if that is not enough, the columns go into blocks one below the other, each of which
    repeats the first.
    """
    table = with_intervals(table, headings)
    cells, is_numeric = list(zip(*shown(table), strict=True)), numeric_columns(table)
    least = [_least_width(column) for column in cells]
    blocks, scale = [[0]], SMALL if is_small else 1
    for column in range(1, len(cells)):
        if sum(least[c] + _GAP for c in blocks[-1]) + least[column] > _USABLE / scale:
            blocks.append([0])
        blocks[-1].append(column)
    parts = [
        _block([cells[c] for c in block], [is_numeric[c] for c in block], scale) for block in blocks
    ]
    parts = [rf"{{\footnotesize{part}}}" for part in parts] if is_small else parts
    if len(parts) == 1:
        return parts[0] + "%\n"
    return (
        "\\begin{tabular}{@{}l@{}}\n"
        + "\\\\\n\\noalign{\\medskip}\n".join(parts)
        + "\n\\end{tabular}%\n"
    )


def escaped(text: str) -> str:
    return "".join(map(_escaped, text))


def _block(columns: list[tuple[str, ...]], is_numeric: list[bool], scale: float) -> str:
    """What the least widths leave is shared out by what each column could still use."""
    least = [_least_width(column) for column in columns]
    wanted = [
        max(map(width_of, column)) + 2 - low for column, low in zip(columns, least, strict=True)
    ]
    spare = max(0, (_USABLE - _GAP * (len(columns) - 1)) / scale - sum(least))
    share = min(1, spare / max(1e-9, sum(max(0, more) for more in wanted)))
    widths = [
        int(scale * (low + share * max(0, more))) for low, more in zip(least, wanted, strict=True)
    ]
    starts = [r"\raggedleft " if numeric else r"\raggedright " for numeric in is_numeric]
    header, *rows = (
        " & ".join(start + breakable(cell) for start, cell in zip(starts, row, strict=True))
        + r"\tabularnewline"
        for row in zip(*columns, strict=True)
    )
    layout = f"@{{\\hspace{{{_GAP}pt}}}}".join(f"p{{{width}pt}}" for width in widths)
    lines = [f"\\begin{{tabular}}{{@{{}}{layout}@{{}}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _least_width(column: tuple[str, ...]) -> int:
    word = max(
        min(width_of(word), _LONGEST_WORD) for cell in column for word in cell.split() or [""]
    )
    body = max(map(width_of, column[1:]), default=0)
    heading = min(width_of(column[0]) / _HEADING_LINES, _WRAPS_AT)
    return int(max(word, heading, body if body <= _WRAPS_AT else _WRAPS_AT * 0.6)) + 2


def width_of(text: str) -> float:
    return sum(_WIDTHS.get(c) or (50 if _escaped(c).startswith("(U+") else 8.4) for c in text)


def breakable(cell: str) -> str:
    return " ".join(
        _with_exponent(word)
        if width_of(word) <= _LONGEST_WORD
        else r"\allowbreak{}".join(map(_escaped, word))
        for word in cell.split()
    )


def _with_exponent(word: str) -> str:
    power = re.fullmatch(r"(\d+)\^(\S+)", word)
    return rf"{power[1]}\textsuperscript{{{escaped(power[2])}}}" if power else escaped(word)


def _escaped(character: str) -> str:
    """What pdflatex has no glyph for is given by its code."""
    if character in _LATEX:
        return _LATEX[character]
    is_latin = character < "\u0180" and _ACCENTED.fullmatch(unicodedata.normalize("NFD", character))
    is_plain = " " <= character <= "~" or character in _TYPESET
    return character if is_plain or is_latin else f"(U+{ord(character):04X})"
