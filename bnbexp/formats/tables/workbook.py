"""This module holds one sheet of an .xlsx workbook, as rows of cells."""

import re
import shlex
import warnings
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.errors import InputError, unknown
from bnbexp.formats.options import Options, named_lines
from bnbexp.formats.source import Rows, Source, is_number

_MAX_UNPACKED = 200 * 2**20
_MAX_CELLS = 5_000_000
_FILLED = re.compile(r'<(?:\w+:)?c (?:[^>]* )?r="([A-Z]+)\d+"[^>]*(?<!/)><(?!/)')


class Sheet(NamedTuple):
    rows: Rows
    uncomputed: list[int]  # the rows with a formula that has no result
    hidden_rows: set[int]
    hidden_columns: set[int]  # counting from 0


def is_workbook(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except Exception:  # whatever else it is, the text reader says so
        return False


def read_sheet(path: Path, options: Options) -> tuple[Source, Rows]:
    """Read the named sheet, or the only one that holds numbers."""
    with zipfile.ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
            raise InputError(f"unpacked, it is past the size limit of {_MAX_UNPACKED >> 20} MB")
    try:
        with warnings.catch_warnings(action="ignore"):  # on styles and extensions
            sheets = _sheets(path, options.sheet)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged: {error}") from None
    filled = [
        name
        for name, sheet in sheets.items()
        if sheet.uncomputed or any(is_number(cell) for row in sheet.rows.cells for cell in row)
    ] or [name for name, sheet in sheets.items() if sheet.rows.lines][:1]
    if not filled:
        raise InputError("the workbook holds no numbers")
    rows, uncomputed, hidden_rows, hidden_columns = sheets[filled[0]]
    texts = dict(zip(rows.lines, map("\t".join, rows.cells), strict=True))
    text = "\n".join(texts.get(line, "") for line in range(1, max(texts, default=0) + 1))
    source = Source(path, text.replace(";", " ") or "=", options)
    if filled[1:]:
        readings = ((f"{name!r} is meant", f"--sheet {shlex.quote(name)}") for name in filled[:8])
        raise source.error(None, f"{len(filled)} sheets hold numbers", *readings)
    if uncomputed:
        cause = f"row {uncomputed[0]} has a formula that was never worked out; open and save it"
        raise source.error(None, cause)
    if (hidden := hidden_rows.intersection(rows.lines)) and options.lines is None:
        shown = named_lines(set(rows.lines) - hidden).partition(" ")[2].replace(" ", "")
        readings_ = ("it is not meant", f"--lines {shown}"), ("it is", f"--lines {rows.lines[0]}-")
        raise source.error(min(hidden), f"row {min(hidden)} is hidden", *readings_)
    source.notes.append(f"the sheet {filled[0]!r}")
    source.hidden_columns = hidden_columns
    return source, Rows(*source.chosen(*rows))


def _sheets(path: Path, wanted: str | None) -> dict[str, Sheet]:
    import openpyxl

    with zipfile.ZipFile(path) as archive, path.open("rb") as file:
        is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        if wanted is not None and wanted not in book.sheetnames:
            raise InputError(unknown("sheet", wanted, book.sheetnames))
        shown = [tab for tab in book.worksheets if tab.sheet_state == "visible"]
        return {tab.title: _sheet(tab, is_stale) for tab in ([book[wanted]] if wanted else shown)}


def _sheet(sheet: Any, is_stale: bool) -> Sheet:
    """With `is_stale`, the writer has left the formulas to the reader, and may have stored 0."""
    from openpyxl.utils import column_index_from_string, range_boundaries

    xml = sheet._get_source().read().decode(errors="replace")  # openpyxl tells too little of it
    sheet.reset_dimensions()  # some writers state them wrongly
    last = max(map(column_index_from_string, set(_FILLED.findall(xml))), default=None)
    filled: dict[int, list[str]] = {}
    for line, values in enumerate(sheet.iter_rows(max_col=last, values_only=True), start=1):
        if values.count(None) < len(values):
            filled[line] = ["" if value is None else _text(value) for value in values]
        if len(values) * len(filled) > _MAX_CELLS:
            raise InputError(f"the sheet is past the size limit of {_MAX_CELLS:,} cells")
    width = max(map(len, filled.values()), default=0)
    filled = {n: cells + [""] * (width - len(cells)) for n, cells in filled.items() if any(cells)}
    for merged in re.findall(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, right, bottom = range_boundaries(merged)
        value = "".join(filled.get(top, [])[left - 1 : left])
        for line in range(top, min(bottom, max(filled, default=0)) + 1):
            if line in filled and (is_number(value) or left == right):  # a title stays one cell
                filled[line][left - 1 : right] = [value] * len(filled[line][left - 1 : right])
    formulas = re.findall(r'<c r="\D+(\d+)"([^>]*)><f(?:[^<]*</f>|[^>]*/>)(?:<v>([^<]*))?', xml)
    has_zeros = is_stale and all(value == "0" for _, _, value in formulas)
    hidden = [
        dict(re.findall(r'(\w+)="(\d+)"', tag))
        for tag in re.findall(r'<(?:row|col) [^>]*hidden="[1t][^>]*', xml)
    ]
    return Sheet(
        Rows(list(filled), list(filled.values())),
        [int(row) for row, kind, value in formulas if has_zeros or not (value or '"str"' in kind)],
        {int(tag["r"]) for tag in hidden if "r" in tag},
        {c for tag in hidden if "min" in tag for c in range(int(tag["min"]) - 1, int(tag["max"]))},
    )


def _text(value: object) -> str:
    return " ".join(str(value.total_seconds() if isinstance(value, timedelta) else value).split())
