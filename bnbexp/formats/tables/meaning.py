"""From rows of cells to items, job lengths, or the times of jobs on machines."""

import math
import re
from collections import Counter
from decimal import Decimal

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables import guesses
from bnbexp.formats.tables.columns import Table
from bnbexp.formats.tables.rows import NotATable, without_empty_columns
from bnbexp.formats.tables.words import (
    CLOCK,
    FORBIDDEN,
    column_list,
    is_figure,
    is_known,
    is_no_machine,
    match,
)
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

LONG_FORM = "a row for each job and machine"


def read_table(
    source: Source, rows: list[Row], options: Options, named: bool
) -> tuple[Instance, str]:
    """The instance, and a phrase for the kind of table. `named`: by --format."""
    table = _table(source, without_empty_columns(rows), options, named)
    source.check_marks(table.body)
    if options.columns:
        table.choose(column_list(options.columns))
    _clocks_as_seconds(table)
    guesses.drop_totals(table)
    if pairs := guesses.long_form(table):
        return _pairs(table, *pairs), LONG_FORM
    if options.capacities is not None:
        return _items(table)
    return (_lengths(table), "a list of job lengths") if options.places else _matrix(table, named)


def _table(source: Source, rows: list[Row], options: Options, named: bool) -> Table:
    width, usual = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0]
    if rows[1:] and not any(is_figure(cell) for row in rows[:50] for cell in row.cells):
        raise NotATable(f"{source.path}: the table holds no numbers")
    if options.header != 0:
        rows = without_empty_columns(guesses.without_titles(source, rows, width))
    if _has_row_names_as_in_r(source, rows):
        rows[0].cells.insert(0, "")
    _check_widths(source, rows, options, are_mostly_alike=3 * usual >= 2 * len(rows))
    if options.transpose and options.places:
        rows = [
            Row(rows[0].line, list(cells))
            for cells in zip(*(row.cells for row in rows), strict=True)
        ]
    count = guesses.heading_rows(source, rows, options, named)
    source.notes += [
        f"line {line} holds headings: {', '.join(cells):.60}" for line, cells in rows[:count]
    ]
    if not rows[count:] and not (options.places and all(map(is_known, rows[0].cells))):
        raise NotATable("the table holds no numbers")
    if (
        not count
        and 3 * sum(any(map(is_figure, row.cells)) for row in rows[:99]) < min(99, len(rows)) + 1
    ):
        raise NotATable(f"{source.path}, line {rows[0].line}: many of its lines hold no number")
    source.doubts += ["the table has no rows of numbers, so the instance is empty"] * (
        not rows[count:]
    )
    return Table(source, options, rows[0] if count else None, rows[count:])


def _has_row_names_as_in_r(source: Source, rows: list[Row]) -> bool:
    """R writes no heading above them."""
    if len(rows) < 2 or len(rows[0].cells) + 1 != len(rows[1].cells):
        return False
    is_quoted = dict(source.lines[:99]).get(rows[1].line, "").startswith('"')
    return not is_figure(rows[0].cells[-1]) and (is_quoted or not is_number(rows[1].cells[0]))


def _check_widths(
    source: Source, rows: list[Row], options: Options, are_mostly_alike: bool
) -> None:
    """A few odd rows are a fault in a table. Many mean that the file is none."""
    width = len(rows[0].cells)
    if width <= 1 and sum("," in row.cells[0] for row in rows[:9]) > 1 and not options.places:
        raise NotATable("its rows differ in length")
    for line, cells in rows[1:]:
        if len(cells) != width:
            message = f"this row has {len(cells)} cells, not {width}"
            if line == rows[1].line:
                message += f", as line {rows[0].line} has; if that gives counts, add --skip 1"
            error = source.error(line, message)
            raise error if are_mostly_alike or is_known(rows[0].cells[-1]) else NotATable(error)


