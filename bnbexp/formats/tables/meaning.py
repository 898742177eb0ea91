"""From rows of cells to a table, and from that to items, job lengths, or pairs with their times."""

import itertools
from collections import Counter
from decimal import Decimal

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.advice import (
    WHAT_WE_SOLVE,
    Advice,
    Change,
    Refusal,
    confirmation,
    other_reading,
)
from bnbexp.formats.options import Options, named_lines
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables import guesses
from bnbexp.formats.tables.columns import Table, counts
from bnbexp.formats.tables.matrix import read_matrix, time_in
from bnbexp.formats.tables.rows import NotATable, without_empty_columns
from bnbexp.formats.tables.words import (
    CLOCK,
    column_list,
    is_figure,
    is_known,
    is_no_machine,
)
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

LONG_FORM = "a row for each job and machine"


def read_table(source: Source, rows: list[Row], options: Options) -> tuple[Instance, str]:
    """The instance, and a phrase for the kind of table."""
    table = _table(source, without_empty_columns(rows), options)
    source.check_marks(table.body)
    if options.columns:
        table.choose(column_list(options.columns))
    _clocks_as_seconds(table)
    guesses.drop_totals(table)
    if pairs := guesses.long_form(table):
        return _pairs(table, *pairs), LONG_FORM
    if "count" in table.chosen:
        table.repeat_rows()
    if options.capacities is not None:
        return _items(table)
    return (_lengths(table), "a list of job lengths") if options.places else read_matrix(table)


def _table(source: Source, rows: list[Row], options: Options) -> Table:
    width, usual = Counter(len(row.cells) for row in rows[::-1]).most_common(1)[0]
    if rows[1:] and not any(is_figure(cell) for row in rows[:50] for cell in row.cells):
        raise NotATable(f"{source.path}: the table holds no numbers")
    if options.header != 0 and not options.lines:
        rows = without_empty_columns(guesses.without_titles(source, rows, width))
    if _has_row_names_as_in_r(source, rows):
        rows[0].cells.insert(0, "")
    _check_widths(source, rows, options, are_mostly_alike=3 * usual >= 2 * len(rows))
    if options.transpose and options.places:
        rows = [
            Row(rows[0].line, list(cells))
            for cells in zip(*(row.cells for row in rows), strict=True)
        ]
    count = guesses.heading_rows(source, rows, options)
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
    if not rows[count:]:
        source.warn("the table has no rows of numbers, so the instance is empty")
    if not (options.transpose and options.places):  # a row of numbers is lost if it is a heading
        source.unused_lines |= {row.line for row in rows[:count] if any(map(is_figure, row.cells))}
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
        raise NotATable("its rows differ in length").advising(*_for_the_even_rows(source, rows))
    for line, cells in rows[1:]:
        if len(cells) != width:
            cause = f"this row has {len(cells)} cells, not {width} as line {rows[0].line} has"
            error = source.error(line, cause)
            error = error if are_mostly_alike or is_known(rows[0].cells[-1]) else NotATable(error)
            raise error.advising(*_for_the_even_rows(source, rows), closing=WHAT_WE_SOLVE)


def _for_the_even_rows(source: Source, rows: list[Row]) -> list[Advice]:
    """The stretch of rows of one width with the most cells, unless such rows stand outside it."""
    stretches = [list(same) for _, same in itertools.groupby(rows, lambda row: len(row.cells))]
    even = max(stretches, key=lambda stretch: len(stretch) * len(stretch[0].cells))
    if not stretches[1:] or sum(len(row.cells) == len(even[0].cells) for row in rows) > len(even):
        return []
    change = {"lines": f"{even[0].line}-{even[-1].line}"}
    if even is stretches[-1]:
        change = source.without_first(len(rows) - len(even), even[0].line)
    return [other_reading(f"only {named_lines([row.line for row in even])} hold the table", change)]


