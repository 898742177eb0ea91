"""A table's columns: which holds what, by its heading or as `--columns` says."""

from dataclasses import dataclass, field

from bnbexp.core.numbers import Number
from bnbexp.errors import unknown
from bnbexp.formats.source import Options, Row, Source, is_number
from bnbexp.formats.tables.words import FORBIDDEN, is_label, match, meaning_of

_MEANINGS = ("profit", "weight", "time", "name", "job", "machine")


@dataclass
class Table:
    source: Source
    options: Options
    header: Row | None
    body: list[Row]
    chosen: dict[str, int] = field(default_factory=dict)  # by meaning, from --columns
    picked: list[int] = field(default_factory=list)  # from --columns, with no meaning of their own

    @property
    def columns(self) -> range:
        return range(len((self.header or self.body[0]).cells))

    def heading(self, column: int) -> str:
        return self.header.cells[column] if self.header else ""

    def name(self, column: int) -> str:
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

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
        elif len(names) == len(self.columns) and set(_MEANINGS[:3]) & set(meanings):
            self.chosen = dict(zip(meanings, self.columns, strict=True))
        else:
            self.picked = [self._find(name) for name in names]
        if len(set(self.picked)) < len(self.picked):
            raise self.source.error(None, "--columns names a column twice")

    def _find(self, name: str) -> int:
        headings = [self.heading(column).lower() for column in self.columns]
        if name and name.lower() in headings:
            return headings.index(name.lower())
        if name.isdecimal() and int(name) - 1 in self.columns:
            return int(name) - 1
        choices = [self.heading(column) or str(column + 1) for column in self.columns[:20]]
        hint = f"; an order must name all {len(headings)}, with - for one to leave out"
        raise self.source.error(None, f"--columns: {unknown('column', name, choices)}{hint}")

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
            advice = f"say which, as in --columns '{meaning}={self.heading(found[0])}'"
            raise self.source.error(self.header.line, f"the {meaning} may be {choices}; {advice}")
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
        data = [
            c for c in self.columns if not (self.header and c in labels) and not self._is_text(c)
        ]
        return data if len(self.columns) > 1 else [0]

    def finish(self, used: list[int], ids: int | None = None) -> tuple[str, ...] | None:
        """Report the columns that go unused, and return the rows' names if one holds them."""
        data = [column for column in self.data_columns() if column != ids]
        labels = [
            c for c in self.columns if c not in used + data and self.body and all(self.cells(c))
        ]
        labels.sort(key=lambda c: (not is_label(self.heading(c)), not self._is_text(c)))
        labels = [c for c in labels if self.cells(c)[:3] != ["0", "1", "2"][: len(self.body)]]
        names = self.chosen.get("name", next(iter(labels), None))
        if unused := [column for column in self.columns if column not in (*used, names)]:
            listed = f"the column{'s' * (len(unused) > 1)} {', '.join(map(self.name, unused)):.200}"
            self.source.notes.append(f"not used: {listed}")
            if set(unused) & set(data) and not self.options.columns:
                self.source.doubts.append(f"not used: {listed}; --columns chooses others")
        self.source.notes += [
            f"names are in the column {self.name(c)}" for c in [names] if c is not None
        ]
        return None if names is None else tuple(self.cells(names))
