"""This module holds the layouts of the public benchmark collections: numbers in a fixed order, with
counts.
"""

import bisect
import itertools
import math
import re
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from bnbexp.core.headings import FORBIDDEN, column_list, is_known, meaning_of, order_in
from bnbexp.core.instance import Instance
from bnbexp.core.numbers import Number
from bnbexp.errors import InputError
from bnbexp.formats import shapes
from bnbexp.formats.options import Options
from bnbexp.formats.source import Rows, Source, is_number, plain_numbers
from bnbexp.knapsack.instance import Knapsack
from bnbexp.scheduling.instance import Identical, Unrelated

_EITHER_ORDER = ("plain", "capacity-first")  # people write these with either column first
_PAIR = ["profit", "weight"]
_PCMAX = ["p", "p_cmax"]
_COMMENT = re.compile(r"\s*(#|c\s+\D|sep=)")


class Misfit(InputError):
    """The file's counts do not bear the layout out."""


class Reader:
    """This takes a file's numbers in order, and knows the line of each."""

    def __init__(self, source: Source, rows: Rows, options: Options, layout: str) -> None:
        self.source, self.rows, self.options, self.layout = source, rows, options, layout
        self._cells = list(itertools.chain.from_iterable(rows.cells))
        self.taken = 0
        self.order: list[str] = []  # of an item's two numbers
        self.is_in_doubt = self.has_a_solution = False

    def read(self) -> "Reader":
        if not self._cells:
            raise self.source.error(None, "the file holds no numbers")
        self.instances = LAYOUTS[self.layout].read(self)
        if self.left:
            raise self.error(f"{self.word('')!r:.40} comes after all that the counts announce")
        if self.layout != "pisinger":
            self.source.check_marks(self._cells, self._line_of)
        return self

    @cached_property
    def _ends(self) -> list[int]:
        return list(itertools.accumulate(map(len, self.rows.cells)))

    def _line_of(self, cell: int) -> int:
        return self.rows.lines[bisect.bisect(self._ends, cell)]

    @property
    def left(self) -> int:
        return len(self._cells) - self.taken

    def error(self, cause: object) -> Misfit:
        """The error is at the cell that was taken last."""
        return Misfit(self.source.error(self._line_of(max(0, self.taken - 1)), cause))

    def peek(self) -> str:
        return self._cells[self.taken] if self.left else ""

    def word(self, what: str) -> str:
        if not self.left:
            raise self.error(f"the file ends before {what}; is it cut off?")
        self.taken += 1
        return self._cells[self.taken - 1]

    def number(self, what: str) -> Number:
        return self.columns(1, 1, what)[0][0]

    def count(self, what: str) -> int:
        cell = self.word(what)
        return self.source.count(self._line_of(self.taken - 1), cell)

    def expect(self, word: str) -> None:
        if (found := self.word(f"`{word}`")).lower() != word:
            raise self.error(f"expected `{word}`, not {found!r:.40}")

    def size(self, n: int, m: int, kind: type[Instance] = Knapsack) -> None:
        try:
            kind.check_size(n, m)
        except InputError as error:
            raise self.error(error) from None

    def columns(self, n: int, width: int, what: str, times: bool = False) -> list[list[Number]]:
        """Take n records of `width` numbers. Among `times`, a word may forbid a pair."""
        start, self.taken = self.taken, min(self.taken + n * width, len(self._cells))
        first, last = (bisect.bisect(self._ends, place) for place in (start, self.taken - 1))
        for end in self._ends[first:last] if width > 1 and not times else ():
            if (end - start) % width:
                self.taken, record = end, (end - start) // width + 1
                raise self.error(f"{what} {record} needs {width} numbers on its line")
        if self.taken - start < n * width:
            what += f" {(self.taken - start) // width + 1} of {n}" * (n > 1)
            raise self.error(f"the file ends before {what}; is it cut off?")
        cells = self._cells[start : self.taken]
        convert = times_in if times else Source.numbers
        numbers = convert(self.source, cells, lambda index: self._line_of(start + index))
        return [numbers[column::width] for column in range(width)]

    def items(self, n: int, *names: str) -> tuple[list[Number], list[Number]]:
        """Take the profits and weights. `--columns` or a line of text may give their order."""
        said = next(filter(None, map(order_in, self.source.filled[1][:20][::-1])), None)
        if self.options.columns:
            given = map(meaning_of, column_list(self.options.columns))
            if sorted(said := [name for name in given if name in _PAIR]) != _PAIR:
                raise Misfit("here --columns takes profit,weight or weight,profit")
        self.order = said or [name for name in names if name in _PAIR]
        self.is_in_doubt = self.layout in _EITHER_ORDER and not (said or self.options.format)
        first = min(names.index("profit"), names.index("weight"))
        found = dict(zip(self.order, self.columns(n, len(names), "item")[first:], strict=False))
        self.is_in_doubt &= found["profit"] != found["weight"]
        return found["profit"], found["weight"]


