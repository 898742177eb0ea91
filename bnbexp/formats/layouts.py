"""The layouts of the public benchmark collections: numbers in a fixed order, with counts."""

import itertools
import math
import re
from collections.abc import Callable
from typing import NamedTuple

from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.errors import InputError
from bnbexp.formats.options import Options
from bnbexp.formats.source import Row, Source, is_number
from bnbexp.formats.tables.words import FORBIDDEN, column_list, meaning_of
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Unrelated


class Reader:
    """Takes a file's numbers in order, and knows the line of each."""

    def __init__(self, source: Source, rows: list[Row], options: Options) -> None:
        self.source, self.rows, self.options = source, rows, options
        self._cells = [(row.line, cell) for row in rows for cell in row.cells]
        self.taken = 0
        self.order: list[str] = []  # of an item's two numbers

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

    def size(self, n: int, m: int, kind: type[Instance] = Knapsack) -> None:
        try:
            kind.check_size(n, m)
        except InputError as error:
            raise self.error(error) from None

    def columns(self, n: int, width: int, what: str) -> list[list[Number]]:
        """n records of `width` numbers. A record does not run over a line's end."""
        if width == 1:
            return [[self.number(f"{what} {index + 1} of {n}") for index in range(n)]]
        records = []
        for index in range(n):
            records.append(
                [self.number(f"{what} {index + 1} of {n} is whole") for _ in range(width)]
            )
            if self._cells[self.taken - width][0] != self._cells[self.taken - 1][0]:
                self.taken -= width - 1
                raise self.error(f"{what} {index + 1} needs {width} numbers on its line")
        return [[record[column] for record in records] for column in range(width)]

    def items(self, n: int, *names: str) -> tuple[list[Number], list[Number]]:
        """The profits and weights, from rows with these columns, or as `--columns` orders them."""
        order = [name for name in names if name in ("profit", "weight")]
        if self.options.columns:
            given = [meaning_of(name) for name in column_list(self.options.columns)]
            order = [name for name in given if name in order]
            if sorted(order) != ["profit", "weight"]:
                raise InputError("here --columns takes profit,weight or weight,profit")
        first = min(names.index("profit"), names.index("weight"))
        found = dict(zip(order, self.columns(n, len(names), "item")[first:], strict=False))
        self.order = order
        return found["profit"], found["weight"]

    def time(self, what: str) -> Number:
        if self.peek().lower() not in FORBIDDEN:
            return self.number(what)
        self.word(what)
        return math.inf

    def finish(self) -> None:
        if self.left:
            extra = self.word("")
            raise self.error(f"{extra!r:.40} comes after all that the counts announce")


def _dellamico(reader: Reader) -> list[Instance]:
    m, n = reader.count("m"), reader.count("n")
    reader.size(n, m)
    (capacities,) = reader.columns(m, 1, "capacity")
    return [Knapsack(*reader.items(n, "weight", "profit"), capacities)]


def _kplib(reader: Reader) -> list[Instance]:
    n, capacity = reader.count("n"), reader.number("the capacity")
    reader.size(n, 1)
    return [Knapsack(*reader.items(n, "profit", "weight"), [capacity])]


def _capacity_first(reader: Reader) -> list[Instance]:
    capacity, n = reader.number("the capacity"), reader.count("n")
    reader.size(n, 1)
    return [Knapsack(*reader.items(n, "profit", "weight"), [capacity])]


def _plain(reader: Reader) -> list[Instance]:
    instances = _kplib(reader)
    solution = reader.rows[-1].cells
    if reader.left == len(solution) == instances[0].n and set(solution) <= {"0", "1"}:
        reader.taken += reader.left
    return instances


def _jooken(reader: Reader) -> list[Instance]:
    n = reader.count("n")
    reader.size(n, 1)
    profits, weights = reader.items(n, "id", "profit", "weight")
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
        profits, weights = reader.items(n, "index", "profit", "weight", "x")
        if reader.left:
            reader.expect("-----")
        instances.append(Knapsack(profits, weights, [capacity], name=name))
    return instances


def _pcmax(reader: Reader) -> list[Instance]:
    reader.expect("p")
    reader.expect("p_cmax")
    n, m = reader.count("n"), reader.count("m")
    reader.size(n, m, Identical)
    (times,) = reader.columns(n, 1, "job")
    reader.expect("0")
    return [Identical(times, m)]


def _frangioni(reader: Reader) -> list[Instance]:
    m, n = reader.count("m"), reader.count("n")
    reader.size(n, m, Identical)
    return [Identical(reader.columns(n, 1, "job")[0], m)]


def _fanjul(reader: Reader) -> list[Instance]:
    n, m = reader.count("n"), reader.count("m")
    reader.size(n, m)
    reader.taken = max(reader.taken, len(reader.rows[0].cells))
    reader.expect(str(m))
    times = []
    for job in range(n):
        row = {reader.count(f"job {job + 1} of {n}"): reader.time("a time") for _ in range(m)}
        if sorted(row) != list(range(m)):
            raise reader.error(f"job {job + 1} must name each machine from 0 to {m - 1} once")
        times.append([row[machine] for machine in range(m)])
    return [Unrelated(times)]


def _matrix(reader: Reader) -> list[Instance]:
    """Braun et al.'s own files have no first line, so --machines may stand in for it."""
    if m := reader.options.machines:
        n = -(-reader.left // m)
    else:
        n, m = reader.count("n"), reader.count("m")
        reader.taken = max(reader.taken, len(reader.rows[0].cells))
    reader.size(*((m, n) if reader.options.transpose else (n, m)))
    times = [[reader.time(f"row {j + 1} of {n} is whole") for _ in range(m)] for j in range(n)]
    return [Unrelated(zip(*times, strict=True) if reader.options.transpose else times)]


class Layout(NamedTuple):
    read: Callable[[Reader], list[Instance]]
    words: str  # {} stands for an item's two numbers


LAYOUTS = {
    "dellamico": Layout(_dellamico, "m, n, the m capacities, then a line an item: {}"),
    "plain": Layout(_plain, "n and the capacity, then a line an item: {}"),
    "capacity-first": Layout(_capacity_first, "the capacity and n, then a line an item: {}"),
    "kplib": Layout(_kplib, "n, the capacity, then a line an item: {}"),
    "pisinger": Layout(_pisinger, "blocks with n and the capacity, then a line an item: {}"),
    "jooken": Layout(_jooken, "n, then a line an item: its number, {}; then the capacity"),
    "pcmax": Layout(_pcmax, "n and m, then the jobs' lengths"),
    "frangioni": Layout(_frangioni, "m, n, then the jobs' lengths"),
    "fanjul": Layout(_fanjul, "n and m, then a line a job: pairs of a machine and its time"),
    "matrix": Layout(_matrix, "the numbers of rows and columns, then a matrix of times"),
    "braun": Layout(_matrix, "the times one to a line, row by row of their matrix"),
}


def split(source: Source) -> list[Row]:
    """Cells of each line, from the first that is not a title or a comment."""
    lines = [(n, text) for n, text in source.lines if not re.match(r"\s*(#|c\s+\D|sep=)", text)]
    # A comma is a decimal comma where something else already separates numbers.
    other = any(re.search(r'\d"?[\s;]+"?\d', text[:999]) for _, text in lines[1:][-50:])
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
