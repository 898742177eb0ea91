"""Sets a table of groups and variants for a terminal, Markdown, LaTeX or the report's page."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from bnbexp.analysis.export import csv_of
from bnbexp.analysis.tables import Cell, Grid, Table
from bnbexp.report import latex


class Band(NamedTuple):
    """This is as much of a grid as fits side by side. The bands stand one below the other."""

    title: str
    corner: str
    blocks: list[str]  # each spans the columns
    columns: tuple[str, ...]
    rows: list[tuple[str, list[Cell]]]


class _Page(NamedTuple):
    width: float
    gap: float  # between two columns
    measure: Callable[[str], float]
    longest_name: float = float("inf")  # a longer one is wrapped


_TERMINAL = _Page(110, 2, len)
_BOLD = 1.12  # bold type is wider by this factor
_PRINT = _Page(latex.PAGE_WIDTH - 2, 7, lambda text: latex.SMALL * latex.width_of(text), 110)
_LINE, _PAGE_HEIGHT = 9.5, 440  # points; the rest of a page is left for the caption


def bands_of(table: Table, page: _Page = _TERMINAL) -> list[Band]:
    """Each grid has its variants across or down, whichever takes fewer lines."""
    ways = ([list(_bands(way, page)) for way in (grid, _turned(grid))] for grid in table.grids)
    return [band for both in ways for band in min(both, key=lambda b: sum(map(_lines, b)))]


def _turned(grid: Grid) -> Grid:
    cells = {(variant, row): found for (row, variant), found in grid.cells.items()}
    corner = f"variant, by {grid.corner}"
    return grid._replace(corner=corner, rows=grid.variants, variants=grid.rows, cells=cells)


def _bands(grid: Grid, page: _Page) -> Iterator[Band]:
    empty = [Cell("-")] * len(grid.columns)

    def band(places: list[int]) -> Band:
        rows = [
            (name, [cell for place in places for cell in grid.cells.get((row, place), empty)])
            for row, name in enumerate(grid.rows)
        ]
        blocks = [grid.variants[place] for place in places]
        return Band(grid.title * (places[0] == 0), grid.corner, blocks, grid.columns, rows)

    first = min(page.longest_name, max(map(page.measure, [grid.corner, *grid.rows])))
    places: list[int] = []
    used = first
    for place in range(len(grid.variants)):
        width = page.gap + _block_width(band([place]), 0, page)
        if places and used + width > page.width:
            yield band(places)
            places, used = [], first
        places, used = [*places, place], used + width
    yield band(places)


def _lines(band: Band) -> int:
    return len(band.rows) + 2 + any(band.columns) + bool(band.title)


def _column_widths(band: Band, page: _Page) -> list[float]:
    heads = band.columns * len(band.blocks)
    bold = 1 if page is _TERMINAL else _BOLD
    return [
        max(page.measure(head), *(page.measure(c.text) * (bold if c.is_best else 1) for c in cells))
        for head, *cells in zip(heads, *(cells for _, cells in band.rows), strict=True)
    ]


def _block_width(band: Band, place: int, page: _Page) -> float:
    count = len(band.columns)
    numbers = sum(_column_widths(band, page)[place * count : (place + 1) * count])
    name = min(page.measure(band.blocks[place]), page.longest_name)
    return max(numbers + page.gap * (count - 1), name)


def as_text(table: Table, bold: Callable[[str], str] = str) -> str:
    parts = []
    for band in bands_of(table):
        count, widths = len(band.columns), list(map(int, _column_widths(band, _TERMINAL)))
        spans = [int(_block_width(band, place, _TERMINAL)) for place in range(len(band.blocks))]
        for place, span in enumerate(spans):  # a long name widens its block's first column
            widths[place * count] += span - sum(widths[place * count :][:count]) - 2 * (count - 1)
        first = max(len(band.corner), *(len(name) for name, _ in band.rows))
        names = map(str.rjust, band.blocks, spans)
        lines = [band.title, "  ".join([(band.corner * (count == 1)).ljust(first), *names])]
        heads = [(band.corner, [Cell(head) for head in band.columns * len(spans)])] * (count > 1)
        for name, cells in heads + band.rows:
            texts = (
                (bold if cell.is_best else str)(cell.text.rjust(width))
                for cell, width in zip(cells, widths, strict=True)
            )
            lines.append("  ".join([name.ljust(first), *texts]))
        parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(parts)


def as_markdown(table: Table) -> str:
    parts = [_markdown(table.caption)]
    for band in bands_of(table):
        heads = [f"{block} {column}".strip() for block in band.blocks for column in band.columns]
        rows = [list(map(_markdown, [band.corner, *heads])), ["---", *["---:"] * len(heads)]]
        rows += [
            [_markdown(name), *(f"**{c.text}**" if c.is_best else c.text for c in cells)]
            for name, cells in band.rows
        ]
        parts += [_markdown(band.title), "\n".join(f"| {' | '.join(row)} |" for row in rows)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|#$&~]", r"\\\g<0>", " ".join(text.split()))


def as_latex(table: Table) -> str:
    """A table that is too long for one page goes on in further floats."""
    floats: list[list[str]] = [[]]
    height = 0.0
    for band in bands_of(table, _PRINT):
        wraps = max(_PRINT.measure(name) // (0.8 * _PRINT.longest_name) for name, _ in band.rows)
        most = max(1, int(_PAGE_HEIGHT / _LINE / (1 + wraps)) - 5)
        for start in range(0, len(band.rows), most):
            part = band._replace(rows=band.rows[start : start + most])
            needed = _LINE * (_lines(part) + wraps * len(part.rows)) + 4
            if floats[-1] and height + needed > _PAGE_HEIGHT + 20:
                floats, height = [*floats, []], 0
            floats[-1].append(_tabular(part))
            height += needed
    captions = [latex.escaped(table.caption), *["The table above, continued."] * len(floats)]
    return "% Written by bnbexp. It needs \\usepackage{booktabs}.\n" + "".join(
        f"\\begin{{table*}}[tp]\n\\centering\n\\caption{{{caption}}}\n\\smallskip\n"
        f"\\footnotesize\\setlength{{\\tabcolsep}}{{{_PRINT.gap / 2:g}pt}}\n"
        + "\n\\medskip\n".join(tabulars)
        + "\\end{table*}\n"
        for caption, tabulars in zip(captions, floats, strict=False)
    )


def _tabular(band: Band) -> str:
    count, longest = len(band.columns), _PRINT.longest_name
    is_long = any(_PRINT.measure(name) > longest for name, _ in band.rows)
    names, rules = [], []
    for place, block in enumerate(band.blocks):
        width = _block_width(band, place, _PRINT)
        kind = f"p{{{width:.0f}pt}}" if _PRINT.measure(block) > width else "cr"[count == 1]
        names.append(rf"\multicolumn{{{count}}}{{{kind}}}{{{latex.breakable(block)}}}")
        rules.append(rf"\cmidrule(l){{{2 + place * count}-{1 + (place + 1) * count}}}")
    corner = latex.escaped(band.corner)
    heads = [" & ".join([corner, *names]) + r" \\"]
    if count > 1:
        columns = map(latex.escaped, band.columns * len(names))
        heads = [" & ".join(["", *names]) + r" \\", "".join(rules)]
        heads.append(" & ".join([corner, *columns]) + r" \\")
    rows = [
        " & ".join([latex.breakable(name), *map(_latex_cell, cells)]) + r" \\"
        for name, cells in band.rows
    ]
    first = f"p{{{longest}pt}}" if is_long else "l"
    return "\n".join(
        [
            *[latex.escaped(band.title) + "\\par\\nopagebreak\\smallskip"] * bool(band.title),
            rf"\begin{{tabular}}{{@{{}}{first}{' '.join([''] + ['r' * count] * len(names))}@{{}}}}",
            *(r"\toprule", *heads, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""),
        ]
    )


def _latex_cell(cell: Cell) -> str:
    text = latex.escaped(cell.text.replace("≥ ", "≥"))
    return rf"\textbf{{{text}}}" if cell.is_best else text


WRITERS: dict[str, Callable[[Table], str]] = {
    ".tex": as_latex,
    ".csv": lambda table: csv_of(table.numbers),
    ".md": as_markdown,
}
