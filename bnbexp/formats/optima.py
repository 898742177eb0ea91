"""This module holds a table of instances' names and their known optima."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.numbers import Number
from bnbexp.errors import InputError
from bnbexp.formats.source import Source, as_float, is_number
from bnbexp.formats.text import read_text

_NAME_HEADINGS = (r"file|name|instance",)
_VALUE_HEADINGS = (r"optim|\bopt\b", r"best|value|\bz\b|bound|\b[lu]b\b")  # the likelier first
_NO_OPTIMA = r"bound|lower|upper|(?<![a-z])[lu]b\b|best[lu]b|time|sec|gap|node|prove|\bis_|\?"


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_optima(path: Path) -> dict[str, Number]:
    """A row without a value is passed over."""
    source = Source(path, read_text(path))
    lines = [
        (line, text)
        for line, text in zip(*source.filled, strict=True)
        if not text.startswith(("#", "sep="))
    ]
    mark = next((mark for mark in "\t;," for _, text in lines[:2] if mark in text), " ")
    cells = csv.reader((text for _, text in lines), delimiter=mark, skipinitialspace=True)
    try:
        rows = [
            Row(line, [cell.strip() for cell in row])
            for (line, _), row in zip(lines, cells, strict=True)
        ]
    except (csv.Error, ValueError):
        raise source.error(None, "a quotation mark is not closed") from None
    while (
        len(rows) > 1
        and sum(map(bool, rows[0].cells)) == 1
        and not any(map(is_number, rows[1].cells))
    ):
        rows = rows[1:]  # a title
    name, value = 0, 1
    first = rows[0].cells if rows else []
    if _column(first, _VALUE_HEADINGS) is not None and not any(map(is_number, first)):
        name = _column(first, _NAME_HEADINGS) or 0
        value = _column_of_optima(source, rows[0])
        rows = rows[1:]
    if name == value or (rows[:1] and rows[0].cells is first and len(first) != 2):
        raise source.error(None, "give two columns, a name and its optimum, or head them so")
    source.check_marks(["".join(row.cells[value:][:1]) for row in rows], lambda k: rows[k].line)
    optima: dict[str, Number] = {}
    for line, row in rows:
        if max(name, value) < len(row) and row[value]:
            number = _number(source, line, row[value])
            if optima.setdefault(row[name], number) != number:
                raise source.error(line, f"{row[name]} has another optimum above")
    if not optima:
        raise InputError(f"{path}: the table holds no optimum")
    return optima


def _column_of_optima(source: Source, heading: Row) -> int:
    """A column of bounds is none, and of two candidates neither is chosen."""
    for pattern in _VALUE_HEADINGS:
        found = [
            column
            for column, text in enumerate(heading.cells)
            if re.search(pattern, text, re.I) and not re.search(_NO_OPTIMA, text, re.I)
        ]
        if len(found) == 1:
            return found[0]
        if found:
            break
    cause = f"which of the columns {', '.join(heading.cells)} holds the optima is not clear"
    raise source.error(heading.line, f"{cause}; head that one, and no other, `optimum`")


def _column(headings: list[str], patterns: tuple[str, ...]) -> int | None:
    found = (
        c
        for pattern in patterns
        for c, text in enumerate(headings)
        if re.search(pattern, text, re.I)
    )
    return next(found, None)


def _number(source: Source, line: int, cell: str) -> Number:
    number = as_float(cell) if is_number(cell) else math.nan
    if not math.isfinite(number):
        raise source.error(line, f"{cell!r:.40} is not a number")
    return int(number) if number.is_integer() else number
