"""An instance file's numbered lines, and numbers with the line they came from."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.numbers import Number, checked
from bnbexp.errors import InputError
from bnbexp.formats.size import check_text

_NUMBER = re.compile(r"[-+\u2212]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,4})?|nan|inf(inity)?)", re.I)


class Options(NamedTuple):
    """What a file cannot say for itself."""

    capacities: Sequence[float] | None = None
    machines: int | None = None
    speeds: Sequence[float] | None = None
    transpose: bool = False
    columns: str | Sequence[str] | None = None
    skip: int | None = None
    sheet: str | None = None
    header: int | None = None  # rows of headings
    totals: int | None = None  # last rows that are no data

    @property
    def places(self) -> list[str]:
        """Those given that say what the knapsacks or machines are."""
        return [flag for flag in self.flags if flag in ("--capacities", "--machines", "--speeds")]

    @property
    def flags(self) -> list[str]:
        """Those that were given."""
        given = self._asdict().items()
        return [f"--{name}" for name, value in given if value is not None and value is not False]


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return cell.isdecimal() or _NUMBER.fullmatch(cell) is not None


class Source:
    """It also collects, in words, how the file is read and what may be wrong with that."""

    def __init__(self, path: Path, text: str, skip: int = 0) -> None:
        self.path, self.text, self._skip = path, text, skip
        self.notes: list[str] = []
        self.doubts: list[str] = []
        if not text.strip(' \t\f\n,;"'):
            raise InputError(f"{path}: the file is empty")

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """Those that hold anything. They are counted before they are split."""
        check_text(self.text)
        numbered = enumerate(self.text.split("\n"), start=1)
        lines = [(line, text) for line, text in numbered if text.strip(' \t\f,;"')]
        if self._skip >= len(lines):
            raise self.error(None, f"--skip {self._skip} leaves none of its {len(lines)} lines")
        return lines[self._skip :]

    def error(self, line: int | None, cause: object) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def doubt(self, reading: str, other: str, selects: str | None, confirms: str) -> None:
        """A guess, the other reading, and the options that decide for that and for the guess."""
        advice = f"give {selects}" if selects else "remove it"
        self.doubts.append(f"{reading}. If {other}, {advice}; if not, {confirms} ends this warning")

    def note_unused(self, what: str, lines: list[int]) -> None:
        if lines:
            listed = ", ".join(map(str, lines[:12])) + f" and {len(lines) - 12} more" * (
                len(lines) > 12
            )
            self.notes.append(f"not used, as {what}: line{'s' * (len(lines) > 1)} {listed}")

    def number(self, line: int, cell: str) -> Number:
        """A cell's number, with a decimal point or a decimal comma."""
        if cell.isascii() and cell.isdigit() and len(cell) < 13:
            return int(cell)
        if len(cell) > 400 or not is_number(cell):
            raise self.error(line, f"{cell!r:.40} is not a number" if cell else "a cell is empty")
        try:
            return checked(Decimal(cell.replace(",", ".").replace("\u2212", "-")))
        except InputError as error:
            raise self.error(line, error) from None

    def count(self, line: int, cell: str) -> int:
        number = self.number(line, cell)
        if not isinstance(number, int):
            raise self.error(line, f"expected a whole number, not {cell}")
        return number

    def check_marks(self, rows: list[Row]) -> None:
        """Refuse numbers whose commas or points may group thousands rather than start decimals.

        A point is in doubt only between semicolons, where a decimal comma would be expected.
        """
        marked = [(r.line, c) for r in rows for c in r.cells if ("," in c or "." in c)]
        marked = [(line, cell) for line, cell in marked if is_number(cell)]
        commas = [(line, cell) for line, cell in marked if "," in cell]
        doubtful = commas or (marked if re.search(r"\d;", self.text) else [])
        grouping = all(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell) for _, cell in doubtful)
        if doubtful and (grouping or len(doubtful) < len(marked)):
            line, cell = doubtful[0]
            raise self.error(
                line,
                f"in {cell}, the mark may start decimals or group thousands; save the file with "
                "decimal points, commas between cells and no thousands separators",
            )
