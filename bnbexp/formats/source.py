"""This module holds an instance file's numbered lines, its numbers, and the one form in which it is
refused.
"""

import itertools
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bnbexp.core.numbers import MAX_VALUE, Number, checked
from bnbexp.errors import InputError
from bnbexp.formats.options import Options, named_lines, spans_of
from bnbexp.formats.size import check_text

Reading = tuple[str, str]  # what the file may mean, and the options that say so

_NUMBER = re.compile(r"[-+\u2212]?((\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d{1,4})?|nan|inf(inity)?)", re.I)
_NOT_PLAIN = re.compile(r"[^0-9.]")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NO_LAYOUT = """no layout that we know fits this file. It begins:
{}
Say where the numbers are. If line 2 holds weights and line 3 profits, for example, give
  --lines 2-3 --transpose --columns weight,profit --capacities C
For a benchmark layout, --format NAME says where the file departs from it. For a problem other than
knapsacks and makespans, see docs/guide/problems.md."""


class NotANumber(InputError):
    """A cell holds something else."""


class Rows(NamedTuple):
    lines: list[int]
    cells: list[list[str]]

    def part(self, start: int | None, stop: int | None = None) -> "Rows":
        return Rows(self.lines[start:stop], self.cells[start:stop])


def is_number(cell: str) -> bool:
    return cell.isdecimal() or _NUMBER.fullmatch(cell) is not None


def with_a_point(text: str) -> str:
    """This is the one place where a decimal comma is read."""
    return text.replace(",", ".").replace("\u2212", "-")


def as_float(cell: str) -> float:
    return float(with_a_point(cell))


def plain_numbers(cells: Sequence[str]) -> list[Number]:
    """Return nothing unless every cell is a valid number of digits and perhaps a decimal mark."""
    text = "".join(cells)
    try:
        if text.isascii() and text.isdigit():
            found: list[Any] = list(map(int, cells))
        elif not _NOT_PLAIN.search(with_a_point(text)):
            reals = map(float, with_a_point("\n".join(cells)).split("\n"))
            found = [x if x % 1 else int(x) for x in reals]
        else:
            return []
        return found if max(found) <= MAX_VALUE else []
    except (ValueError, OverflowError):
        return []


class Source:
    """It also collects what is said under "read as"."""

    def __init__(self, path: Path, text: str, options: Options | None = None) -> None:
        self.path, self._whole, self._options = path, text, options or Options()
        self.notes: list[str] = []
        self.hidden_columns: set[int] = set()  # of a workbook
        if not text.strip(' \t\f\n,;"'):
            raise InputError(f"{path}: the file is empty")

    @cached_property
    def text(self) -> str:
        """The lines that `--lines` leaves out are blank in it, so that all keep their numbers."""
        if self._options.lines is None:
            return self._whole
        chosen = dict(zip(*self.filled, strict=True))
        return "\n".join(chosen.get(line, "") for line in range(1, max(chosen) + 1))

    @cached_property
    def filled(self) -> tuple[list[int], list[str]]:
        """Return the numbers and the texts of the lines that hold anything and are chosen."""
        check_text(self._whole)
        texts = self._whole.split("\n")
        flags = [text.strip(' \t\f,;"') for text in texts]
        lines = list(itertools.compress(itertools.count(1), flags))
        return self.chosen(lines, list(itertools.compress(texts, flags)))

    def chosen(self, lines: list[int], contents: list[Any]) -> tuple[list[int], list[Any]]:
        if self._options.lines is None:
            return lines, contents
        spans = spans_of(self._options.lines)
        if (beyond := max(first for first, _ in spans)) > lines[-1]:
            raise self.error(None, f"there is no line {beyond}: the last is {lines[-1]}")
        if not any(flags := [any(a <= line <= b for a, b in spans) for line in lines]):
            raise self.error(None, "the chosen lines are blank")
        self.leave_out("not chosen", [n for n, kept in zip(lines, flags, strict=True) if not kept])
        return list(itertools.compress(lines, flags)), list(itertools.compress(contents, flags))

    def leave_out(self, what: str, lines: list[int]) -> None:
        self.notes += [f"not used, as {what}: {named_lines(lines)}"] * bool(lines)

    def error(self, line: int | None, cause: object, *readings: Reading) -> InputError:
        """A refusal has the file, the line, the cause, and the options for each reading."""
        words = [f"{self.path}{f', line {line}' if line else ''}: {cause}"]
        words += [self._shown(line)] if line else []
        words += [f"If {meaning}, give {options}." for meaning, options in readings]
        return InputError("\n".join(words))

    def no_layout(self) -> InputError:
        return self.error(None, _NO_LAYOUT.format("\n".join(map(self._shown, self.filled[0][:6]))))

    def _shown(self, line: int) -> str:
        text = "".join(self._whole.split("\n", line)[line - 1 : line])[:91].replace("\t", "  ")
        text = "".join(character if character.isprintable() else "?" for character in text)
        return f"{line:5} | {text[:90]}{'...' * (len(text) > 90)}"

    def number(self, line: int, cell: str) -> Number:
        if len(cell) > 400 or not is_number(cell):
            cause = f"{cell!r:.40} is not a number" if cell else "a cell is empty"
            raise NotANumber(self.error(line, cause))
        try:
            return checked(Decimal(with_a_point(cell)))
        except InputError as error:
            raise self.error(line, error) from None

    def count(self, line: int, cell: str) -> int:
        if not isinstance(number := self.number(line, cell), int):
            raise NotANumber(self.error(line, f"expected a whole number, not {cell}"))
        return number

    def numbers(self, cells: Sequence[str], line_of: Callable[[int], int]) -> list[Number]:
        """Convert a whole column. Only one with an unusual cell is read cell by cell."""
        return plain_numbers(cells) or [self.number(line_of(k), c) for k, c in enumerate(cells)]

    def check_marks(self, cells: Sequence[str], line_of: Callable[[int], int]) -> None:
        """Refuse numbers whose commas or points may group thousands rather than start decimals.

        A point is in doubt only between semicolons, where a decimal comma would be expected.
        """
        text = "".join(cells)
        mark = "," if "," in text else "." if "." in text and re.search(r"\d;", self.text) else ""
        marked = [k for k, cell in enumerate(cells) if mark in cell] if mark else []
        if marked and is_number(cells[marked[0]]):
            if (mark == "," and "." in text) or all(_THOUSANDS.fullmatch(cells[k]) for k in marked):
                raise self.error(
                    line_of(marked[0]),
                    f"in {cells[marked[0]]}, the mark may start decimals or group thousands; save "
                    "it with decimal points, commas between cells and no thousands separators",
                )
