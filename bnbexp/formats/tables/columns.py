"""A table's columns: which holds what, by its heading or as `--columns` says."""

import re
from dataclasses import dataclass, field

from bnbexp.core.numbers import MAX_ITEMS, Number
from bnbexp.errors import unknown
from bnbexp.formats.advice import WHAT_WE_SOLVE, Advice, confirmation
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.words import FORBIDDEN, is_label, is_quantity, match, meaning_of

_MEANINGS = ("profit", "weight", "time", "name", "job", "machine", "count")


def counts(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in starts)


@dataclass
class Table:
    source: Source
    options: Options
    header: Row | None
    body: list[Row]
    chosen: dict[str, int] = field(default_factory=dict)  # by meaning, from --columns
    picked: list[int] = field(default_factory=list)  # from --columns, with no meaning of their own
    is_ordered: bool = False  # --columns has spoken for every column of numbers

    @property
    def columns(self) -> range:
        return range(len((self.header or self.body[0]).cells))

    def heading(self, column: int) -> str:
        return self.header.cells[column] if self.header else ""

    def name(self, column: int) -> str:
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

    def reference(self, column: int) -> str:
        """As `--columns` takes it."""
        heading = self.heading(column)
        is_plain = re.fullmatch(r"[^\W\d]\w*", heading) and self._find(heading) == column
        return heading if is_plain else str(column + 1)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.body]

    def numbers(self, column: int) -> list[Number]:
        return [self.source.number(row.line, row.cells[column]) for row in self.body]

    def choose(self, names: list[str]) -> None:
        """`profit=price` names a column, and so does a heading. Otherwise the list is an order."""
        meanings = list(map(meaning_of, names))
        if all("=" in name for name in names):
            for meaning, _, column in (name.partition("=") for name in names):
                if meaning_of(meaning.strip()) not in _MEANINGS:
                    raise self.source.error(None, unknown("meaning", meaning, _MEANINGS))
                self.chosen[meaning_of(meaning.strip())] = self._find(column.strip())
        elif {name.lower() for name in names} <= {self.heading(c).lower() for c in self.columns}:
            self.picked = [self._find(name) for name in names]
            if set(meanings) in ({"profit", "weight"}, {"time"}):
                self.chosen, self.picked = dict(zip(meanings, self.picked, strict=True)), []
        elif set(_MEANINGS[:3]) & set(meanings) and (ordered := self._ordered(len(names))):
            self.chosen, self.is_ordered = dict(zip(meanings, ordered, strict=True)), True
        else:
            self.picked = [self._find(name) for name in names]
        if len(set(self.picked)) < len(self.picked):
            raise self.source.error(None, "--columns names a column twice")

    def _ordered(self, count: int) -> list[int] | None:
        """The columns that an order names: all, or all that are neither names nor ids."""
        data = self.data_columns()
        ids = [column for column in data if self.body[1:] and counts(self.cells(column))][:1]
        options = (list(self.columns), data, [column for column in data if column not in ids])
        return next((columns for columns in options if len(columns) == count), None)

    def _find(self, name: str) -> int:
        headings = [self.heading(column).lower() for column in self.columns]
        if name and name.lower() in headings:
            return headings.index(name.lower())
        if name.isdecimal() and int(name) - 1 in self.columns:
            return int(name) - 1
        choices = [self.heading(column) or str(column + 1) for column in self.columns[:20]]
        hint = "; an order must name every column of numbers, with - for one to leave out"
        raise self.source.error(None, f"{unknown('column', name, choices)}{hint}")

    def meaning(self, meaning: str) -> int | None:
        """The column whose heading fits best. One of text, such as `size` in S, M, L, fits last."""
        if meaning in self.chosen or not self.header:
            return self.chosen.get(meaning)
        fits = {
            column: (not self._is_text(column), fit)
            for column in self.columns
            if column not in self.chosen.values() and (fit := match(self.heading(column), meaning))
        }
        found = [column for column, fit in fits.items() if fit == max(fits.values())]
        if len(found) > 1:
            choices = " or ".join(map(self.name, found))
            each = tuple({"columns": f"{meaning}={self.reference(c)}"} for c in found[:3])
            error = self.source.error(self.header.line, f"the {meaning} may be {choices}")
            raise error.advising(Advice("; say which, with {}", each), closing=WHAT_WE_SOLVE)
        return found[0] if found else None

    def _is_text(self, column: int) -> bool:
        """A column that forbids every job is none."""
        if self.header is None and column == 0:  # names may be numbers here and there
            cells = [cell for cell in self.cells(0) if cell.lower() not in (*FORBIDDEN, "")]
            return 2 * sum(map(is_number, cells)) < len(cells)
        if any(is_number(row.cells[column]) for row in self.body):
            return False
        return any(cell.lower() not in FORBIDDEN for cell in self.cells(column))

    def data_columns(self) -> list[int]:
        """All but those of names and remarks. A lone column is data."""
        labels = [
            c for c in self.columns if is_label(self.heading(c)) and (c == 0 or self.heading(c))
        ]
        others = [*(labels if self.header else ()), self.chosen.get("count")]
        data = [c for c in self.columns if c not in others and not self._is_text(c)]
        return data if len(self.columns) > 1 else [0]

    def repeat_rows(self) -> None:
        """Each as often as its count says."""
        column, rows = self.chosen["count"], self.body
        copies = [self.source.count(row.line, row.cells[column]) for row in rows]
        if sum(copies) > MAX_ITEMS:
            raise self.source.error(None, f"{sum(copies):,} copies are past the size limit")
        self.body = [row for row, count in zip(rows, copies, strict=True) for _ in range(count)]
        self.source.notes.append(f"the column {self.name(column)} counts the copies of each row")

    def finish(self, used: list[int], ids: int | None = None) -> tuple[str, ...] | None:
        """Report the columns that go unused, and return the rows' names if one holds them."""
        data = [column for column in self.data_columns() if column != ids]
        used = [*used, *(column for name, column in self.chosen.items() if name == "count")]
        labels = [
            c for c in self.columns if c not in used + data and self.body and all(self.cells(c))
        ]
        labels.sort(key=lambda c: (not is_label(self.heading(c)), not self._is_text(c)))
        labels = [c for c in labels if self.cells(c)[:3] != ["0", "1", "2"][: len(self.body)]]
        names = self.chosen.get("name", next(iter(labels), None))
        if unused := [column for column in self.columns if column not in (*used, names)]:
            listed = f"the column{'s' * (len(unused) > 1)} {', '.join(map(self.name, unused)):.200}"
            self.source.notes.append(f"not used: {listed}")
            self.source.unused_columns = list(map(self.name, unused))
            self._doubt_unused(f"not used: {listed}", [c for c in unused if c in data], used)
        if names is None:
            return None
        self.source.notes.append(f"names are in the column {self.name(names)}")
        return tuple(self.cells(names))

    def _doubt_unused(self, reading: str, numbers: list[int], used: list[int]) -> None:
        """Whoever has named the columns is told only of one that is headed as a quantity."""
        quantities = [c for c in numbers if is_quantity(self.heading(c))]
        if self.is_ordered or not (quantities if self.options.columns else numbers):
            return
        as_copies = tuple({"columns": f"count={self.reference(c)}"} for c in quantities or numbers)
        meanings = ("profit", "weight") if self.options.capacities is not None else ("time",)
        order = dict(zip(used, meanings, strict=False))
        confirms = {"columns": ",".join(order.get(column, "-") for column in self.columns)}
        advice = Advice("; {} reads it as a number of copies", as_copies[:3])
        self.source.warn(reading, advice, confirmation(confirms))
