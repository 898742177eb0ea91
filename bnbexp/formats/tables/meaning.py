"""What a table is: items in columns, a list of job lengths, or a time matrix."""

import math
import re

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables.columns import Table
from bnbexp.formats.tables.words import column_list, is_no_machine, match
from bnbexp.formats.tables.rows import NotATable, counts, header_and_body
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.I)
_BRAUN_CELLS = 512 * 16


def read_table(
    source: Source, rows: list[Row], options: Options, named: bool
) -> tuple[Instance, str]:
    """The instance, and a phrase for the kind of table. `named`: by --format."""
    header, body = header_and_body(source, rows, named)
    source.check_marks(body)
    for row in [*body, *([header] if header else [])]:
        if any(_TOTAL.fullmatch(cell) for cell in (row.cells if row is header else row.cells[:1])):
            raise source.error(row.line, "remove the totals, which would be read as data")
    if header:
        source.notes.append(f"line {header.line} is the header: {', '.join(header.cells):.60}")
    if options.transpose and options.places:
        header, body = _transposed(header, body)
    table = Table(source, header, body)
    if not body and not options.places:
        raise NotATable("the table holds no numbers")
    if not body:
        source.doubts.append("the table has no rows of numbers, so the instance is empty")
    if body and len(body[0].cells) != table.width:
        raise source.error(
            body[0].line, f"this row has {len(body[0].cells)} cells, not {table.width}"
        )
    if options.columns:
        table.choose(column_list(options.columns))
    if options.capacities is not None:
        return _items(table, options)
    if options.places:
        return _lengths(table, options), "a list of job lengths"
    return _matrix(table, options.transpose, named)


def _transposed(header: Row | None, body: list[Row]) -> tuple[Row | None, list[Row]]:
    rows = [header, *body] if header else body
    columns = [Row(rows[0].line, list(c)) for c in zip(*(row.cells for row in rows), strict=False)]
    return (None, columns) if is_number(columns[0].cells[-1]) else (columns[0], columns[1:])


def _items(table: Table, options: Options) -> tuple[Instance, str]:
    profit, weight, data = table.meaning("profit"), table.meaning("weight"), table.data_columns()
    has_words = table.header and not all(is_number(table.heading(column)) for column in data)
    if len(table.picked) == 2:
        profit, weight = table.picked
    elif not has_words and not table.chosen and len(data) == 2:
        profit, weight = data
        table.source.doubts.append(
            f"no heading says which column is which, so column {profit + 1} was taken as the "
            f"profit; if it is the weight, give --columns weight={profit + 1},profit={weight + 1}"
        )
        if table.body and not table.header and str(len(table.body) - 1) in table.body[0].cells:
            table.source.doubts.append("if the first line only gives counts, add --skip 1")
    if profit is None or weight is None or options.capacities is None:
        raise table.source.error(
            (table.header or table.body[0]).line,
            "a table of items needs the headings profit and weight, or --columns profit=A,weight=B "
            "with a heading or a column's number for A and B",
        )
    table.source.notes.append(
        f"the profit is the column {table.name(profit)}, and the weight {table.name(weight)}"
    )
    instance = Knapsack(table.numbers(profit), table.numbers(weight), options.capacities)
    instance.item_names = table.finish([profit, weight])
    return instance, f"columns {table.name(profit)} and {table.name(weight)}"


def _lengths(table: Table, options: Options) -> Instance:
    headed = table.picked[0] if len(table.picked) == 1 else table.meaning("time")
    columns = table.data_columns() if headed is None else [headed]
    if table.body and not (len(columns) == 1 or (len(table.body) == 1 and columns)):
        raise table.source.error(
            table.body[0].line,
            "with --machines or --speeds, head one column `time`, or give --columns time=A "
            "with a heading or a column's number for A",
        )
    if headed is None and (other := [c for c in columns if is_no_machine(table.heading(c))]):
        table.source.doubts.append(f"the column {table.name(other[0])} was taken as job lengths")
    times = [number for column in columns for number in table.numbers(column)]
    if options.speeds is not None:
        instance = Uniform(times, options.speeds)
    else:
        instance = Identical(times, options.machines or 0)
    if len(columns) == 1 < table.width:
        table.source.notes.append(f"the length is the column {table.name(columns[0])}")
    names = table.finish(columns)
    instance.item_names = names if len(columns) == 1 else None
    if not table.header and not options.skip and table.width == len(columns):
        _doubt_counts(table, times, instance.m)
    return instance


