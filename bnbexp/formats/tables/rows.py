"""From a table's text to its header and its rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator

from bnbexp.errors import InputError
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables.words import is_label, match

_CLOSED = re.compile(r'(^|[,;\t|]) *"[^"]*(""[^"]*)*"')
_OPEN = re.compile(r'(^|[,;\t|]) *"')
_COMMENT = re.compile(r'"?(sep=|#+(\s[^\d\t]|$))')
_MAX_BROKEN_LINES = 50
_MAX_GRID = 8_000_000


class NotATable(InputError):
    """The file is hardly a table at all."""


def split_table(source: Source, options: Options) -> list[Row]:
    lines = [(n, text) for n, text in _records(source) if not _is_comment(text)]
    if not lines:
        raise NotATable("the file holds no numbers")
    sample = [re.sub(r'"[^"]*"', "", text[:9999]) for _, text in lines[-20:]]
    for delimiter in ";\t,|":
        if 2 * sum(delimiter in text for text in sample) > len(sample):
            break
    else:
        delimiter = " "
    if delimiter == "," and all(re.search(r"\d,\d+ +\d", text) for text in sample[1:] or sample):
        delimiter = " "  # decimal commas, between spaces
    headings = [text.strip().lower() for _, text in lines if re.match(r"\s*[^\W\d]", text)]
    if headings and options.capacities is None and not re.search(r"[,;\t]", headings[-1]):
        alone = delimiter == " " and all(len(text.split()) == 1 for text in sample[-1:])
        if match(headings[-1], "time") and (alone or (delimiter == "," and options.places)):
            delimiter = ";"  # one column, perhaps with decimal commas or a heading of two words
    try:
        return [Row(line, _cells(text.removeprefix("# "), delimiter)) for line, text in lines]
    except csv.Error as error:
        raise NotATable(f"not a table: {error}") from None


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
    if '"' not in text and delimiter != " ":
        return [cell.strip() for cell in text.split(delimiter)]
    return [c.strip() for c in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]


def counts(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in starts)


def header_and_body(source: Source, rows: list[Row], named: bool) -> tuple[Row | None, list[Row]]:
    def filled(row: Row) -> int:
        return sum(map(bool, row.cells))

    def numbers(row: Row) -> int:
        return sum(map(is_number, row.cells))

    rows = every = _without_empty_columns(rows)
    width, usual = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0]
    if len(rows) > 1 and len(rows[0].cells) > width and 2 * numbers(rows[0]) < filled(rows[0]):
        rows = rows[1:]  # a title that the separator has cut into words
    if not any(map(numbers, rows[:50])) and len(rows) > 1:
        raise NotATable(f"{source.path}: the table holds no numbers")
    while len(rows) > 1 and not numbers(rows[0]):
        if numbers(rows[1]) and (filled(rows[0]) > 1 or filled(rows[1]) == 1):
            break
        if len(rows) > 2 and not numbers(rows[1]) and filled(rows[0]) > filled(rows[1]):
            break
        rows = rows[1:]  # a title
    for row in every[: min(3, len(every) - len(rows))]:
        source.notes.append(f"line {row.line} is skipped as a title: {' '.join(row.cells):.40}")
    rows = _without_empty_columns(rows)
    first, width = rows[0], Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0][0]
    corner = is_label(first.cells[0]) and len(rows) > 1
    if corner and not first.cells[0] and is_number(rows[1].cells[0]):  # or just a missing time
        corner = counts(first.cells[1:]) or numbers(first) < filled(first)
    by_pandas = not named and rows[1:] and counts(first.cells, (0,))
    if by_pandas and (len(first.cells) > 1 or source.path.suffix.lower() in (".csv", ".xlsx")):
        source.doubts.append(
            f"line {first.line} counts from 0, as pandas heads columns, and was taken as the "
            "header; if it holds data, give --format csv"
        )
        corner = True
    header = first if corner or not numbers(first) else None
    body = rows[1:] if header else rows
    if header and len(header.cells) == width - 1 and body:  # as R writes row names
        if dict(source.lines)[body[0].line].startswith('"') or not is_number(body[0].cells[0]):
            header = Row(header.line, ["", *header.cells])
    if not header and 3 * sum(numbers(row) > 0 for row in body[:99]) < 2 * len(body[:99]):
        raise NotATable(f"{source.path}: many of its lines hold no number")
    width = len(header.cells) if header and width > 1 else width
    for row in body:
        if len(row.cells) != width:
            hint = "; if it only gives counts, add --skip 1" * (row is every[0])
            error = source.error(
                row.line, f"this row has {len(row.cells)} cells, not {width}{hint}"
            )
            raise error if header or 3 * usual >= 2 * len(every) else NotATable(error)
    return header, body


def _without_empty_columns(rows: list[Row]) -> list[Row]:
    width = max(len(row.cells) for row in rows)
    if width * len(rows) > _MAX_GRID:
        raise NotATable(f"{len(rows):,} rows of up to {width:,} cells are past the size limit")
    used = [c for c in range(width) if any(c < len(row.cells) and row.cells[c] for row in rows)]
    if len(used) == width:
        return rows
    kept = [Row(line, [cells[c] for c in used if c < len(cells)]) for line, cells in rows]
    if not (kept := [row for row in kept if row.cells]):
        raise NotATable("the file holds no numbers")
    return kept
