"""The layouts of the public benchmark collections: numbers in a fixed order, with counts."""

import itertools
import re
from collections.abc import Callable

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number, check_size
from bnbexp.errors import InputError
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Unrelated


class Reader:
    """Takes a file's numbers in order, and knows the line of each."""

    def __init__(self, source: Source, rows: list[Row]) -> None:
        self.source, self.rows = source, rows
        self._cells = [(row.line, cell) for row in rows for cell in row.cells]
        self.taken = 0

    @property
    def left(self) -> int:
        return len(self._cells) - self.taken

    def error(self, cause: object) -> InputError:
        """An error at the cell taken last."""
        return self.source.error(self._cells[max(0, self.taken - 1)][0], cause)

    def peek(self) -> str:
        return self._cells[self.taken][1] if self.left else ""

    def word(self, what: str) -> str:
        if not self.left:
            raise self.error(f"the file ends before {what}; is it cut off?")
        self.taken += 1
        return self._cells[self.taken - 1][1]

    def number(self, what: str) -> Number:
        self.word(what)
        return self.source.number(*self._cells[self.taken - 1])

    def count(self, what: str) -> int:
        self.word(what)
        return self.source.count(*self._cells[self.taken - 1])

    def expect(self, word: str) -> None:
        if (found := self.word(f"`{word}`")).lower() != word:
            raise self.error(f"expected `{word}`, not {found!r:.40}")

    def size(self, n: int, m: int) -> None:
        try:
            check_size(n, m)
        except InputError as error:
            raise self.error(error) from None

    def columns(self, n: int, width: int, what: str) -> list[list[Number]]:
        """n records of `width` numbers. A record does not run over a line's end."""
        records = []
        for index in range(n):
            records.append(
                [self.number(f"{what} {index + 1} of {n} is whole") for _ in range(width)]
            )
            if self._cells[self.taken - width][0] != self._cells[self.taken - 1][0]:
                self.taken -= width - 1
                raise self.error(f"{what} {index + 1} needs {width} numbers on its line")
        return [[record[column] for record in records] for column in range(width)]

    def finish(self) -> None:
        if self.left:
            extra = self.word("")
            raise self.error(f"{extra!r:.40} comes after all that the counts announce")


def _dellamico(reader: Reader) -> list[Instance]:
    m, n = reader.count("m"), reader.count("n")
    reader.size(n, m)
    (capacities,) = reader.columns(m, 1, "capacity")
    weights, profits = reader.columns(n, 2, "item")
    return [Knapsack(profits, weights, capacities)]


def _kplib(reader: Reader) -> list[Instance]:
    n, capacity = reader.count("n"), reader.number("the capacity")
    reader.size(n, 1)
    profits, weights = reader.columns(n, 2, "item")
    return [Knapsack(profits, weights, [capacity])]


def _plain(reader: Reader) -> list[Instance]:
    instances = _kplib(reader)
    solution = reader.rows[-1].cells
    if reader.left == len(solution) == instances[0].n and set(solution) <= {"0", "1"}:
        reader.taken += reader.left
    return instances


def _jooken(reader: Reader) -> list[Instance]:
    n = reader.count("n")
    reader.size(n, 1)
    _, profits, weights = reader.columns(n, 3, "item")
    return [Knapsack(profits, weights, [reader.number("the capacity")])]


def _pisinger(reader: Reader) -> list[Instance]:
    instances: list[Instance] = []
    while reader.left:
        name = ""
        while reader.peek().lower() != "n":
            name = reader.word("the line `n ...`")
        reader.expect("n")
        n = reader.count("n")
        reader.size(n, 1)
        reader.expect("c")
        capacity = reader.number("the capacity")
        for key in ("z", "time"):
            reader.expect(key)
            reader.word(key)
        _, profits, weights, _ = reader.columns(n, 4, "item")
        if reader.left:
            reader.expect("-----")
        instances.append(Knapsack(profits, weights, [capacity], name=name))
    return instances


def _pcmax(reader: Reader) -> list[Instance]:
    reader.expect("p")
    reader.expect("p_cmax")
    n, m = reader.count("n"), reader.count("m")
    reader.size(n, m)
    (times,) = reader.columns(n, 1, "job")
    reader.expect("0")
    return [Identical(times, m)]


