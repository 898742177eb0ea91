"""Tables as a spreadsheet saves them: items in headed columns, job lengths, or a time matrix."""

import csv
import re
from collections import Counter

from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated
from bnbexp.search.instance import Instance
from bnbexp.search.numbers import Number

_HEADINGS = {
    "profit": r"\b(profit|value)s?\b|^[pv]$",
    "weight": r"\b(weight|size)s?\b|^w$",
    "time": r"\b(time|length|duration)s?\b|^[pt]$",
}
_LABEL = re.compile(r"((job|task|item|machine)s?\b.*?)?(name|id|no\.?|nr\.?|index|#)?", re.I)
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)


def read_table(source: Source, options: Options, named: bool) -> tuple[Instance, str]:
    """The instance, and a phrase that says how it was understood. `named`: by --format csv."""
    lengths = options.machines is not None or options.speeds is not None
    header, body = _header_and_body(source, _split(source, lengths))
    source.check_marks(body)
    for row in [*body, *([header] if header else [])]:
        if any(_TOTAL.fullmatch(cell) for cell in (row.cells if row is header else row.cells[:1])):
            raise source.error(row.line, "remove the totals, which would be read as data")
    if options.transpose and len(options.flags) > 1:
        header, body = _transposed(header, body)
    profit, weight = _column(source, header, "profit"), _column(source, header, "weight")
    if options.capacities is not None or (profit is not None and weight is not None):
        if header is None or profit is None or weight is None:
            raise source.error(
                (header or body[0]).line, "a table of items needs the headings profit and weight"
            )
        if options.capacities is None:
            raise source.error(None, "a table of items needs --capacities, such as 50,80")
        profits, weights = (_numbers(source, body, column) for column in (profit, weight))
        how = f"columns {header.cells[profit]!r} and {header.cells[weight]!r}"
        return Knapsack(profits, weights, options.capacities), how
    if lengths:
        times = _lengths(source, header, body)
        if options.speeds is not None:
            return Uniform(times, options.speeds), "a list of job lengths"
        return Identical(times, options.machines or 0), "a list of job lengths"
    return _matrix(source, header, body, options.transpose, named)


def _split(source: Source, lengths: bool) -> list[Row]:
    lines = [(n, text) for n, text in source.lines if not re.match(r'"?(sep=|#(?![,;\t"]))', text)]
    if not lines:
        raise source.error(None, "the file holds no numbers")
    sample = [re.sub(r'"[^"]*"', "", text) for _, text in lines[-20:]]
    for delimiter in ";\t,|":
        if 2 * sum(delimiter in text for text in sample) > len(sample):
            break
    else:
        delimiter = " "
    if delimiter == "," and all(re.search(r"\d,\d+ +\d", text) for text in sample[1:] or sample):
        delimiter = " "  # decimal commas, between spaces
    headings = [text.strip().lower() for _, text in lines if re.match(r"\s*[^\W\d]", text)]
    if lengths and headings and re.fullmatch(r"[\w ]*(time|length|duration)[^,;\t]*", headings[-1]):
        delimiter = ";" if delimiter == "," else delimiter  # one column, with decimal commas
    try:
        rows = [
            Row(line, [cell.strip() for cell in _cells(text, delimiter)]) for line, text in lines
        ]
    except csv.Error as error:
        raise source.error(None, f"not a table: {error}") from None
    width = max(len(row.cells) for row in rows)
    used = [c for c in range(width) if any(c < len(row.cells) and row.cells[c] for row in rows)]
    return [Row(line, [cells[c] for c in used if c < len(cells)]) for line, cells in rows]


def _cells(text: str, delimiter: str) -> list[str]:
    text = text.replace("\t", " ").strip() if delimiter == " " else text
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))


