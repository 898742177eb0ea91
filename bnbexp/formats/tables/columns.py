"""This module finds what each column of a table holds, by its heading or by `--columns`."""

import itertools
import re
from dataclasses import dataclass, field
from decimal import Decimal

from bnbexp.core import headings as words
from bnbexp.core.headings import FORBIDDEN, counts, is_label, match, meaning_of
from bnbexp.core.numbers import MAX_ITEMS, Number
from bnbexp.errors import InputError, unknown
from bnbexp.formats.options import Options
from bnbexp.formats.source import Reading, Source, is_number

_MEANINGS = ("profit", "weight", "time", "name", "job", "machine", "count")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_BROKEN = re.compile(
    r"(?i)[-–—?.*/]+|#\w+(/\w)?[!?]?|n[./]?a\.?|null|none|tb[ad]|[~<>=€$£-]? ?\d.*"
)
_NOTHING = {"", "0", "-", "none", "null"}


def is_figure(cell: str) -> bool:
    return is_number(cell) or _CLOCK.fullmatch(cell) is not None


def is_word(cell: str) -> bool:
    """A word is neither empty, nor a figure, nor what is left of one: `n/a`, `#DIV/0!`, `12 s`."""
    return bool(cell) and not is_figure(cell) and not _BROKEN.fullmatch(cell)


