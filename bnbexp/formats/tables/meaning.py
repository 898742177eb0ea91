"""Tables as a spreadsheet saves them: items in headed columns, job lengths, or a time matrix."""

import csv
import re
from collections import Counter

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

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
    lines = [
        (n, text) for n, text in source.lines if not re.match(r'"?(sep=|#+(\s[^\d\t]|$))', text)
    ]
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
    corner = _is_label(first.cells[0]) and len(rows) > 1
    if corner and not first.cells[0] and is_number(rows[1].cells[0]):  # or just a missing time
        corner = _counts(first.cells[1:]) or numbers(first) < filled(first)
    header = first if corner or not numbers(first) else None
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


def _is_label(heading: str) -> bool:
    """`job` heads names. `Job 1` is a name, and `Machine A` heads times."""
    return bool(_LABEL.fullmatch(heading)) and not re.search(r"\d|\s\w$|time", heading.lower())


def _counts(cells: list[str]) -> bool:
    return any(cells == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def _data_columns(header: Row | None, body: list[Row]) -> list[int]:
    """All but those of names and remarks. Without a header, only the first can be such."""
    columns = range(len(body[0].cells))
    if header is None:
        return list(columns[2 * sum(is_number(row.cells[0]) for row in body) < len(body) :])
    named = [c for c in columns if _is_label(header.cells[c]) and (c == 0 or header.cells[c])]
    named += [c for c in columns if not any(is_number(row.cells[c]) for row in body)]
    return [column for column in columns if column not in named or len(columns) == 1]


def _lengths(source: Source, header: Row | None, body: list[Row]) -> list[Number]:
    if not body:
        return []
    headed = _column(source, header, "time")
    columns = _data_columns(header, body) if headed is None else [headed]
    if len(columns) == 1 or len(body) == 1:
        return [number for column in columns for number in _numbers(source, body, column)]
    raise source.error(body[0].line, "with --machines or --speeds, head one column `time`")


def _matrix(
    source: Source, header: Row | None, body: list[Row], transpose: bool, named: bool
) -> tuple[Instance, str]:
    columns = _data_columns(header, body) if body else []
    if not columns:
        raise source.error(header.line if header else None, "the table holds no numbers")
    times = [[source.number(row.line, row.cells[c]) for c in columns] for row in body]
    unused = [
        cell for c, cell in enumerate(header.cells if header else []) if c and c not in columns
    ]
    without = f", without the columns {', '.join(map(repr, unused))}" if unused else ""
    if len(times[0]) == 1 and not transpose:
        raise source.error(
            None, "one column of times: give --machines M or --speeds, or --transpose for one job"
        )
    if not (columns[0] or header or named):
        _refuse_numbering(source, body)
    if header and not transpose and _names_machines_as_rows(header, body):
        raise source.error(header.line, "the rows seem to be machines; give --transpose")
    if transpose:
        return Unrelated(zip(*times, strict=True)), f"a time matrix with machines as rows{without}"
    return Unrelated(times), f"a time matrix with jobs as rows{without} (see --transpose)"


def _names_machines_as_rows(header: Row, body: list[Row]) -> bool:
    jobs_across = all(re.match(r"(job|task|j\d)", cell, re.I) for cell in header.cells[1:])
    return jobs_across or all(re.match(r"machine", row.cells[0], re.I) for row in body)


def _refuse_numbering(source: Source, body: list[Row]) -> None:
    edges = (("column", "jobs", [row.cells[0] for row in body]), ("row", "machines", body[0].cells))
    for edge, what, cells in edges:
        if len(cells) > 3 and _counts(cells):
            raise source.error(
                body[0].line,
                f"the first {edge} may number the {what} or hold times; head the columns in words "
                "(job, M1, M2, ...), or give --format csv to read every cell as a time",
            )
