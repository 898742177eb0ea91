"""This module holds the top of a table: its titles, headings and units, and a first line that may
hold counts.
"""

import itertools
import re
from collections import Counter

from bnbexp.core.headings import are_alike, counts, is_known, is_label
from bnbexp.formats.options import Options
from bnbexp.formats.source import Rows, Source, is_number
from bnbexp.formats.tables.columns import Table, is_figure, is_word

_MAX_TITLES = 50
_UNIT = re.compile(r"(?i)[(\[].*|units?|[mk]?g|t|lbs?|m?s|sec\w*|min\w*|h\w?|hours|eur|usd|[€$£%-]")
_SETTING = re.compile(r"(?i)(capacit|machine|limit|speed|budget)\w*\W*\d")


def table_of(source: Source, rows: Rows, options: Options) -> Table:
    width = Counter(map(len, rows.cells[::-1])).most_common(1)[0][0]
    if options.header != 0 and not options.lines:
        rows = _without_titles(source, rows, width, options)
    first, *rest = rows.cells[:2]
    if rest and len(first) + 1 == len(rest[0]) and not is_figure(first[-1]):
        if not is_number(rest[0][0]) or f'"{rest[0][0]}"' in source.text[:9999]:
            first.insert(0, "")  # R writes no heading above its row names
    _check_widths(source, rows, width)
    cells = list(itertools.chain.from_iterable(rows.cells))
    places = range(width := len(rows.cells[0]))
    columns = [cells[place::width] for place in places]
    origins = [place for place in places if any(columns[place])]
    lines, columns = rows.lines, [columns[place] for place in origins]
    is_turned = options.transpose and bool(options.places)
    if is_turned:
        lines, columns = lines[:1] * len(columns), list(map(list, zip(*columns, strict=True)))
    count = options.header
    count = _heading_rows(source, lines, columns, options) if count is None else count
    for row, line in enumerate(lines[:count]):
        said = ", ".join(column[row] for column in columns)
        source.notes.append(f"line {line} holds {'units' if row else 'headings'}: {said:.60}")
    if not lines[count:]:
        raise source.error(lines[-1], "the table has no rows of numbers")
    headings = [column[0] for column in columns] if count else []
    table = Table(source, options, headings, lines[count:], [each[count:] for each in columns])
    table.heading_line = lines[0]
    table.hidden = {c for c, origin in enumerate(origins) if origin in source.hidden_columns}
    if not any(is_figure(cell) for column in table.columns for cell in column[:99]):
        raise source.no_layout()
    if not count and options.header is None and not (options.transpose and len(rows.lines) > 1):
        _refuse_a_line_of_counts(table)
    return table


def _without_titles(source: Source, rows: Rows, width: int, options: Options) -> Rows:
    start = 0
    while start < min(_MAX_TITLES, len(rows.lines) - 1):
        if not _is_title(rows.cells[start], rows.cells[start + 1], width):
            break
        if _SETTING.search(" ".join(rows.cells[start])) and not options.places:
            raise source.no_layout()
        start += 1
    last, below = rows.cells[start - 1], rows.cells[start]
    if start and len(last) == width > 1 and " " not in last[0] and any(map(is_figure, below)):
        if is_word(below[0]):  # it may be a row that has lost its numbers
            raise source.error(
                rows.lines[start - 1],
                "this row has a name and no number",
                ("it is a title", f"--lines {rows.lines[start]}-"),
            )
    source.leave_out("titles", rows.lines[:start])
    return rows.part(start)


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    filled, figures = sum(map(bool, cells)), sum(map(is_figure, cells))
    if len(cells) > width:  # a sentence that the separator has cut into words
        return 2 * figures < filled
    if figures:  # as in `Week 12`; a row that is one cell short has lost a number
        is_apart = filled + 1 < width or not any(map(is_figure, below)) or cells[0].endswith(":")
        return len(cells) < width and 2 * figures <= filled and is_word(cells[0]) and is_apart
    if not all(is_word(cell) for cell in below if cell):
        is_a_sentence = len(cells[0].split()) > 3 or re.search(r"\s\d", cells[0])
        return filled == 1 and bool(cells[0]) and (width > 1 or bool(is_a_sentence))
    if width == 1:
        return " " in cells[0] or is_known(below[0]) > is_known(cells[0])
    return filled < sum(map(bool, below)) or sum(map(is_known, cells)) < sum(map(is_known, below))


