"""This module goes from a table to items, job lengths, or pairs of a job and a machine with their
times.
"""

from bnbexp.core.headings import column_list, is_no_machine, match
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.formats.layouts import times_in
from bnbexp.formats.options import Options
from bnbexp.formats.source import Rows, Source
from bnbexp.formats.tables.columns import Table
from bnbexp.formats.tables.head import table_of
from bnbexp.formats.tables.matrix import names_its_machines, read_matrix
from bnbexp.formats.tables.totals import drop_totals
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated


def read_table(source: Source, rows: Rows, options: Options) -> tuple[Instance, str]:
    """Return the instance, and a phrase for the kind of table."""
    table = table_of(source, rows, options)
    if options.columns:
        table.choose(column_list(options.columns))
    if pairs := _long_form(table):
        return _pairs(table, *pairs), "a row for each job and machine"
    if options.capacities is not None:
        return _items(table)
    if options.places and not names_its_machines(table):
        return _lengths(table), "a list of job lengths"
    return read_matrix(table)


def _numbers(table: Table, used: list[int], kind: type[Instance]) -> list[list[Number]]:
    drop_totals(table, used)
    if "count" in table.chosen:
        table.repeat_rows()
    kind.check_size(len(table.lines), 1)
    return list(map(table.numbers, used))


def _items(table: Table) -> tuple[Instance, str]:
    found = [table.meaning("profit"), table.meaning("weight")]
    found = list(table.picked) if len(table.picked) == 2 else found
    rest = [c for c in table.without_ids(table.data_columns(), 2) if c not in found]
    if found.count(None) == len(rest) == 1 and not is_no_machine(table.heading(rest[0])):
        found[found.index(None)] = rest[0]  # one heading is known, and one other column is left
    profit, weight = found
    if profit is None or weight is None or profit == weight:
        listed = ", ".join(map(table.reference, table.places))
        raise table.error(
            f"nothing says which of the columns {listed:.200} is the profit and which the weight",
            ("they are the columns A and B", "--columns profit=A,weight=B"),
            *[("its two rows hold them", "--transpose")] * (len(table.lines) == 2),
        )
    profits, weights = _numbers(table, [profit, weight], Knapsack)
    said = f"the profit is the column {table.name(profit)}, and the weight {table.name(weight)}"
    table.source.notes.append(said)
    names = table.finish({profit: "profit", weight: "weight"})
    instance = Knapsack(profits, weights, table.options.capacities)  # type: ignore[arg-type]
    instance.item_names = names
    return instance, f"columns {table.name(profit)} and {table.name(weight)}"


def _lengths(table: Table) -> Instance:
    options, named = table.options, table.picked if len(table.picked) == 1 else []
    named = named or [column for column in [table.meaning("time")] if column is not None]
    used = named or table.without_ids(table.data_columns())
    is_one_row = len(table.lines) == 1 and not table.headings
    is_foreign = not named and any(is_no_machine(table.heading(column)) for column in used)
    if not used or is_foreign or (used[1:] and not is_one_row):
        raise table.error(
            "nothing says which column holds the jobs' lengths",
            *((f"it is {table.name(c)}", f"--columns time={table.reference(c)}") for c in used[:6]),
        )
    times, *more = _numbers(table, used, Identical)
    times += (number for column in more for number in column)
    names = table.finish(dict.fromkeys(used, "time"))
    instance = (
        Uniform(times, options.speeds)
        if options.speeds is not None
        else Identical(times, options.machines or 0)
    )
    instance.item_names = None if more else names
    return instance


def _long_form(table: Table) -> tuple[int, int, int] | None:
    """Return the columns of the job, the machine and the time, if there is a row for each pair."""
    options, chosen, rows = table.options, table.chosen, len(table.lines)
    if {"job", "machine"} <= chosen.keys():
        rest = [c for c in table.data_columns() if c not in chosen.values()]
        return chosen["job"], chosen["machine"], chosen.get("time", (rest or [-1])[-1])
    if options.columns or options.capacities is not None or len(table.columns) < 3:
        return None
    if not (data := table.data_columns()):
        return None
    time = next((c for c in data if match(table.heading(c), "time") > 2), data[-1])
    others = [c for c in table.places if c != time and (c not in data or len(table.columns) == 3)]
    kinds = {column: len(set(table.columns[column])) for column in others}
    keys = [column for column in others if 1 < kinds[column] < rows]
    keys.sort(key=lambda c: ("machine" in table.heading(c).lower(), -kinds[c]))
    is_named = len(keys) > 1 and "machine" in table.heading(keys[-1]).lower()
    if len(keys) < 2 or (not is_named and (keys[2:] or set(data) - {time, *keys})):
        return None
    job, machine = keys[0], keys[-1]
    if is_named and options.speeds is None and options.machines in (None, kinds[machine]):
        return job, machine, time
    pairs, grid = (
        set(zip(table.columns[job], table.columns[machine], strict=True)),
        kinds[job] * kinds[machine],
    )
    is_sparse = rows < grid if options.places or set(keys) & set(data) else rows <= grid / 2
    if not is_named and (len(pairs) < rows or is_sparse):
        return None
    job_, machine_, time_ = map(table.reference, (job, machine, time))
    raise table.error(
        f"the columns {table.name(job)} and {table.name(machine)} may name a job and a machine",
        ("they do", f"--columns job={job_},machine={machine_},time={time_}"),
        ("it is the other way round", f"--columns job={machine_},machine={job_},time={time_}"),
        ("each row is a job of its own", f"--machines M --columns time={time_}"),
    )


def _pairs(table: Table, job: int, machine: int, time: int) -> Instance:
    source, times = table.source, dict[str, dict[str, Number]]()
    drop_totals(table, [time])
    for column in (job, machine):
        spellings: dict[str, str] = {}
        for name in dict.fromkeys(table.columns[column]):
            if (first := spellings.setdefault("".join(name.lower().split()), name)) != name:
                line = table.lines[table.columns[column].index(name)]
                cause = f"{name!r} stands beside {first!r}; spell them alike, or tell them apart"
                raise source.error(line, cause)
    numbers = times_in(source, table.cells_in_seconds(time), table.lines.__getitem__)
    rows = zip(table.lines, table.columns[job], table.columns[machine], numbers, strict=True)
    for line, name, place, number in rows:
        if place in times.setdefault(name, {}) or "" in (name, place):
            raise source.error(line, "this pair of a job and a machine is repeated or unnamed")
        times[name][place] = number
    instance = Unrelated(times)
    if table.options.speeds is not None or table.options.machines not in (None, instance.m):
        raise source.error(None, f"it names {instance.m} machines itself, with their times")
    if missing := instance.n * instance.m - len(table.lines):
        source.notes.append(f"pairs that have no row, and are forbidden: {missing:,}")
    table.finish({job: "job", machine: "machine", time: "time"})
    return instance