def _clocks_as_seconds(table: Table) -> None:
    """Only where --columns says so, or no other column can hold the times."""
    has_others = any(
        not guesses.counts(table.cells(c)) and any(map(is_number, table.cells(c)))
        for c in table.data_columns()
    )
    for column in [*table.chosen.values(), *table.picked] or (() if has_others else table.columns):
        if not any(map(is_number, table.cells(column))) and any(
            map(is_figure, table.cells(column))
        ):
            table.source.notes.append(f"the column {table.name(column)} is read in seconds")
            for _, cells in table.body:
                if clock := CLOCK.fullmatch(cells[column]):
                    cells[column] = str(
                        3600 * int(clock[1]) + 60 * int(clock[2]) + Decimal(clock[3])
                    )


def _items(table: Table) -> tuple[Instance, str]:
    profit, weight, ids = table.meaning("profit"), table.meaning("weight"), None
    if len(table.picked) == 2:
        profit, weight = table.picked
    if profit is None or weight is None:
        data = table.data_columns()
        data, ids = guesses.without_ids(table, data) if len(data) > 2 else (data, None)
        if (
            len(data) != 2
            or {profit, weight} - {None, *data}
            or any(is_no_machine(table.heading(c)) for c in set(data) - {profit, weight})
        ):
            raise table.source.error(
                (table.header or table.body[0]).line,
                "a table of items needs the headings profit and weight, or --columns "
                "profit=A,weight=B with a heading or a column's number for A and B",
            )
        if profit is None and weight is None:
            swapped, same = (
                f"--columns profit={a + 1},weight={b + 1}" for a, b in (data[::-1], data)
            )
            table.source.doubt(
                f"column {table.name(data[0])} was taken as the profit",
                "it is the weight",
                swapped,
                same,
            )
            if (
                not table.header
                and table.options.header is None
                and str(len(table.body) - 1) in table.body[0].cells
            ):
                table.source.doubt(
                    "the first line was read as an item",
                    "it gives counts",
                    "--skip 1",
                    "--header 0",
                )
        profit, weight = data[::-1] if profit == data[1] or weight == data[0] else data
    table.source.notes.append(
        f"the profit is the column {table.name(profit)}, and the weight {table.name(weight)}"
    )
    instance = Knapsack(table.numbers(profit), table.numbers(weight), table.options.capacities)  # type: ignore[arg-type]
    instance.item_names = table.finish([profit, weight], ids)
    return instance, f"columns {table.name(profit)} and {table.name(weight)}"


def _lengths(table: Table) -> Instance:
    options, headed = (
        table.options,
        table.picked[0] if len(table.picked) == 1 else table.meaning("time"),
    )
    columns, ids = (
        guesses.without_ids(table, table.data_columns()) if headed is None else ([headed], None)
    )
    if table.body and not (len(columns) == 1 or (len(table.body) == 1 and columns)):
        advice = "head one column `time`, or give --columns time=A with its heading or number for A"
        raise table.source.error(table.body[0].line, f"with --machines or --speeds, {advice}")
    for column in [c for c in columns if headed is None and is_no_machine(table.heading(c))]:
        table.source.doubts.append(
            f"the column {table.name(column)} was taken as job lengths; --columns chooses"
        )
    times = [number for column in columns for number in table.numbers(column)]
    instance = (
        Identical(times, options.machines or 0)
        if options.speeds is None
        else Uniform(times, options.speeds)
    )
    names = table.finish(columns, ids)
    instance.item_names = names if len(columns) == 1 else None
    if not (table.header or options.skip or options.header == 0) and len(table.columns) == len(
        columns
    ):
        guesses.doubt_leading_counts(table, times, instance.m)
    return instance


def _time(source: Source, line: int, cell: str) -> Number:
    return math.inf if cell.lower() in FORBIDDEN else source.number(line, cell)


