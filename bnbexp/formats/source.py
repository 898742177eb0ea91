"""An instance file's numbered lines, and numbers with the line they came from."""

import re
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from bnbexp.core.numbers import Number, checked
from bnbexp.errors import InputError
from bnbexp.formats.advice import Advice, Change, Doubt, Refusal, confirmation, other_reading
from bnbexp.formats.options import Options, named_lines, spans_of
from bnbexp.formats.size import check_text

_NUMBER = re.compile(r"[-+\u2212]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,4})?|nan|inf(inity)?)", re.I)


Numbered = TypeVar("Numbered", bound=tuple[int, Any])  # a line's number, and its content


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_number(cell: str) -> bool:
    return cell.isdecimal() or _NUMBER.fullmatch(cell) is not None


class Source:
    """It also collects how the file is read, and what may be wrong with that."""

    def __init__(self, path: Path, text: str, options: Options | None = None) -> None:
        self.path, self._whole, self._options = path, text, options or Options()
        self.notes: list[str] = []
        self.doubts: list[Doubt] = []
        self.unused_lines: set[int] = set()
        self.unused_columns: list[str] = []
        if not text.strip(' \t\f\n,;"'):
            raise InputError(f"{path}: the file is empty")

    @cached_property
    def text(self) -> str:
        """The lines that `--lines` leaves out are blank in it, so that all keep their numbers."""
        if self._options.lines is None:
            return self._whole
        chosen = dict(self.lines)
        return "\n".join(chosen.get(line, "") for line in range(1, max(chosen) + 1))

    @cached_property
    def lines(self) -> list[tuple[int, str]]:
        """Those that hold anything, and are chosen. They are counted before they are split."""
        check_text(self._whole)
        numbered = enumerate(self._whole.split("\n"), start=1)
        lines = [(line, text) for line, text in numbered if text.strip(' \t\f,;"')]
        return self.chosen(lines, self._options)

    def chosen(self, lines: list[Numbered], options: Options) -> list[Numbered]:
        """Of all that hold anything, those that `--lines` names, or else `--skip` leaves."""
        if options.lines is not None:
            return self._named(lines, spans_of(options.lines))
        if not (skip := options.skip):
            return lines
        if skip >= len(lines):
            raise self.error(None, f"--skip {skip} leaves none of its {len(lines)} lines")
        skipped = [line for line, _ in lines[:skip]]
        self.unused_lines |= set(skipped)
        self.notes.append(f"these lines are skipped: {named_lines(skipped).partition(' ')[2]}")
        if skipped[-1] != skip:
            self.warn(
                f"skipping does not count blank lines, and so skipped {named_lines(skipped)}",
                other_reading(f"the table starts after line {skip}", {"lines": f"{skip + 1}-"}),
                confirmation({"lines": f"{lines[skip][0]}-"}),
            )
        return lines[skip:]

    def _named(self, lines: list[Numbered], spans: list[tuple[int, float]]) -> list[Numbered]:
        if (beyond := max(first for first, _ in spans)) > lines[-1][0]:
            raise self.error(None, f"there is no line {beyond}: the last is {lines[-1][0]}")
        kept = [each for each in lines if any(a <= each[0] <= b for a, b in spans)]
        if not kept:
            raise self.error(None, "the chosen lines are blank")
        others = {line for line, _ in lines} - {line for line, _ in kept}
        self.note_unused("not chosen", sorted(others))
        return kept

    def without_first(self, count: int, following: int) -> Change:
        """The option that starts at the line `following`, which has `count` filled lines above."""
        if self._options.cuts_lines or following != count + 1:
            return {"lines": f"{following}-"}
        return {"skip": count}

    def error(self, line: int | None, cause: object) -> Refusal:
        return Refusal(f"{self.path}{f', line {line}' if line else ''}: {cause}")

    def warn(self, reading: str, *advice: Advice) -> None:
        self.doubts.append(Doubt(reading, advice))

    def doubt(self, reading: str, other: str, selects: Change, confirms: Change) -> None:
        """A guess, the other reading, and the options that decide for that and for the guess."""
        advice = other_reading(other, selects)._replace(otherwise=f". If {other}, correct the file")
        self.warn(reading, advice, confirmation(confirms))

    def note_unused(self, what: str, lines: list[int]) -> None:
        self.unused_lines |= set(lines)
        self.notes += [f"not used, as {what}: {named_lines(lines)}"] * bool(lines)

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