@dataclass
class Table:
    source: Source
    options: Options
    headings: list[str]  # empty if there are none
    lines: list[int]
    columns: list[list[str]]
    heading_line: int = 0
    hidden: set[int] = field(default_factory=set)  # columns
    chosen: dict[str, int] = field(default_factory=dict)  # by meaning, from --columns
    picked: list[int] = field(default_factory=list)  # from --columns, with no meaning of their own
    _texts: dict[int, bool] = field(default_factory=dict)

    @property
    def places(self) -> range:
        return range(len(self.columns))

    def heading(self, column: int) -> str:
        return self.headings[column] if self.headings else ""

    def name(self, column: int) -> str:
        return repr(self.heading(column)) if self.heading(column) else str(column + 1)

    def reference(self, column: int) -> str:
        """Name it as `--columns` takes it."""
        heading = self.heading(column)
        is_plain = re.fullmatch(r"[^\W\d]\w*", heading) and self._find(heading) == column
        return heading if is_plain else str(column + 1)

    def error(self, cause: str, *readings: Reading) -> InputError:
        return self.source.error(self.heading_line, cause, *readings)

    def cells_in_seconds(self, column: int) -> list[str]:
        cells = self.columns[column]
        if ":" not in cells[0] or any(map(is_number, cells)):
            return cells
        self.source.notes.append(f"the column {self.name(column)} is read in seconds")
        return [
            str(3600 * int(clock[1]) + 60 * int(clock[2]) + Decimal(clock[3])) if clock else cell
            for cell, clock in zip(cells, map(_CLOCK.fullmatch, cells), strict=True)
        ]

    def numbers(self, column: int) -> list[Number]:
        return self.source.numbers(self.cells_in_seconds(column), self.lines.__getitem__)

    def keep_rows(self, rows: list[int]) -> None:
        self.lines = [self.lines[row] for row in rows]
        self.columns = [[column[row] for row in rows] for column in self.columns]

    def choose(self, names: list[str]) -> None:
        """`profit=price` names a column, and so does a heading. Otherwise the list is an order."""
        meanings = list(map(meaning_of, names))
        if all("=" in name for name in names):
            for meaning, _, column in (name.partition("=") for name in names):
                if meaning_of(meaning.strip()) not in _MEANINGS:
                    raise self.source.error(None, unknown("meaning", meaning, _MEANINGS))
                self.chosen[meaning_of(meaning.strip())] = self._find(column.strip())
        elif {name.lower() for name in names} <= set(map(str.lower, self.headings)):
            self.picked = [self._find(name) for name in names]
            if set(meanings) in ({"profit", "weight"}, {"time"}):
                self.chosen, self.picked = dict(zip(meanings, self.picked, strict=True)), []
        elif set(_MEANINGS[:3]) & set(meanings) and (ordered := self._ordered(len(names))):
            self.chosen = dict(zip(meanings, ordered, strict=True))
        else:
            self.picked = [self._find(name) for name in names]
        if len(set(self.picked)) < len(self.picked):
            raise self.source.error(None, "--columns names a column twice")

    def _ordered(self, count: int) -> list[int] | None:
        """Return the columns that an order names: all, or all that are neither names nor ids."""
        candidates = (list(self.places), data := self.data_columns(), self.without_ids(data))
        return next((columns for columns in candidates if len(columns) == count), None)

    def _find(self, name: str) -> int:
        if name and name.lower() in (headings := list(map(str.lower, self.headings))):
            return headings.index(name.lower())
        if name.isdecimal() and int(name[:9]) - 1 in self.places:
            return int(name) - 1
        choices = [self.heading(column) or str(column + 1) for column in self.places[:20]]
        hint = "; an order must name every column of numbers, with - for one to leave out"
        raise self.source.error(None, f"{unknown('column', name, choices)}{hint}")

    def meaning(self, meaning: str) -> int | None:
        """Find the heading that fits best. One above text, such as `size` in S, M, L, fits last."""
        if meaning in self.chosen or not self.headings:
            return self.chosen.get(meaning)
        fits = {
            column: (not self.is_text(column), fit)
            for column in self.places
            if column not in self.chosen.values() and (fit := match(self.heading(column), meaning))
        }
        found = [column for column, fit in fits.items() if fit == max(fits.values())]
        if len(found) > 1:
            readings = (
                (f"it is {self.name(c)}", f"--columns {meaning}={self.reference(c)}")
                for c in found[:4]
            )
            raise self.error(f"more than one column may be the {meaning}", *readings)
        return found[0] if found else None

    def is_text(self, column: int) -> bool:
        if column not in self._texts:
            cells = (cell for cell in self.columns[column] if cell.lower() not in FORBIDDEN)
            if not self.headings and column == 0:  # names may be numbers here and there
                sample = list(itertools.islice(filter(None, cells), 200))
                self._texts[column] = 2 * sum(map(is_figure, sample)) < len(sample)
            else:  # a machine that forbids every job is no column of text
                sample = list(itertools.islice(cells, 1000))
                self._texts[column] = bool(sample) and not any(map(is_figure, sample))
        return self._texts[column]

    def data_columns(self) -> list[int]:
        """Return all but those of names and remarks. Durations count only where they are alone."""
        labels = [c for c, text in enumerate(self.headings) if is_label(text) and (text or not c)]
        others = [*labels, self.chosen.get("count"), self.chosen.get("name")]
        data = [c for c in self.places if c not in others and not self.is_text(c)]
        plain = [c for c in data if not _CLOCK.fullmatch(self.columns[c][0])]
        return (plain if self.without_ids(plain, 0) else data) if len(self.columns) > 1 else [0]

    def without_ids(self, data: list[int], least: int = 1) -> list[int]:
        """Leave out the first column that counts its rows, if enough others remain."""
        for column in data if len(data) > least and self.lines[1:2] else ():
            cells = self.columns[column]
            serial = int(cells[0]) if re.fullmatch(r"\d{3,18}", cells[0]) and cells[2:3] else 0
            if (cells[2:3] or column == data[0]) and counts(cells, (0, 1, serial)):
                return [other for other in data if other != column]
        return data

    def repeat_rows(self) -> None:
        column = self.chosen["count"]
        copies = list(map(self.source.count, self.lines, self.columns[column]))
        if sum(copies) > MAX_ITEMS:
            raise self.source.error(None, f"{sum(copies):,} copies are past the size limit")
        self.keep_rows([row for row, count in enumerate(copies) for _ in range(count)])
        self.source.notes.append(f"the column {self.name(column)} counts the copies of each row")

    def finish(self, used: dict[int, str]) -> tuple[str, ...] | None:
        """Account for the columns that go unused, and return the rows' names if one holds them.

        `used` has each column's meaning, or nothing for a machine.
        """
        cells = list(itertools.chain.from_iterable(self.columns[column] for column in used))
        self.source.check_marks(cells, lambda index: self.lines[index % len(self.lines)])
        named = ",".join(f"{used[c]}={self.reference(c)}".lstrip("=") for c in used)
        rest = [c for c in self.places if c not in used and c != self.chosen.get("count")]
        if not {*self.picked, *self.chosen.values()} >= used.keys():
            for column in self.hidden & used.keys():
                cause = f"the column {self.name(column)} is hidden"
                raise self.error(cause, ("it is meant all the same", f"--columns {named}"))
            for column in rest:
                self._refuse_if_it_matters(column, "weight" in used.values(), named)
        data = self.data_columns()
        labels = [c for c in rest if c not in data and all(self.columns[c])]
        labels.sort(key=lambda c: (not is_label(self.heading(c)), not self.is_text(c)))
        labels = [c for c in labels if not counts(self.columns[c][:3], (0,))]
        names = self.chosen.get("name", next(iter(labels), None))
        if unused := [column for column in rest if column != names]:
            listed = f"{'s' * (len(unused) > 1)} {', '.join(map(self.name, unused)):.200}"
            self.source.notes.append(f"not used: the column{listed}")
        self.source.notes += [f"names are in the column {self.name(names or 0)}"] * (
            names is not None
        )
        return None if names is None else tuple(self.columns[names])

    def _refuse_if_it_matters(self, column: int, has_weights: bool, others: str) -> None:
        if not (what := words.what_it_would_change(self.heading(column), has_weights)):
            return
        values = set(map(str.lower, self.columns[column]))
        leave_out = ("it may be left out", f"--columns {others}")
        if what == words.QUANTITY and values != {"1"} and not self.is_text(column):
            as_copies = ("it does", f"--columns count={self.reference(column)}")
            raise self.error(
                f"the column {self.name(column)} may count copies", as_copies, leave_out
            )
        is_idle = len(values) == 1 if what == words.UNIT else values <= _NOTHING
        is_idle |= what == words.QUANTITY or (what == words.SECOND_WEIGHT and self.is_text(column))
        if not is_idle:
            cause = f"the column {self.name(column)} gives {what}, which bnbexp cannot honour"
            raise self.error(cause, leave_out)