def _header_and_body(source: Source, rows: list[Row]) -> tuple[Row | None, list[Row]]:
    def filled(row: Row) -> int:
        return sum(map(bool, row.cells))

    def numbers(row: Row) -> int:
        return sum(map(is_number, row.cells))

    width = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0][0]
    if len(rows) > 1 and len(rows[0].cells) > width and 2 * numbers(rows[0]) < filled(rows[0]):
        rows = rows[1:]  # a title that the separator has cut into words
    while len(rows) > 1 and not numbers(rows[0]):
        if numbers(rows[1]) and (filled(rows[0]) > 1 or filled(rows[1]) == 1):
            break
        if len(rows) > 2 and not numbers(rows[1]) and filled(rows[0]) > filled(rows[1]):
            break
        rows = rows[1:]  # a title
    first = rows[0]
    labelled = not is_number(first.cells[0]) and _LABEL.fullmatch(first.cells[0])
    corner = labelled and not re.search(r"\d|\s\w$", first.cells[0])
    header = first if not numbers(first) or (corner and len(rows) > 1) else None
    body = rows[1:] if header else rows
    if header and len(header.cells) == width - 1 and body:  # as R writes row names
        if dict(source.lines)[body[0].line].startswith('"') or not is_number(body[0].cells[0]):
            header = Row(header.line, ["", *header.cells])
    width = len(header.cells) if header and width > 1 else width
    for row in body:
        if len(row.cells) != width:
            raise source.error(row.line, f"this row has {len(row.cells)} cells, not {width}")
    return header, body


def _transposed(header: Row | None, body: list[Row]) -> tuple[Row | None, list[Row]]:
    rows = [header, *body] if header else body
    columns = [Row(rows[0].line, list(c)) for c in zip(*(row.cells for row in rows), strict=False)]
    return (None, columns) if is_number(columns[0].cells[-1]) else (columns[0], columns[1:])


def _column(source: Source, header: Row | None, meaning: str) -> int | None:
    if header is None:
        return None
    names = [cell.lower().replace("_", " ") for cell in header.cells]
    found = [c for c, name in enumerate(names) if re.search(_HEADINGS[meaning], name)]
    found = [c for c in found if names[c].removesuffix("s") == meaning] or found
    if len(found) > 1:
        choices = " or ".join(repr(header.cells[c]) for c in found)
        raise source.error(header.line, f"the {meaning} may be {choices}; head just one {meaning}")
    return found[0] if found else None


def _numbers(source: Source, body: list[Row], column: int) -> list[Number]:
    return [source.number(row.line, row.cells[column]) for row in body]


def _first_data_column(header: Row | None, body: list[Row]) -> int:
    """1 if the first column names the rows, in words or under a heading such as `job`."""
    if not body or len(body[0].cells) == 1:
        return 0
    if header and _LABEL.fullmatch(header.cells[0]) and not re.search(r"\d|\s\w$", header.cells[0]):
        return 1
    return int(2 * sum(is_number(row.cells[0]) for row in body) < len(body))


def _lengths(source: Source, header: Row | None, body: list[Row]) -> list[Number]:
    column, first = _column(source, header, "time"), _first_data_column(header, body)
    if column is not None or not body or len(body[0].cells) == first + 1:
        return _numbers(source, body, first if column is None else column)
    if len(body) == 1:
        return [source.number(body[0].line, cell) for cell in body[0].cells[first:]]
    raise source.error(body[0].line, "with --machines or --speeds, head one column `time`")


def _matrix(
    source: Source, header: Row | None, body: list[Row], transpose: bool, named: bool
) -> tuple[Instance, str]:
    first = _first_data_column(header, body)
    if not body:
        raise source.error(header.line if header else None, "the table holds no numbers")
    times = [[source.number(row.line, cell) for cell in row.cells[first:]] for row in body]
    if len(times[0]) == 1 and not transpose:
        raise source.error(
            None, "one column of times: give --machines M or --speeds, or --transpose for one job"
        )
    if not (first or header or named):
        _refuse_numbering(source, body[0].line, times)
    if header and not transpose and _names_machines_as_rows(header, body):
        raise source.error(header.line, "the rows seem to be machines; give --transpose")
    if transpose:
        return Unrelated(zip(*times, strict=True)), "a time matrix with machines as rows"
    return Unrelated(times), "a time matrix with jobs as rows (--transpose reads it the other way)"


def _names_machines_as_rows(header: Row, body: list[Row]) -> bool:
    jobs_across = all(re.match(r"(job|task|j\d)", cell, re.I) for cell in header.cells[1:])
    return jobs_across or all(re.match(r"machine", row.cells[0], re.I) for row in body)


def _refuse_numbering(source: Source, line: int, times: list[list[Number]]) -> None:
    edges = (("column", "jobs", [row[0] for row in times]), ("row", "machines", times[0]))
    for edge, what, cells in edges:
        if len(cells) > 3 and cells in (list(range(len(cells))), list(range(1, len(cells) + 1))):
            raise source.error(
                line,
                f"the first {edge} may number the {what} or hold times; head the columns in words "
                "(job, M1, M2, ...), or give --format csv to read every cell as a time",
            )
