"""From a table's text to its rows of cells."""

import csv
import re
from collections.abc import Iterator

from bnbexp.formats.advice import Refusal
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.words import GROUPED, is_known, match

_CLOSED = re.compile(r'(^|[,;\t|]) *"[^"]*(""[^"]*)*"')
_OPEN = re.compile(r'(^|[,;\t|]) *"')
_COMMENT = re.compile(r'"?(sep=|#+(\s[^\d\t]|$))')
_MAX_BROKEN_LINES = 50
MAX_GRID = 8_000_000


class NotATable(Refusal):
    """The file is hardly a table at all."""


def split_table(source: Source, options: Options) -> list[Row]:
    records = list(_records(source))
    lines = [(line, text) for line, text in records if not _is_comment(text)]
    if not lines:
        raise NotATable("the file holds no numbers")
    source.note_unused("comments", [line for line, text in records if _is_comment(text)])
    delimiter = _delimiter([text for _, text in lines], options)
    try:
        rows = [Row(line, _cells(text.removeprefix("# "), delimiter)) for line, text in lines]
        return _split_at_spaces_too(rows, dict(lines)) if delimiter == "\t" else rows
    except csv.Error as error:
        raise NotATable(f"not a table: {error}") from None


def _split_at_spaces_too(rows: list[Row], texts: dict[int, str]) -> list[Row]:
    """Where spaces stand for some tabs: between numbers, or in a row that is short of cells."""

    def parts(cell: str) -> list[str]:
        return cell.split() if " " in cell and all(map(is_number, cell.split())) else [cell]

    rows = [Row(line, [part for cell in cells for part in parts(cell)]) for line, cells in rows]
    width = max(sum(map(bool, row.cells)) for row in rows)
    has_numbers = False  # in a row above; a title comes before any such row
    for line, cells in rows:
        words = texts[line].split() if len(cells) < width else []
        if len(words) == width and (has_numbers or all(map(is_known, words)) or _is_data(words)):
            cells[:] = words
        has_numbers |= any(map(is_number, cells))
    return rows


def _is_data(words: list[str]) -> bool:
    """`Week 12` may be a title."""
    return sum(map(is_number, words)) > 1


def _delimiter(lines: list[str], options: Options) -> str:
    """A table of one column gets the semicolon, so that its cells stay whole."""
    sample = [re.sub(r'"[^"]*"', "", text[:9999]).strip(" ") for text in lines[-20:]]
    common = (mark for mark in ";\t,|" if 2 * sum(mark in text for text in sample) > len(sample))
    delimiter, heading = next(common, " "), ""
    if delimiter == "," and all(re.search(r"\d,\d+ +\d", text) for text in sample[1:] or sample):
        delimiter = " "  # decimal commas, between spaces
    for text in lines[:9]:
        heading = text.strip() if re.match(r"\s*[^\W\d]", text) else heading
    if options.capacities is None and match(heading, "time") and not re.search(r"[,;\t]", heading):
        alone = delimiter == " " and all(" " not in GROUPED.sub("1", text) for text in sample[-1:])
        if alone or (delimiter == "," and options.places):
            return ";"
    return delimiter


def _is_comment(text: str) -> bool:
    """`numpy.savetxt` writes its header as a comment: two cells, for the profit and the weight."""
    if not _COMMENT.match(text):
        return False
    cells = re.split(r"[\s,;]+", text[1:].strip())
    fits = [max(match(cell, meaning) for cell in cells[:3]) > 3 for meaning in ("profit", "weight")]
    return not (len(cells) == 2 and all(fits))


def _records(source: Source) -> Iterator[tuple[int, str]]:
    """Lines, joined where a quoted cell runs over a line break."""
    lines, index = source.lines, 0
    while index < len(lines):
        (line, text), taken = lines[index], 1
        while '"' in text and _OPEN.search(_CLOSED.sub(r"\1x", text)):
            if index + taken == len(lines) or taken > _MAX_BROKEN_LINES:
                raise source.error(line, "a quotation mark is not closed")
            text, taken = f"{text} {lines[index + taken][1]}", taken + 1
        yield line, text
        index += taken


def _cells(text: str, delimiter: str) -> list[str]:
    text = text.replace("\t", " ").strip() if delimiter == " " else text
    is_plain = '"' not in text and delimiter != " "
    cells = (
        next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        if not is_plain
        else text.split(delimiter)
    )
    return [
        c.replace(" ", "") if " " in c and GROUPED.fullmatch(c) else c
        for c in map(str.strip, cells)
    ]


def without_empty_columns(rows: list[Row]) -> list[Row]:
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > MAX_GRID:
        raise NotATable(f"{len(rows):,} rows of up to {width:,} cells are past the size limit")
    used = [c for c in range(width) if any(c < len(row.cells) and row.cells[c] for row in rows)]
    if len(used) == width:
        return rows
    kept = [Row(line, [cells[c] for c in used if c < len(cells)]) for line, cells in rows]
    if not (kept := [row for row in kept if row.cells]):
        raise NotATable("the file holds no numbers")
    return kept
