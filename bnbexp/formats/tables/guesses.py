"""Every decision on a table that may be a guess: its headings, totals, ids and kind.

A reading is certain if an option or a heading that we know decides it. Otherwise the table's
structure does, and where a second reading is plausible, a warning names it and its option.
"""

import math
import re
from collections import Counter

from bnbexp.formats.advice import Change, confirmation, other_reading
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables import words
from bnbexp.formats.tables.columns import Table, counts
from bnbexp.formats.tables.words import is_figure, is_known, is_label, is_word

_SURE_COUNT = 4  # fewer numbers than this count 1, 2, 3 by chance too often to be taken for ids

_TOTAL = re.compile(r"(sub-?|grand )?totals?:?|sum:?", re.IGNORECASE)
_NO_HEADINGS = ("data", {"header": 0})
_AS_DATA = confirmation({"header": 0})

Reading = tuple[str, Change]  # in words, and the option that selects it


def _guess(source: Source, what: str, is_first: bool, first: Reading, second: Reading) -> None:
    (taken, confirms), (other, selects) = (first, second) if is_first else (second, first)
    source.doubt(f"{what} was read as {taken}", f"it holds {other}", selects, confirms)


def _quoted(row: Row) -> str:
    return f"line {row.line}, {', '.join(filter(None, row.cells))!r:.40},"


def by_number(columns: list[int]) -> Change:
    return {"columns": ",".join(str(column + 1) for column in columns)}


def _are_alike(names: list[str]) -> bool:
    """Like J1 and J2, task_a and task_b, or x and y."""
    ending = re.compile(r"(\d+|(?<=[\W_])[^\W_]+|^\w)$")
    return all(map(ending.search, names)) and len({ending.sub("", name) for name in names}) == 1


def without_titles(source: Source, rows: list[Row], width: int) -> list[Row]:
    start = 0
    while start < min(50, len(rows) - 1) and _is_title(
        rows[start].cells, rows[start + 1].cells, width
    ):
        start += 1
    source.note_unused("titles", [row.line for row in rows[:start]])
    cells = rows[start - 1].cells
    may_be_data = len(cells) == width or any(map(is_figure, cells)) or " " not in " ".join(cells)
    if start and may_be_data and any(map(is_figure, rows[start].cells)):
        as_title = "a title", source.without_first(start, rows[start].line)
        _guess(source, _quoted(rows[start - 1]), True, as_title, _NO_HEADINGS)
    return rows[start:]


def _is_title(cells: list[str], below: list[str], width: int) -> bool:
    filled, figures = sum(map(bool, cells)), sum(map(is_figure, cells))
    if figures or len(cells) > width:  # a sentence that the separator has cut into words
        return len(cells) > width and 2 * figures < filled
    if not all(is_word(cell) for cell in below if cell):
        return filled == 1 < width and bool(cells[0])
    return filled < sum(map(bool, below)) or sum(map(is_known, cells)) < sum(map(is_known, below))


def heading_rows(source: Source, rows: list[Row], options: Options) -> int:
    """0, 1, or 2 with a row of units."""
    if options.header is not None or len(rows) == 1:
        return options.header or int(options.header is None and all(map(is_word, rows[0].cells)))
    columns = list(zip(*(row.cells for row in rows[1:200]), strict=False))
    numeric = [c for c, cells in enumerate(columns) if any(map(is_figure, cells))]
    names = list(columns[0]) if sum(map(is_word, columns[0])) * 2 > len(columns[0]) else []
    first, second = rows[0].cells, rows[1].cells
    has_corner = bool(names) or (len(numeric) > 1 and is_word(first[0]))
    tops = [first[c] for c in numeric if c < len(first) and not (c == 0 and has_corner)]
    is_heading, is_sure = _judge_first_row(first[0], tops, names, has_corner)
    is_plain_zero = first == ["0"] and source.path.suffix not in (".csv", ".xlsx")
    if not is_sure and tops == first and (options.format or options.lines or is_plain_zero):
        return 0
    if not is_sure:
        _guess(source, _quoted(rows[0]), is_heading, ("headings", {"header": 1}), _NO_HEADINGS)
    units = [second[c] for c in numeric if not (c == 0 and names)]
    if is_heading and names and not second[0] and set(units) == {"-"}:  # no unit
        return 2
    if not is_heading or not any(map(is_word, units)) or any(map(is_figure, units)):
        return int(is_heading)
    if (names and not is_word(second[0])) or all(unit[:1] in "([" for unit in units):
        return 2
    if names and not second[0].lower().startswith("unit"):
        return 1
    _guess(source, _quoted(rows[1]), True, ("units", {"header": 2}), ("data", {"header": 1}))
    return 2


