"""This module holds CSV in which a name stays a name when a spreadsheet opens it."""

import csv
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    lines: list[str] = []
    # The writer quotes a cell for the characters that end its lines, so it must be told of both.
    writer = csv.writer(SimpleNamespace(write=lines.append), lineterminator="\r\n")
    for part in ([header], rows):
        writer.writerows(
            [f"'{c}" if type(c) is str and c.startswith(_FORMULA_STARTS) else c for c in row]
            for row in part
        )
    return "".join(line.removesuffix("\r\n") + "\n" for line in lines)


def unguarded(cell: str) -> str:
    return cell.removeprefix("'")
