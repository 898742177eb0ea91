"""An instance file's numbered lines, and numbers with the line they came from."""

import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from bnbexp.core.numbers import Number, checked
from bnbexp.errors import InputError
from bnbexp.formats.text import read_text

_NUMBER = re.compile(r"[-+\u2212]?((\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,4})?|nan|inf(inity)?)", re.I)


class Options(NamedTuple):
    """What a table cannot say for itself."""

    capacities: Sequence[float] | None = None
    machines: int | None = None
    speeds: Sequence[float] | None = None
    transpose: bool = False

    @property
    def flags(self) -> list[str]:
        """Those that were given."""
        given = self._asdict().items()
        return [f"--{name}" for name, value in given if value is not None and value is not False]


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


class Source:
    def __init__(self, path: Path) -> None:
        self.path, self.text = path, read_text(path)
        numbered = enumerate(self.text.split("\n"), start=1)
        self.lines = [(line, text) for line, text in numbered if text.strip(' \t\f,;"')]
        if not self.lines:
            raise InputError(f"{path}: the file is empty")

    def error(self, line: int | None, cause: object) -> InputError:
        return InputError(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def number(self, line: int, cell: str) -> Number:
        """A cell's number, with a decimal point or a decimal comma."""
        if cell.isascii() and cell.isdigit() and len(cell) < 13:
            return int(cell)
        if not is_number(cell):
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