def _pairs(table: Table, job: int, machine: int, time: int) -> Instance:
    times: dict[str, dict[str, Number]] = {}
    for line, cells in table.body:
        if cells[machine] in times.setdefault(cells[job], {}) or "" in (cells[job], cells[machine]):
            raise table.source.error(
                line, "this pair of a job and a machine is repeated or unnamed"
            )
        times[cells[job]][cells[machine]] = _time(table.source, line, cells[time])
    instance = Unrelated(times)
    if table.options.speeds is not None or table.options.machines not in (None, instance.m):
        raise table.source.error(
            None, f"it names {instance.m} machines; leave out {table.options.places[0]}"
        )
    table.source.notes.append(
        f"{instance.n * instance.m - len(table.body)} pairs have no row, and are forbidden"
    )
    table.finish([job, machine, time])
    return instance


def _matrix(table: Table, named: bool) -> tuple[Instance, str]:
    source, body, transpose = table.source, table.body, table.options.transpose
    columns, ids, is_sure = (
        table.picked or table.data_columns(),
        None,
        table.picked or (named and not table.header),
    )
    if not table.picked:
        _refuse_other_tables(table, columns)
    if not columns:
        raise NotATable("the table holds no numbers")
    columns, ids = (columns, None) if is_sure else guesses.without_ids(table, columns)
    times = [[_time(source, line, cells[c] or "inf") for c in columns] for line, cells in body]
    if len(columns) == 1 and not transpose:
        raise source.error(
            None, "one column of times: give --machines M or --speeds, or --transpose for one job"
        )
    headings = [table.heading(column) for column in columns]
    jobs_across = all(re.match(r"job|task|j\d", heading, re.I) for heading in headings)
    if (
        table.header
        and not transpose
        and (jobs_across or all(re.match(r"machine", row.cells[0], re.I) for row in body))
    ):
        raise source.error(table.header.line, "the rows seem to be machines; give --transpose")
    if empty := [line for line, cells in body for column in columns if not cells[column]]:
        source.doubts.append(
            f"{len(empty)} cells are empty, the first on line {empty[0]}; each forbids its job "
            "on its machine. Write inf where that is meant"
        )
    if not is_sure:
        guesses.doubt_matrix(table, columns, times)
    across = tuple(headings) if all(headings) and not guesses.counts(headings, (0,)) else None
    jobs, machines = (table.finish(columns, ids), across)[:: -1 if transpose else 1]
    times = [list(job) for job in zip(*times, strict=True)] if transpose else times
    for job in (job for job, row in enumerate(times) if min(row) == math.inf):
        name = repr(jobs[job]) if jobs else job
        raise source.error(None if transpose else body[job].line, f"job {name} has no machine")
    instance = Unrelated(times)
    instance.item_names, instance.place_names = jobs, machines
    rows_are = "machines as rows" if transpose else "jobs as rows (see --transpose)"
    return instance, f"a time matrix with {rows_are}"


def _refuse_other_tables(table: Table, columns: list[int]) -> None:
    """A table of items, or of jobs with due dates, is never taken for a time matrix."""
    headings = [table.heading(column) for column in table.columns]
    fits = {m: [c for c in columns if match(headings[c], m)] for m in ("profit", "weight", "time")}
    if (fits["profit"] and fits["weight"]) or "profit" in table.chosen:
        raise table.source.error(None, "a table of items needs --capacities, such as 50,80")
    foreign = [c for c, heading in enumerate(headings) if is_no_machine(heading)]
    foreign = [c for c in foreign if c in columns or "item" in headings[c].lower()]
    lengths = [c for c in fits["time"] if match(headings[c], "time") > 2 or foreign]
    if "time" in table.chosen or (len(lengths) == 1 == len(fits["time"]) and len(columns) > 1):
        column = table.name(table.chosen.get("time", next(iter(lengths), 0)))
        raise table.source.error(
            None, f"the column {column} holds job lengths: give --machines M or --speeds"
        )
    if foreign:
        raise table.source.error(
            None,
            f"the heading {table.name(foreign[0])} does not name a machine. For items give "
            "--capacities, for job lengths --machines, and for a time matrix its --columns",
        )