def _doubt_counts(table: Table, times: list[Number], m: int) -> None:
    """Lists often open with how many jobs follow, with m, or with a capacity."""
    n, doubts = len(times), table.source.doubts
    if n > 2 and n - 2 in times[:2]:
        lead, what = 2, "counts, or a count and a capacity"
    elif n > 1 and times[0] in (n - 1, m):
        cut = n > 2 and times[0] == m and times[1] > n - 2 and times[0] != n - 1
        lead, what = (2, "m and n of a file that is cut off") if cut else (1, "a count")
    else:
        lead, what = 0, ""
    if lead:
        advice = f"give --skip {lead}" if table.width == 1 else "remove that"
        first = " and ".join(map(str, times[:lead]))
        doubts.append(f"every number was read as a job, {first} too; if that is {what}, {advice}")
    if n == _BRAUN_CELLS:
        doubts.append("if these are Braun et al.'s 512 by 16 times, give --format braun")


def _matrix(table: Table, transpose: bool, named: bool) -> tuple[Instance, str]:
    source, header, body = table.source, table.header, table.body
    columns = table.picked or table.data_columns()
    if not table.picked:
        _refuse_other_tables(table, columns)
    if not columns:
        raise NotATable("the table holds no numbers")
    cells = [row.cells[column] for row in body for column in columns]
    if not header and 2 * sum(cell != "" and not is_number(cell) for cell in cells) > len(cells):
        raise NotATable("most cells of the table are not numbers")
    times = [table.times(row, columns) for row in body]
    if len(columns) == 1 and not transpose:
        raise source.error(
            None, "one column of times: give --machines M or --speeds, or --transpose for one job"
        )
    if not (columns[0] or header or named or table.picked):
        _doubt_numbering(source, body)
    if header and not transpose and _names_machines_as_rows(header, body):
        raise source.error(header.line, "the rows seem to be machines; give --transpose")
    if "" in cells:
        line = body[cells.index("") // len(columns)].line
        source.doubts.append(
            f"{cells.count('')} cells are empty, the first on line {line}; each forbids its job "
            "on its machine. Write inf where that is meant"
        )
    headings = [table.heading(column) for column in columns]
    across = tuple(headings) if all(headings) and not counts(headings, (0,)) else None
    down = table.finish(columns)
    jobs, machines = (across, down) if transpose else (down, across)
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
    headings = [table.heading(column) for column in range(table.width)]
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
            "--capacities, and for job lengths --machines; for a time matrix, list its machines' "
            "columns with --columns",
        )


def _names_machines_as_rows(header: Row, body: list[Row]) -> bool:
    jobs_across = all(re.match(r"(job|task|j\d)", cell, re.I) for cell in header.cells[1:])
    return jobs_across or all(re.match(r"machine", row.cells[0], re.I) for row in body)


def _doubt_numbering(source: Source, body: list[Row]) -> None:
    edges = (("column", "jobs", [row.cells[0] for row in body]), ("row", "machines", body[0].cells))
    for edge, what, cells in edges:
        if len(cells) > 1 and counts(cells):
            doubt = (
                f"the first {edge} may number the {what} or hold times; head the columns in words "
                "(job, M1, M2, ...), or give --format csv to read every cell as a time"
            )
            if len(cells) > 3:
                raise source.error(body[0].line, doubt)
            source.doubts.append(doubt)
