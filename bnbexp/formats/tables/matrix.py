"""A table as a matrix of times. Any grid of numbers is one, so silence needs evidence."""

import math
import re

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.advice import (
    CAPACITIES,
    MACHINES,
    SPEEDS,
    WHAT_WE_SOLVE,
    Advice,
    Change,
    confirmation,
    other_reading,
)
from bnbexp.formats.source import Source
from bnbexp.formats.tables import guesses
from bnbexp.formats.tables.columns import Table, counts
from bnbexp.formats.tables.rows import NotATable
from bnbexp.formats.tables.words import FORBIDDEN, are_jobs, are_machines, is_no_machine, match
from bnbexp.problems import PROBLEMS
from bnbexp.scheduling.instance import Unrelated

_NEEDS = {"knapsack": CAPACITIES, "identical": MACHINES, "uniform": SPEEDS}


def time_in(source: Source, line: int, cell: str) -> Number:
    return math.inf if cell.lower() in FORBIDDEN else source.number(line, cell)


def read_matrix(table: Table) -> tuple[Instance, str]:
    source, body, options = table.source, table.body, table.options
    columns, ids = table.picked or table.data_columns(), None
    if not columns:
        raise NotATable("the table holds no numbers")
    _refuse_other_tables(table, columns)
    are_chosen = table.picked or (options.format and not table.header)
    columns, ids = (columns, None) if are_chosen else guesses.without_ids(table, columns)
    rows_are = _what_the_rows_are(table, columns)
    transpose = options.transpose or rows_are == "machines"
    times = [[time_in(source, line, cells[c] or "inf") for c in columns] for line, cells in body]
    if len(columns) == 1 and not transpose:
        raise source.error(None, "this is one column of times").advising(
            Advice(": give {}", (MACHINES, SPEEDS)),
            other_reading("it is one job", {"transpose": True}),
        )
    if empty := [line for line, cells in body for column in columns if not cells[column]]:
        source.warn(
            f"{len(empty)} cells are empty, the first on line {empty[0]}; each forbids its job "
            "on its machine. Write inf where that is meant"
        )
    if not are_chosen:
        guesses.doubt_row_sums(table, columns, times)
    headings = [table.heading(column) for column in columns]
    across = tuple(headings) if all(headings) and not counts(headings, (0,)) else None
    jobs, machines = (table.finish(columns, ids), across)[:: -1 if transpose else 1]
    times = [list(job) for job in zip(*times, strict=True)] if transpose else times
    for job in (job for job, row in enumerate(times) if min(row) == math.inf):
        name = repr(jobs[job]) if jobs else job
        raise source.error(None if transpose else body[job].line, f"job {name} has no machine")
    instance = Unrelated(times)
    instance.item_names, instance.place_names = jobs, machines
    is_bare = not table.header and len(columns) == len(table.columns) and not options.cuts_lines
    if not (options.problem == "unrelated" or rows_are or (transpose and is_bare)):
        _warn_of_no_evidence(table, columns, instance)
    return instance, f"a time matrix with {'machines' if transpose else 'jobs'} as rows"


def _what_the_rows_are(table: Table, columns: list[int]) -> str | None:
    """Jobs or machines, if the headings say so. Names count for more than the corner above them."""
    across = [table.heading(column) for column in columns]
    others = [column for column in table.columns if column not in columns]
    down = [table.cells(column) for column in others[:1]]
    says_jobs = are_machines(across) or any(map(are_jobs, down))
    says_machines = are_jobs(across) or any(map(are_machines, down))
    if not (says_jobs or says_machines):
        corners = [table.heading(column) for column in others]
        says_jobs = any(re.match(r"job|task", corner, re.I) for corner in corners)
        says_machines = are_machines(corners[:1] or [""])
    return None if says_jobs == says_machines else "jobs" if says_jobs else "machines"


def _warn_of_no_evidence(table: Table, columns: list[int], instance: Instance) -> None:
    display = PROBLEMS[instance.problem].display
    assert display
    name = f", {instance.item_name(0)}," if instance.item_names else ""
    before, last = (table.reference(column) for column in (columns[-2:] * 2)[:2])
    as_items: list[Change] = [
        {"columns": f"profit={a},weight={b}"} for a, b in ((before, last), (last, before))
    ]
    as_lengths = {"columns": f"time={last}"}
    if table.options.transpose:
        as_items, as_lengths = [], {}
    if len(table.body) == 2:
        across = {} if table.options.transpose else {"transpose": True}
        as_items += [across | {"columns": order} for order in ("profit,weight", "weight,profit")]
    table.source.warn(
        "nothing says that this is a matrix of times. It was read as one, in which the first "
        f"job{name} {display.first_item(instance)}",
        other_reading("its rows are machines", {"transpose": True}),
        other_reading("it holds items", *(CAPACITIES | each for each in as_items or [{}])),
        other_reading("it holds job lengths", MACHINES | as_lengths),
        confirmation({"problem": "unrelated"}),
    )


def _refuse_other_tables(table: Table, columns: list[int]) -> None:
    """A table of items, or of jobs with due dates, is never taken for a time matrix."""
    source, headings = table.source, [table.heading(column) for column in table.columns]
    if needed := _NEEDS.get(table.options.problem or ""):
        cause = f"a table for the problem {table.options.problem} needs its {[*needed][0]}"
        raise source.error(None, cause).advising(Advice(": give {}", (needed,)))
    if table.picked:
        return
    fits = {m: [c for c in columns if match(headings[c], m)] for m in ("profit", "weight", "time")}
    if (fits["profit"] and fits["weight"]) or "profit" in table.chosen:
        error = source.error(None, "this is a table of items")
        raise error.advising(Advice(", which needs {}", (CAPACITIES,)))
    foreign = [c for c, heading in enumerate(headings) if is_no_machine(heading)]
    foreign = [c for c in foreign if c in columns or "item" in headings[c].lower()]
    lengths = [c for c in fits["time"] if match(headings[c], "time") > 2 or foreign]
    if "time" in table.chosen or (len(lengths) == 1 == len(fits["time"]) and len(columns) > 1):
        column = table.name(table.chosen.get("time", next(iter(lengths), 0)))
        error = source.error(None, f"the column {column} holds job lengths")
        raise error.advising(Advice(": give {}", (MACHINES, SPEEDS)))
    if foreign:
        machines = [column for column in columns if column not in foreign]
        error = source.error(None, f"the heading {table.name(foreign[0])} does not name a machine")
        raise error.advising(
            other_reading("the table holds items", CAPACITIES),
            other_reading("it holds job lengths", MACHINES),
            other_reading("it is a matrix of times", guesses.by_number(machines or columns)),
            closing=WHAT_WE_SOLVE,
        )
