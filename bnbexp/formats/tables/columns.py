"""A table's columns: which holds what, by its heading or as `--columns` says."""

import math
from dataclasses import dataclass, field

from bnbexp.core.numbers import Number
from bnbexp.errors import unknown
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.words import FORBIDDEN, is_label, match, meaning_of
from bnbexp.formats.tables.rows import counts

_MEANINGS = ("profit", "weight", "time")


@dataclass
class Table:
    source: Source
    header: Row | None
    body: list[Row]
    chosen: dict[str, int] = field(default_factory=dict)  # by meaning, from --columns
    picked: list[int] = field(default_factory=list)  # from --columns, with no meaning of their own

    @property
    def width(self) -> int:
        return len((self.header or self.body[0]).cells)

    def heading(self, column: int) -> str:
        return self.header.cells[column] if self.header and column < self.width else ""

    def name(self, column: int) -> str:
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.body]

    def numbers(self, column: int) -> list[Number]:
        return [self.source.number(row.line, row.cells[column]) for row in self.body]

    def times(self, row: Row, columns: list[int]) -> list[Number]:
        return [
            math.inf if cell.lower() in (*FORBIDDEN, "") else self.source.number(row.line, cell)
            for cell in (row.cells[column] for column in columns)
        ]

    def choose(self, names: list[str]) -> None:
        """`profit=price` names a column, and so does a heading. Otherwise the list is an order."""
        if all("=" in name for name in names):
            for meaning, _, column in (name.partition("=") for name in names):
                if meaning_of(meaning.strip()) not in (*_MEANINGS, "name"):
                    raise self.source.error(None, unknown("meaning", meaning, (*_MEANINGS, "name")))
                self.chosen[meaning_of(meaning.strip())] = self._find(column.strip())
        elif self.header and all(
            name.lower() in map(str.lower, self.header.cells) for name in names
        ):
            self.picked = [self._find(name) for name in names]
            meanings = {meaning_of(name): self._find(name) for name in names}
            if meanings.keys() == {"profit", "weight"} or meanings.keys() == {"time"}:
                self.chosen, self.picked = meanings, []
        elif len(names) == self.width and set(_MEANINGS) & set(map(meaning_of, names)):
            self.chosen = {meaning_of(name): column for column, name in enumerate(names)}
        else:
            self.picked = [self._find(name) for name in names]
        if len(set(self.picked)) < len(self.picked):
            raise self.source.error(None, "--columns names a column twice")

    def _find(self, name: str) -> int:
        headings = [self.heading(column).lower() for column in range(self.width)]
        if name and name.lower() in headings:
            return headings.index(name.lower())
        if name.isdecimal() and 1 <= int(name) <= self.width:
            return int(name) - 1
        choices = [self.heading(column) or str(column + 1) for column in range(min(self.width, 20))]
        hint = f"; an order must name all {self.width}, with - for one to leave out"
        raise self.source.error(None, f"--columns: {unknown('column', name, choices)}{hint}")

    def meaning(self, meaning: str) -> int | None:
        """The column whose heading fits best. One of text, such as `size` in S, M, L, fits last."""
        if meaning in self.chosen or not self.header:
            return self.chosen.get(meaning)
        fits = {
            column: (not self._is_text(column), fit)
            for column in range(self.width)
            if column not in self.chosen.values() and (fit := match(self.heading(column), meaning))
        }
        found = [column for column, fit in fits.items() if fit == max(fits.values())]
        if len(found) > 1:
            choices = " or ".join(map(self.name, found))
            advice = f"say which, as in --columns '{meaning}={self.heading(found[0])}'"
            raise self.source.error(self.header.line, f"the {meaning} may be {choices}; {advice}")
        return found[0] if found else None

    def _is_text(self, column: int) -> bool:
        return bool(self.body) and not any(is_number(row.cells[column]) for row in self.body)

    def data_columns(self) -> list[int]:
        """All but those of names and remarks. Without a header, only the first can be such."""
        columns = range(self.width)
        if self.header is None:
            cells = [cell for cell in self.cells(0) if cell.lower() not in (*FORBIDDEN, "")]
            return list(columns[2 * sum(map(is_number, cells)) < len(cells) :])
        named = [c for c in columns if is_label(self.heading(c)) and (c == 0 or self.heading(c))]
        named += [c for c in columns if self._is_text(c) and not self._is_all_forbidden(c)]
        return [column for column in columns if column not in named or len(columns) == 1]

    def _is_all_forbidden(self, column: int) -> bool:
        return all(cell.lower() in FORBIDDEN for cell in self.cells(column))

    def finish(self, used: list[int]) -> tuple[str, ...] | None:
        """Report the columns that go unused, and return the rows' names if one holds them."""
        data, names = self.data_columns(), self.chosen.get("name")
        others = [column for column in range(self.width) if column not in used]
        labels = [c for c in others if c not in data and self.body and all(self.cells(c))]
        labels.sort(key=lambda c: (not is_label(self.heading(c)), not self._is_text(c)))
        names = next(iter(labels), None) if names is None else names
        if names is not None and counts(self.cells(names), (0,)):
            others, names = [column for column in others if column != names], None
        if unused := [column for column in others if column != names]:
            self.source.notes.append(f"not used: {self._listed(unused)}")
        if (lost := [c for c in unused if c in data]) and not (self.chosen or self.picked):
            self.source.doubts.append(f"not used: {self._listed(lost)}; --columns chooses others")
        if names is None:
            return None
        self.source.notes.append(f"names are in the column {self.name(names)}")
        return tuple(self.cells(names))

    def _listed(self, columns: list[int]) -> str:
        names = ", ".join(map(self.name, columns[:8])) + ", ..." * (len(columns) > 8)
        return f"the column{'s' * (len(columns) > 1)} {names}"