def _check_widths(source: Source, rows: Rows, usual: int) -> None:
    """A few odd rows are a fault in a table. Many mean that the file is none."""
    width = len(rows.cells[0])
    odd = [row for row, cells in enumerate(rows.cells) if len(cells) != width]
    has_lists = width == 1 and any(cells[0].count(",") > 1 for cells in rows.cells[1:9])
    if has_lists and not is_word(rows.cells[1][0]):
        raise source.no_layout()
    if odd and not is_known(rows.cells[0][-1]):
        if width != usual or 3 * len(odd) > len(rows.lines) or width == 1:
            raise source.no_layout()
    if odd:
        cause = f"this row has {len(rows.cells[odd[0]])} cells, not {width} as line {rows.lines[0]}"
        others = f"--lines {rows.lines[0]}-{rows.lines[odd[0] - 1]}"
        raise source.error(rows.lines[odd[0]], f"{cause} has", ("the table ends above it", others))


def _heading_rows(
    source: Source, lines: list[int], columns: list[list[str]], options: Options
) -> int:
    """Return 0, 1, or 2 with a row of units."""
    if len(lines) == 1:
        return int(all(is_word(column[0]) for column in columns))
    corner, *below = columns[0][:200]
    names = below if 2 * sum(map(is_word, below)) > len(below) else []
    numeric = [column for column in columns if any(map(is_figure, column[1:200]))]
    has_corner = bool(names) or (len(numeric) > 1 and (is_word(corner) or not corner))
    numeric = [column for column in numeric if not (has_corner and column is columns[0])]
    tops, is_headed = [column[0] for column in numeric], has_corner and is_label(corner)
    if names and are_alike([corner, *names]) and not any(map(is_known, tops)):
        return 0
    if not tops or (any(map(is_word, tops)) and (is_headed or not any(map(is_figure, tops)))):
        units = [column[1] for column in numeric]
        has_no_name = not below[0] or (_UNIT.fullmatch(below[0]) and units != ["-"] * len(units))
        return 1 + bool(units and has_no_name and all(map(_UNIT.fullmatch, units)))
    if counts(tops) and is_headed and (len(tops) > 1 or not corner):  # as pandas writes a table
        return 1
    is_matrix = not options.places and len(tops) > 1
    may_count = counts(tops, (0, 1) if is_matrix else (0,)) and (is_matrix or not has_corner)
    is_chosen = not has_corner and (options.lines or options.format)
    may_name = is_headed and all(map(is_figure, tops)) and (is_matrix or not corner)
    if (may_count and not is_chosen) or may_name:
        cause = "this row may hold headings, or data"
        readings = ("it holds headings", "--header 1"), ("it holds data", "--header 0")
        raise source.error(lines[0], cause, *readings)
    return 0


def _refuse_a_line_of_counts(table: Table) -> None:
    """One of the first two numbers may say how many rows or numbers follow, or one less."""
    rows = len(table.lines)
    if rows > 1 and not all(is_number(column[0]) for column in table.columns):
        return  # a row with a name holds no counts
    is_list = rows == 1 or len(table.columns) == 1
    numbers = [column[row] for row in range(min(2, rows)) for column in table.columns]
    numbers = list(filter(is_number, numbers))
    if is_list and numbers and rows > 1 and "".join(table.columns[0]).count(",") == 1:
        numbers, is_list = numbers[0].split(",") + numbers[1:], "," not in numbers[0]  # n,m
    for place, cell in enumerate(numbers[:2]):
        following = (len(numbers) if rows == 1 else rows) - 1 - place * is_list
        is_sized = table.options.places or len(table.columns) < 3
        is_sized = is_sized or str(len(table.columns)) in numbers[:2]
        if is_sized and following > 1:
            if cell in (str(following), str(following - 1)):
                what = f"{cell} may count the {'numbers' if is_list else 'rows'} that follow"
                first = table.lines[min(rows - 1, 1 + place * is_list)]
                last = table.lines[-1 - (int(cell) < following and rows > 1)]
                count = [("it is a count", f"--lines {first}-{last}")] * (rows > 1)
                line = table.lines[place * is_list * (rows > 1)]
                raise table.source.error(line, what, *count, ("it is data", "--header 0"))
