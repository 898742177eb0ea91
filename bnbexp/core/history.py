"""This module defines how a run's value and bound moved: a row for each change, up to a size."""

import itertools
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from bnbexp.core.numbers import Number

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 1000
_DENSE_ROWS = 500  # after these, a new bound waits until the nodes have grown by a fiftieth


class Sample(NamedTuple):
    seconds: float
    nodes: int | None
    value: Number | None
    bound: Number | None


class History:
    def __init__(self, samples: Iterable[Sample] = ()) -> None:
        self.samples: list[Sample] = []
        self._has_ended = False  # then the last row may repeat the one before it
        for sample in samples:
            self.add(sample)

    def add(self, sample: Sample) -> None:
        if (
            self._has_ended
            and len(self.samples) > 1
            and self.samples[-1][2:] == self.samples[-2][2:]
        ):
            self.samples.pop()
        self._has_ended = False
        if sample[2:] != (self.samples[-1][2:] if self.samples else (None, None)):
            self._append(sample)

    def end(self, sample: Sample) -> None:
        """The last row is the result, whether or not that is a change."""
        if self.samples and self.samples[-1][1:] == sample[1:]:
            self.samples.pop()
        self._append(sample)
        self._has_ended = True

    def _append(self, sample: Sample) -> None:
        """Where there is no room, drop every other row, and first those that bring no new value."""
        if len(self.samples) == MAX_ROWS:
            pairs = enumerate(itertools.pairwise(self.samples))
            kept = [row for k, (before, row) in pairs if k % 2 or row.value != before.value]
            self.samples[1:] = kept if len(kept) < 0.9 * MAX_ROWS else kept[1::2]
        self.samples.append(sample)

    def next_node_count(self, nodes: int) -> int:
        return nodes if len(self.samples) < _DENSE_ROWS else nodes + nodes // 50

    def as_rows(self) -> list[list[Number | None]]:
        return [[round(seconds, 7), *rest] for seconds, *rest in self.samples]

    def as_frame(self) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(self.samples, columns=Sample._fields)
        return frame.apply(pd.to_numeric)


def proved_gap(value: Number | None, bound: Number | None) -> float:
    """The proved gap lies between 0 and 1. It is 1 while either is missing, or
    their signs differ.
    """
    if value is None or bound is None or value * bound < 0:
        return 1.0
    return abs(value - bound) / max(abs(value), abs(bound)) if value != bound else 0.0


def gap_integral(rows: Sequence[Sequence[Number]], end: float) -> float:
    """Return the primal-dual integral (Berthold 2013) up to `end`. The last gap holds till then."""
    steps = itertools.pairwise(map(Sample._make, [(0, 0, None, None), *rows, (end, 0, 0, 0)]))
    return sum(
        max(0, min(b.seconds, end) - a.seconds) * proved_gap(a.value, a.bound) for a, b in steps
    )
