"""CSV in which a name stays a name when a spreadsheet opens it."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for part in ([header], rows):
        writer.writerows(
            [f"'{c}" if type(c) is str and c.startswith(_FORMULA_STARTS) else c for c in row]
            for row in part
        )
    return text.getvalue()


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