def _clocks_as_seconds(table: Table) -> None:
    """Only where --columns says so, or no other column can hold the times."""
    has_others = any(
        not counts(table.cells(c)) and any(map(is_number, table.cells(c)))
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
            raise _which_are_the_items(table, data)
        if profit is None and weight is None:
            swapped, same = _as_items(table, *data[::-1]), _as_items(table, *data)
            table.source.doubt(
                f"column {table.name(data[0])} was taken as the profit",
                "it is the weight",
                swapped,
                same,
            )
            is_bare = not (table.header or table.options.lines or table.options.header == 0)
            if is_bare and table.body[1:] and str(len(table.body) - 1) in table.body[0].cells:
                rest = table.source.without_first(1, table.body[1].line)
                reading = "the first line was read as an item"
                table.source.doubt(reading, "it gives counts", rest, {"header": 0})
        profit, weight = data[::-1] if profit == data[1] or weight == data[0] else data
    table.source.notes.append(
        f"the profit is the column {table.name(profit)}, and the weight {table.name(weight)}"
    )
    instance = Knapsack(table.numbers(profit), table.numbers(weight), table.options.capacities)  # type: ignore[arg-type]
    instance.item_names = table.finish([profit, weight], ids)
    return instance, f"columns {table.name(profit)} and {table.name(weight)}"


def _as_items(table: Table, profit: int, weight: int) -> Change:
    return {"columns": f"profit={table.reference(profit)},weight={table.reference(weight)}"}


def _which_are_the_items(table: Table, data: list[int]) -> Refusal:
    line, cause = (table.header or table.body[0]).line, "needs the headings profit and weight"
    last_two = tuple(_as_items(table, *pair) for pair in itertools.permutations(data[-2:], 2))
    across = [{"transpose": True}] * (len(table.body) == 2)
    return table.source.error(line, f"a table of items {cause}").advising(
        Advice(", or their columns named, as in {}", last_two),
        other_reading("its rows are profits and weights", *across),
        closing=WHAT_WE_SOLVE,
    )


def _lengths(table: Table) -> Instance:
    options = table.options
    headed = table.picked[0] if len(table.picked) == 1 else table.meaning("time")
    columns, ids = (
        guesses.without_ids(table, table.data_columns()) if headed is None else ([headed], None)
    )
    if table.body and not (len(columns) == 1 or (len(table.body) == 1 and columns)):
        each = tuple({"columns": f"time={table.reference(column)}"} for column in columns[-3:])
        error = table.source.error(table.body[0].line, "job lengths need one column headed `time`")
        raise error.advising(Advice(", or named, as in {}", each))
    for column in [c for c in columns if headed is None and is_no_machine(table.heading(c))]:
        confirms = confirmation({"columns": f"time={table.reference(column)}"})
        table.source.warn(f"the column {table.name(column)} was taken as job lengths", confirms)
    times = [number for column in columns for number in table.numbers(column)]
    instance = (
        Identical(times, options.machines or 0)
        if options.speeds is None
        else Uniform(times, options.speeds)
    )
    names = table.finish(columns, ids)
    instance.item_names = names if len(columns) == 1 else None
    is_bare = not (table.header or options.cuts_lines or options.header == 0)
    if is_bare and len(table.columns) == len(columns):
        guesses.doubt_leading_counts(table, times, instance.m)
    return instance


def _pairs(table: Table, job: int, machine: int, time: int) -> Instance:
    times: dict[str, dict[str, Number]] = {}
    for line, cells in table.body:
        if cells[machine] in times.setdefault(cells[job], {}) or "" in (cells[job], cells[machine]):
            raise table.source.error(
                line, "this pair of a job and a machine is repeated or unnamed"
            )
        times[cells[job]][cells[machine]] = time_in(table.source, line, cells[time])
    instance = Unrelated(times)
    if table.options.speeds is not None or table.options.machines not in (None, instance.m):
        raise table.source.error(None, f"it names {instance.m} machines itself, with their times")
    table.source.notes.append(
        f"{instance.n * instance.m - len(table.body)} pairs have no row, and are forbidden"
    )
    table.finish([job, machine, time])
    return instance