def _judge_first_row(
    corner: str, tops: list[str], names: list[str], has_corner: bool
) -> tuple[bool, bool]:
    """Whether it holds headings, and whether that is sure. `tops` stand above the numbers."""
    is_like_the_rest = bool(names) and _are_alike([corner, *names])
    is_headed = has_corner and is_label(corner)
    if any(map(is_word, tops)):
        is_heading = is_headed or not any(map(is_figure, tops))
        return is_heading, not (is_like_the_rest and len(tops) == 1) or is_known(tops[0])
    if is_like_the_rest or not tops:
        return not tops, True
    if not corner and counts(tops if names else tops[1:]):  # as pandas writes a table
        return True, True
    if counts(tops, (0,)) and not has_corner:  # and as it does without the index
        return True, False
    if counts(tops) and len(tops) > 1:
        stands_out = has_corner and (not names or _are_alike(names))
        return is_headed or stands_out or len(tops) >= _SURE_COUNT, is_headed
    return is_headed and (not corner or len(tops) > 1), not is_headed


def drop_totals(table: Table) -> None:
    """A last row goes if two signs agree: each column that adds up to it is one, its name too."""
    body, source, count = table.body, table.source, table.options.totals or 0
    while table.options.totals is None and len(body) - count > 1:
        *above, last = body[: len(body) - count]
        if table.options.lines and not _TOTAL.fullmatch(last.cells[0]):
            break
        signs = _signs_of_a_total(table, above, last.cells)
        if above[1:] and _names_a_total(above[-1].cells):  # a total, and below it a mean
            signs = max(signs, _signs_of_a_total(table, above[:-1], last.cells))
        if signs:
            readings = ("a total", {"totals": count + 1}), ("data", {"totals": count})
            _guess(source, _quoted(last), signs > 1, *readings)
        if signs < 2:
            break
        count += 1
    table.body = body[: max(0, len(body) - count)]
    source.note_unused("totals", [row.line for row in body[len(table.body) :]])
    for row in table.body[:-1] if table.options.totals is None else ():
        if _TOTAL.fullmatch(row.cells[0]):
            others = {"lines": f"-{row.line - 1},{row.line + 1}-"}
            source.doubt(f"{_quoted(row)} was read as data", "it is a total", others, {"totals": 0})


def _names_a_total(cells: list[str]) -> bool:
    return any(words.SUMMARIES & set(words.words_of(cell)) for cell in cells)


def _signs_of_a_total(table: Table, above: list[Row], last: list[str]) -> int:
    name = {word for cell in last for word in words.words_of(cell)} & words.SUMMARIES
    columns = [c for c in table.data_columns() if is_number(last[c]) and not counts(table.cells(c))]
    agree = sum(_sums_up([row.cells[c] for row in above], last[c], name) for c in columns)
    if not (agree == len(columns) > 0 and (name or above[1:])):
        return (
            (1 + min(1, agree)) if _TOTAL.fullmatch(last[0]) else int(2 * agree > len(columns) > 2)
        )
    lacks_a_name = not last[0] and all(row.cells[0] for row in above)
    return agree + (1 if name or lacks_a_name else 0)


def _sums_up(cells: list[str], last: str, name: set[str]) -> bool:
    """Whether the last cell is the sum of the others, or their mean, as far as it has digits."""
    *numbers, stated = (
        float(re.sub(",", ".", c).lstrip("−")) for c in (*cells, last) if is_number(c)
    )
    digits, total = len(re.split(r"[.,]", f"{last}.")[1]), sum(numbers)
    slack = 0.51 * 10**-digits if digits else 0
    is_odd_one_out = digits > 0 and all(number % 1 == 0 for number in numbers)
    may_be_mean = is_odd_one_out or bool(name & {"mean", "average"})
    is_mean = may_be_mean and abs(stated - total / max(1, len(numbers))) <= slack
    return 0 < stated < math.inf and (abs(stated - total) <= slack or is_mean)


