"""One sheet of an .xlsx workbook, as rows of cells."""

import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bnbexp.errors import InputError, unknown
from bnbexp.formats.source import Options, Row, Source

_MAX_UNPACKED = 200 * 2**20
_MAX_CELLS = 5_000_000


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
            sheets = dict(_sheets(path, options.sheet))
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"the workbook is damaged: {error}") from None
    filled = [
        n for n, rows in sheets.items() if any(c[:1].isdigit() for r in rows for c in r.cells)
    ]
    rows = sheets[filled[0]][options.skip or 0 :] if filled else []
    if not rows:
        raise InputError("the workbook holds no numbers")
    source = Source(path, "\n".join("\t".join(row.cells) for row in rows).replace(";", " "))
    source.notes.append(f"the sheet {filled[0]!r}")
    if filled[1:]:
        source.doubts.append(f"the sheet {filled[0]!r} was read; --sheet {filled[1]!r} is another")
    return source, rows


def _sheets(path: Path, wanted: str | None) -> Iterator[tuple[str, list[Row]]]:
    import openpyxl

    with path.open("rb") as first, path.open("rb") as second:
        values = openpyxl.load_workbook(first, read_only=True, data_only=True)
        formulas = openpyxl.load_workbook(second, read_only=True)
        if wanted is not None and wanted not in values.sheetnames:
            raise InputError(unknown("sheet", wanted, values.sheetnames))
        for sheet in values.worksheets:
            if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                yield sheet.title, _rows(sheet, formulas[sheet.title])


def _rows(values: Any, formulas: Any) -> list[Row]:
    values.reset_dimensions()  # some writers state them wrongly
    formulas.reset_dimensions()
    rows, width = [], 0
    for line, pair in enumerate(zip(values.values, formulas.values, strict=True), start=1):
        if any(value is None and own is not None for value, own in zip(*pair, strict=True)):
            raise InputError(
                f"row {line} has a formula that was never worked out; open and save it"
            )
        cells = ["" if value is None else " ".join(str(value).split()) for value in pair[0]]
        if any(cells):
            rows.append(Row(line, cells))
            width = max(width, len(cells))
        if width * len(rows) > _MAX_CELLS:
            raise InputError(f"the sheet is past the size limit of {_MAX_CELLS:,} cells")
    return [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