def times_in(source: Source, cells: list[str], line_of: Callable[[int], int]) -> list[Number]:
    """An empty cell or a word such as inf forbids its pair."""
    if numbers := plain_numbers(cells):
        return numbers
    barred = {cell for cell in set(cells) if cell.lower() in (*FORBIDDEN, "")}
    numbers = source.numbers(["0" if cell in barred else cell for cell in cells], line_of)
    return [math.inf if cell in barred else x for cell, x in zip(cells, numbers, strict=True)]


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
    """A listed solution may fit only one order of the columns, and so tell it."""
    (instance,), solution = _kplib(reader), reader.rows.cells[-1]
    if isinstance(instance, Knapsack) and reader.left == len(solution) == instance.n:
        if set(solution) <= {"0", "1"}:
            reader.taken, reader.has_a_solution = reader.taken + reader.left, True
            taken, columns = list(map(int, solution)), (instance.weights, instance.profits)
            fits = [sum(itertools.compress(c, taken)) <= instance.capacities[0] for c in columns]
            if reader.is_in_doubt and fits == [False, True]:
                instance, reader.order = Knapsack(*columns, instance.capacities), _PAIR[::-1]
            reader.is_in_doubt &= fits[0] == fits[1]
    return [instance]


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
    reader.taken = max(reader.taken, len(reader.rows.cells[0]))
    reader.expect(str(m))
    columns = reader.columns(n, 2 * m, "job", times=True)
    times, in_order = [], tuple(range(m))
    for job, row in enumerate(zip(*columns, strict=True)):
        if tuple(sorted(row[::2])) != in_order:
            reader.taken -= 2 * m * (n - job - 1)
            raise reader.error(f"job {job + 1} must name each machine from 0 to {m - 1} once")
        times.append([time for _, time in sorted(zip(row[::2], row[1::2], strict=True))])
    return [Unrelated(times)]


def _matrix(reader: Reader) -> list[Instance]:
    """Braun et al.'s own files have no first line, so --machines may stand in for it."""
    if (
        reader.layout == "braun"
        and len(reader.rows.cells[0]) == 1
        and (m := reader.options.machines or 0)
    ):
        n = -(-reader.left // m)
    else:
        n, m = reader.count("n"), reader.count("m")
        reader.taken = max(reader.taken, len(reader.rows.cells[0]))
    reader.size(*((m, n) if reader.options.transpose else (n, m)))
    columns = reader.columns(n, m, "row", times=True)
    return [Unrelated(columns if reader.options.transpose else zip(*columns, strict=True))]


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


def may_be_one(source: Source) -> bool:
    """A quick look at its first lines spares a long table the search for a layout."""
    texts = source.filled[1][:60]
    return any(re.match(r"\W*(\d|p\W+p_cmax)", text) for text in texts) and (
        len(source.filled[1]) < 100 or bool(shapes.candidates(_split([*range(60)], texts).cells))
    )


def split(source: Source) -> Rows:
    """Return each line's cells, from the first that is no title, and without comments."""
    return _split(*source.filled)


def _split(lines: list[int], texts: list[str]) -> Rows:
    # A comma is a decimal comma where something else already separates numbers.
    if any(re.search(r'\d"?[\s;]+"?\d', text[:999]) for text in texts[1:][-50:]):
        whole = re.sub(r"(?<!\d),|,(?!\d)", " ", "\n".join(texts))
    else:
        whole = "\n".join(texts).replace(",", " ")
    cells = list(map(str.split, whole.replace(";", " ").replace('"', " ").split("\n")))
    kept = [
        row and (row[0][0].isdigit() or not (_COMMENT.match(text) or _names_a_pair(row)))
        for row, text in zip(cells, texts, strict=True)
    ]
    rows = Rows(list(itertools.compress(lines, kept)), list(itertools.compress(cells, kept)))
    for first, (row, following) in enumerate(itertools.pairwise(rows.cells[:10])):
        if (row[0].lower(), following[0].lower()) == ("n", "c"):
            return rows.part(max(0, first - 1))  # Pisinger's files open with a name
    starts = (k for k, row in enumerate(rows.cells) if is_number(row[0]) or row[:2] == _PCMAX)
    return rows.part(next(starts, 0))


def _names_a_pair(cells: list[str]) -> bool:
    return len(cells) == 2 and all(map(is_known, cells))