def _frangioni(reader: Reader) -> list[Instance]:
    m, n = reader.count("m"), reader.count("n")
    reader.size(n, m)
    return [Identical(reader.columns(n, 1, "job")[0], m)]


def _fanjul(reader: Reader) -> list[Instance]:
    n, m = reader.count("n"), reader.count("m")
    reader.size(n, m)
    reader.taken = max(reader.taken, len(reader.rows[0].cells))
    reader.expect(str(m))
    times = []
    for job in range(n):
        row = {reader.count(f"job {job + 1} of {n}"): reader.number("a time") for _ in range(m)}
        if sorted(row) != list(range(m)):
            raise reader.error(f"job {job + 1} must name each machine from 0 to {m - 1} once")
        times.append([row[machine] for machine in range(m)])
    return [Unrelated(times)]


LAYOUTS: dict[str, Callable[[Reader], list[Instance]]] = {
    "dellamico": _dellamico,
    "plain": _plain,
    "kplib": _kplib,
    "pisinger": _pisinger,
    "jooken": _jooken,
    "pcmax": _pcmax,
    "frangioni": _frangioni,
    "fanjul": _fanjul,
}


def split(source: Source) -> list[Row]:
    """Cells of each line, from the first that is not a title or a comment."""
    lines = [(n, text) for n, text in source.lines if not re.match(r"\s*(#|c\s+\D|sep=)", text)]
    # A comma is a decimal comma where something else already separates numbers.
    other = any(re.search(r'\d"?[\s;]+"?\d', text) for _, text in lines[1:][-50:])
    pattern = r"[^\s;\"]+" if other else r"[^\s;,\"]+"
    rows = [Row(line, [c.strip(",") for c in re.findall(pattern, text)]) for line, text in lines]
    rows = [Row(line, list(filter(None, cells))) for line, cells in rows if any(cells)]
    for first, (row, following) in enumerate(itertools.pairwise(rows[:10])):
        if (row.cells[0].lower(), following.cells[0].lower()) == ("n", "c"):
            return rows[max(0, first - 1) :]  # Pisinger's files open with a name
    for first, row in enumerate(rows):
        if is_number(row.cells[0]) or row.cells[:2] == ["p", "p_cmax"]:
            return rows[first:]
    return rows


def candidates(rows: list[Row]) -> list[str]:
    """The layouts that a file's lines are shaped like, whether or not the counts add up."""
    words = [[cell.lower() for cell in row.cells] for row in rows[:3]]
    widths = [len(row.cells) for row in rows]
    if not rows or words[0][:2] == ["p", "p_cmax"]:
        return ["pcmax"] if rows else []
    if any(a[0] == "n" and b[0] == "c" for a, b in itertools.pairwise(words)):
        return ["pisinger"]
    if not words[0][0].isdigit():
        return []
    if widths[:2] == [1, 1]:
        return ["dellamico", "kplib", "frangioni"]
    if widths[0] == 1:
        return ["jooken"]
    if widths[1:2] == [1] and words[0][1] == words[1][0]:
        return ["fanjul"]
    return ["plain"] if widths[:2] in ([2], [2, 1], [2, 2]) else []


def shaped_like(layout: str, rows: list[Row]) -> bool:
    """Tells apart the three layouts that open with two lone numbers."""
    widths = [len(row.cells) for row in rows[2:]]
    lone = next((index for index, width in enumerate(widths) if width != 1), len(widths))
    pairs = widths[lone:].count(2) * 2 > len(widths[lone:])
    first, second = (row.cells[0] for row in rows[:2]) if len(rows) > 1 else ("", "")
    if layout == "dellamico":
        in_one_line = bool(widths) and str(widths[0]) == first and set(widths[1:]) == {2}
        return (lone > 0 and pairs) or in_one_line or second == "0"
    if layout == "kplib":
        return (lone == 0 and pairs) or first == "0"
    if layout == "frangioni":
        return not pairs or len(widths) == 1 or second == "0"
    return True
