"""This module holds rows and columns that are totals, or may be."""

import math
import re

from bnbexp.formats.source import as_float, is_number
from bnbexp.formats.tables.columns import Table

_NAMED = re.compile(
    r"(?im)^\W*((sub-?|grand )?totals?\b.*|.*\b(sub-?)?totals?|sum|mean|average)\W*$"
)
_MEAN = re.compile(r"(?i)mean|average")
_LEAST_ROWS = 3  # that bear out a total which is not named so


def drop_totals(table: Table, used: list[int]) -> None:
    """A row that is named as a total, and adds up, is left out. One with one sign is refused."""
    rows, options = len(table.lines), table.options
    if options.totals is not None and options.totals >= rows:
        raise table.source.error(None, f"--totals {options.totals} leaves no row")
    totals = _named_totals(table, used) if options.totals is None else []
    totals += range(rows - (options.totals or 0), rows)
    if options.totals is None and not options.lines and rows - 1 not in totals:
        above = [row for row in range(rows - 1) if row not in totals] if totals else None
        agreeing = sum(_bears_out(table.columns[column], above, -1) for column in used)
        if rows - len(totals) > _LEAST_ROWS and 2 * agreeing > len(used):
            raise _may_be_a_total(table, rows - 1, "it is the sum of the rows above")
    if totals:
        table.source.leave_out("totals", [table.lines[row] for row in totals])
        table.keep_rows(sorted(set(range(rows)).difference(totals)))


def _named_totals(table: Table, used: list[int]) -> list[int]:
    named: dict[int, str] = {}
    for column in set(table.places).difference(used):
        text = "\n".join(cells := table.columns[column]).lower()
        if any(word in text for word in ("total", "sum", "mean", "average")):
            is_first = not any(table.is_text(other) for other in range(column))
            for row, cell in enumerate(cells):  # a note in a later column names no row
                if _NAMED.match(cell) and (is_first or not table.columns[0][row]):
                    named[row] = cell
    last = next((row for row in reversed(range(len(table.lines))) if row not in named), -1)
    named = {row: name for row, name in named.items() if row > last or not _MEAN.search(name)}
    data, totals = [row for row in range(len(table.lines)) if row not in named], list[int]()
    for row, name in sorted(named.items()):
        since, is_mean = max([-1, *totals]), bool(_MEAN.search(name))
        groups = ([k for k in data if since < k < row], [k for k in data if k < row], data)
        columns = [table.columns[column] for column in used]
        if any(all(_bears_out(c, group, row, is_mean) for c in columns) for group in groups):
            totals.append(row)
        elif not is_mean:
            raise _may_be_a_total(table, row, "it is named so, but it does not add up")
    return totals


def _may_be_a_total(table: Table, row: int, why: str) -> Exception:
    line, is_last = table.lines[row], row == len(table.lines) - 1
    without = "--totals 1" if is_last else f"--lines 1-{line - 1},{line + 1}-"
    cause = f"this row may be a total: {why}"
    return table.source.error(line, cause, ("it is one", without), ("it is data", "--totals 0"))


def _bears_out(cells: list[str], rows: list[int] | None, total: int, mean: bool = False) -> bool:
    """Return whether a cell is the sum or the mean of those rows, as far as it has digits."""
    if not is_number(stated := cells[total]) or rows == []:
        return False
    slack = (
        0.51 * 10**-digits if (digits := len(re.split(r"[.,]", f"{stated}.")[1])) else 0.5 * mean
    )
    parts = cells[:-1] if rows is None else [cells[row] for row in rows]
    found, limit = 0.0, (as_float(stated) + slack) * (len(parts) if mean else 1)
    for cell in filter(is_number, parts):
        if (found := found + as_float(cell)) > limit * (1 + 1e-9):
            return False
    found /= len(parts) if mean and parts else 1
    return 0 < found < math.inf and abs(found - as_float(stated)) <= slack + 1e-12 * found


def without_a_column_of_sums(table: Table, columns: list[int]) -> list[int]:
    """The last column of a matrix is left out if it is named as the sum of the others, and is."""
    *others, last = columns
    is_named = bool(_NAMED.match(table.heading(last)))
    rows = ([table.columns[c][row] for c in columns] for row in range(len(table.lines)))
    adds_up = len(others) > 1 and all(_bears_out(cells, None, -1) for cells in rows)
    if is_named and adds_up:
        return others
    if others and (is_named or (adds_up and len(table.lines) >= _LEAST_ROWS)):
        raise table.error(
            f"the last column, {table.name(last)}, may be the sum of the others",
            ("it is", f"--columns {','.join(map(table.reference, others))}"),
            ("it is a machine", f"--columns {','.join(map(table.reference, columns))}"),
        )
    return columns
