"""This module holds what a file cannot say for itself, and which of its lines that leaves."""

import itertools
import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from bnbexp.errors import InputError

_SPAN = re.compile(r"\s*(\d{1,9})?\s*(-)?\s*(\d{1,9})?\s*")


class Options(NamedTuple):
    capacities: Sequence[float] | None = None
    machines: int | None = None
    speeds: Sequence[float] | None = None
    transpose: bool = False
    columns: str | Sequence[str] | None = None
    sheet: str | None = None
    header: int | None = None  # rows of headings
    totals: int | None = None  # last rows that are no data
    lines: str | int | None = None  # such as 2-3,5-
    format: str | None = None
    problem: str | None = None

    @property
    def given(self) -> list[str]:
        pairs = self._asdict().items()
        return [name for name, value in pairs if value is not None and value is not False]

    @property
    def places(self) -> list[str]:
        """Return those given that say what the knapsacks or machines are."""
        return [name for name in self.given if name in ("capacities", "machines", "speeds")]


def spans_of(lines: object) -> list[tuple[int, float]]:
    """Return the first and last line of each part of `--lines`."""
    spans = []
    for part in str(lines).replace("\u2013", "-").split(","):
        found = _SPAN.fullmatch(part)
        first, dash, last = found.groups() if found else (None, None, None)
        span = int(first or 1), int(last) if last else math.inf if dash else int(first or 0)
        if not (first or last) or (first and last and not dash) or not 1 <= span[0] <= span[1]:
            raise InputError(
                f"--lines takes lines from 1 up, as in 2-3, 5- or 2,4, not {lines!r:.40}"
            )
        spans.append(span)
    return spans


def named_lines(numbers: Iterable[int]) -> str:
    """Name the lines, as in `lines 1-3, 5`."""
    numbers, runs = sorted(numbers), []
    for _, pairs in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in pairs)
        runs.append(f"{first}-{rest[-1]}" if rest else str(first))
    listed = ", ".join(runs[:8]) + " and more" * (len(runs) > 8)
    return f"line{'s' * (len(numbers) > 1)} {listed}"
