"""This module holds a table as a matrix of times.

Any grid of numbers is one, so that reading needs evidence.
"""

import math
import re

from bnbexp.core.headings import are_alike, are_jobs, are_machines, counts, is_no_machine, match
from bnbexp.core.instance import Instance
from bnbexp.formats.layouts import times_in
from bnbexp.formats.tables.columns import Table
from bnbexp.formats.tables.totals import drop_totals, without_a_column_of_sums
from bnbexp.scheduling.instance import Unrelated

_ITEMS = ("it holds items", "--capacities C1,C2")
_LENGTHS = ("it holds the lengths of jobs", "--machines M or --speeds S1,S2")
_NEEDS = {"knapsack": _ITEMS, "identical": _LENGTHS, "uniform": _LENGTHS}


def read_matrix(table: Table) -> tuple[Instance, str]:
    source, options = table.source, table.options
    if not (columns := table.picked or table.data_columns()):
        raise source.no_layout()
    if needed := _NEEDS.get(options.problem or ""):
        raise table.error(f"a table for the problem {options.problem} needs an option", needed)
    if not table.picked:
        _refuse_other_tables(table, columns := without_a_column_of_sums(table, columns))
    rows_are = _what_the_rows_are(table, columns)
    transpose = options.transpose or rows_are == "machines"
    if len(columns) == 1 and not transpose:
        raise table.error("this is one column of times", _LENGTHS, ("it is one job", "--transpose"))
    is_bare = not table.headings and len(columns) == len(table.columns) and not options.lines
    if not (options.problem == "unrelated" or rows_are or (transpose and is_bare)):
        raise table.error(
            "nothing says what these numbers are, or which way the table runs",
            ("each row is a job, with its time on each machine", "--problem unrelated"),
            ("each row is a machine", "--problem unrelated --transpose"),
            *(_ITEMS, _LENGTHS),
        )
    if not (table.picked or (options.format and is_bare)):
        _refuse_ids(table, columns)
    drop_totals(table, columns)
    if "count" in table.chosen:
        table.repeat_rows()
    Unrelated.check_size(*(len(table.lines), len(columns))[:: -1 if transpose else 1])
    times = [times_in(source, table.cells_in_seconds(c), table.lines.__getitem__) for c in columns]
    barred = [c for c, each in zip(columns, times, strict=True) if max(each) == math.inf]
    if empty := sum(table.columns[column].count("") for column in barred):
        source.notes.append(f"empty cells, each of which forbids its pair: {empty:,}")
    headings = [table.heading(column) for column in columns]
    across = tuple(headings) if all(headings) and not counts(headings, (0,)) else None
    jobs, machines = (table.finish(dict.fromkeys(columns, "")), across)[:: -1 if transpose else 1]
    rows = times if transpose else list(zip(*times, strict=True))
    for job in (job for job, row in enumerate(rows) if row[0] == math.inf == min(row)):
        name = repr(jobs[job]) if jobs else job
        raise source.error(None if transpose else table.lines[job], f"job {name} has no machine")
    instance = Unrelated(rows)
    instance.item_names, instance.place_names = jobs, machines
    return instance, f"a time matrix with {'machines' if transpose else 'jobs'} as rows"


def names_its_machines(table: Table) -> bool:
    """Return whether `--machines` only repeats what the headings of a matrix say."""
    columns = table.data_columns()
    if not (table.headings and 1 < len(columns) == table.options.machines) or table.options.columns:
        return False
    return are_machines([table.heading(column) for column in columns])


def _what_the_rows_are(table: Table, columns: list[int]) -> str | None:
    """Say jobs or machines, if the headings do. Names count for more than the corner above them."""
    across = [table.heading(column) for column in columns]
    others = [column for column in table.places if column not in columns]
    down = [table.columns[column][:-1] or table.columns[column] for column in others[:1]]
    says_jobs = are_machines(across) or any(map(are_jobs, down))
    says_machines = are_jobs(across) or any(map(are_machines, down))
    if not (says_jobs or says_machines):
        corners = [table.heading(column) for column in others]
        says_jobs = any(re.match(r"job|task", corner, re.I) for corner in corners)
        says_machines = are_machines(corners[:1] or [""])
    return None if says_jobs == says_machines else "jobs" if says_jobs else "machines"


def _refuse_ids(table: Table, columns: list[int]) -> None:
    rest = table.without_ids(columns)
    if rest != columns and not are_alike([table.heading(column) for column in columns]):
        (column,) = set(columns).difference(rest)
        raise table.error(
            f"the column {table.name(column)} counts its rows, and may hold ids or times",
            ("it holds ids", f"--columns {','.join(map(table.reference, rest))}"),
            ("it holds times", f"--columns {','.join(map(table.reference, columns))}"),
        )


def _refuse_other_tables(table: Table, columns: list[int]) -> None:
    """A table of items, or of jobs with due dates, is never taken for a time matrix."""
    headings = [table.heading(column) for column in table.places]
    fits = {m: [c for c in columns if match(headings[c], m)] for m in ("profit", "weight", "time")}
    if (fits["profit"] and fits["weight"]) or "profit" in table.chosen:
        raise table.error("a table of items needs its knapsacks", _ITEMS)
    foreign = [c for c, heading in enumerate(headings) if is_no_machine(heading)]
    foreign = [c for c in foreign if c in columns or "item" in headings[c].lower()]
    lengths = [c for c in fits["time"] if match(headings[c], "time") > 2 or foreign]
    if "time" in table.chosen or (len(lengths) == 1 == len(fits["time"]) and len(columns) > 1):
        raise table.error("a table of job lengths needs its machines", _LENGTHS)
    if foreign:
        machines = ",".join(
            map(table.reference, [c for c in columns if c not in foreign] or columns)
        )
        as_matrix = ("it is a matrix of times", f"--problem unrelated --columns {machines}")
        cause = f"the heading {table.name(foreign[0])} does not name a machine"
        raise table.error(cause, _ITEMS, _LENGTHS, as_matrix)
