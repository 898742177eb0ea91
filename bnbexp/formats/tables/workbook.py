"""One sheet of an .xlsx workbook, as rows of cells."""

import re
import warnings
import zipfile
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.errors import InputError, unknown
from bnbexp.formats.advice import confirmation
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source

_MAX_UNPACKED = 200 * 2**20
_MAX_CELLS = 5_000_000


class Sheet(NamedTuple):
    rows: list[Row]
    uncomputed: list[int]  # the rows with a formula that has no result
    hidden: list[str]


def is_workbook(path: Path) -> bool:
    if not path.is_file():  # a pipe can be read only once
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except Exception:  # whatever else it is, the text reader says so
        return False


def read_sheet(path: Path, options: Options) -> tuple[Source, list[Row]]:
    """The named sheet, or the first that holds a number."""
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
        n
        for n, tab in sheets.items()
        if tab.uncomputed or any(c[:1].isdigit() for r in tab.rows for c in r.cells)
    ]
    rows, uncomputed, hidden = sheets[filled[0]] if filled else ([], [], [])
    if uncomputed:
        raise InputError(
            f"row {uncomputed[0]} has a formula that was never worked out; open and save it"
        )
    if not rows:
        raise InputError("the workbook holds no numbers")
    source = Source(path, "\n".join("\t".join(row.cells) for row in rows).replace(";", " "))
    name = filled[0]
    source.notes.append(f"the sheet {name!r}")
    if filled[1:]:
        reading = f"the sheet {name!r} was read, though {filled[1]!r} holds numbers too"
        source.doubt(reading, "that is meant", {"sheet": filled[1]}, {"sheet": name})
    if hidden:
        source.notes.append(said := f"what is hidden was read too: {', '.join(hidden):.80}")
        if not options.sheet:
            source.warn(f"{said}. Delete it if it is not meant", confirmation({"sheet": name}))
    return source, source.chosen(rows, options)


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
    """`is_stale`: its writer left the formulas to the reader, and may have stored 0 for each."""
    sheet.reset_dimensions()  # some writers state them wrongly
    rows, width = [], 0
    for line, values in enumerate(sheet.values, start=1):
        if filled := {c: _text(value) for c, value in enumerate(values) if value is not None}:
            rows.append((line, filled))
            width = max(width, max(filled) + 1)
        if width * len(rows) > _MAX_CELLS:
            raise InputError(f"the sheet is past the size limit of {_MAX_CELLS:,} cells")
    xml = sheet._get_source().read().decode(errors="replace")  # openpyxl tells neither of these
    formulas = re.findall(r'<c r="\D+(\d+)"([^>]*)><f(?:[^<]*</f>|[^>]*/>)(?:<v>([^<]*))?', xml)
    has_zeros = is_stale and all(value == "0" for _, _, value in formulas)
    hidden = re.findall(r'<(row|col) (?=[^>]*hidden="[1t])[^>]*?\b(?:r|min)="(\d+)"', xml)
    return Sheet(
        [
            Row(line, [cells.get(c, "") for c in range(width)])
            for line, cells in rows
            if any(cells.values())
        ],
        [
            int(row)
            for row, kind, value in formulas
            if has_zeros or not (value or 't="str"' in kind)
        ],
        [f"{'row' if kind == 'row' else 'column'} {number}" for kind, number in hidden],
    )


def _text(value: object) -> str:
    return " ".join(str(value.total_seconds() if isinstance(value, timedelta) else value).split())