def without_ids(table: Table, data: list[int]) -> tuple[list[int], int | None]:
    """The data columns but for one that counts its rows, and that one."""
    if len(data) < 2 or len(table.body) < 2 or _are_alike(list(map(table.heading, data))):
        return data, None
    for column in data:
        cells, rest = table.cells(column), [other for other in data if other != column]
        serial = int(cells[0]) if re.fullmatch(r"\d{3,18}", cells[0]) and cells[2:] else 0
        if counts(cells, (0, 1, serial)):
            is_id = len(cells) >= _SURE_COUNT and len(rest) > 1 and not serial
            what = f"the column {table.name(column)}, which counts from {cells[0]},"
            as_data = data
            if table.options.places:
                as_data = [column, *rest[:1]] if table.options.capacities is not None else [column]
            readings = ("ids", by_number(rest)), ("data", by_number(as_data))
            is_id = is_id or bool(table.options.places)
            _guess(table.source, what, is_id, *readings)
            return (rest, column) if is_id else (data, None)
    return data, None


def doubt_row_sums(table: Table, columns: list[int], times: list[list[float]]) -> None:
    if len(columns) > 2 and times[1:] and all(math.isclose(sum(t[:-1]), t[-1]) for t in times):
        readings = ("a machine", by_number(columns)), ("the rows' sums", by_number(columns[:-1]))
        _guess(table.source, f"the column {table.name(columns[-1])}", True, *readings)


def doubt_leading_counts(table: Table, times: list[float], m: int) -> None:
    """A bare list often opens with how many jobs follow, with m, or with a capacity."""
    n, source, lead = len(times), table.source, 0
    if n > 2 and (n - 2 in times[:2] or (times[0] == m != n - 1 and times[1] > n - 2)):
        lead = 2
    elif n > 1 and times[0] in (n - 1, m):
        lead = 1
    if lead:
        reading = f"every number was read as a job, {' and '.join(map(str, times[:lead]))} too"
        others = ("the first is a count", "both are counts, perhaps of a file that is cut off")
        advice = [
            other_reading(other, source.without_first(count, table.body[count].line))
            for count, other in enumerate(others[:lead], start=1)
            if len(table.columns) == 1
        ]
        source.warn(reading + ", which may be a count" * (not advice), *advice, _AS_DATA)
    if n == 512 * 16:
        braun = {"format": "braun"}
        source.warn(
            "each number was read as a job, though Braun et al.'s files have as many",
            other_reading("it is one of those", braun),
            _AS_DATA,
        )


def long_form(table: Table) -> tuple[int, int, int] | None:
    """The columns of the job, the machine and the time, if there is a row for each pair."""
    if {"job", "machine"} <= table.chosen.keys():
        rest = [c for c in table.data_columns() if c not in table.chosen.values()]
        return (
            table.chosen["job"],
            table.chosen["machine"],
            table.chosen.get("time", (rest or [-1])[-1]),
        )
    data, options, rows = table.data_columns(), table.options, len(table.body)
    if options.columns or options.capacities is not None or len(table.columns) < 3 or not data:
        return None
    kinds = {
        c: Counter(table.cells(c))
        for c in table.columns
        if c not in data or len(table.columns) == 3
    }
    time = next((c for c in data if words.match(table.heading(c), "time") > 2), data[-1])
    keys = [c for c, seen in kinds.items() if c != time and 1 < len(seen) < rows]
    if len(keys) != 2 or set(data) - {time, *keys}:
        return None
    keys.sort(key=lambda c: ("machine" in table.heading(c).lower(), -len(kinds[c])))
    (job, machine), is_sure = keys, "machine" in table.heading(keys[1]).lower()
    grid = len(kinds[job]) * len(kinds[machine])
    pairs = {(row.cells[job], row.cells[machine]) for row in table.body}
    if not is_sure and (
        len(pairs) < rows or rows <= (grid - 1 if set(keys) & set(data) else grid / 2)
    ):
        return None
    is_long = not options.places or (
        is_sure and options.machines == len(kinds[machine]) and len(pairs) == rows
    )
    long = {"columns": f"job={job + 1},machine={machine + 1},time={time + 1}"}
    pair = f"the pair of columns {table.name(job)} and {table.name(machine)}"
    if not is_long:
        alone = long | {"machines": None, "speeds": None}
        readings = ("names", {"columns": f"time={time + 1}"}), ("a job and its machine", alone)
        _guess(table.source, pair, True, *readings)
    elif not is_sure:
        swapped = {"columns": f"job={machine + 1},machine={job + 1},time={time + 1}"}
        _guess(table.source, pair, True, ("job and machine", long), ("machine and job", swapped))
    return (job, machine, time) if is_long else None
