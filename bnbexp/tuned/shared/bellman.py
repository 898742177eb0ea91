"""This module holds Bellman's table: one pass answers a knapsack for every capacity up to the
largest.

All Lagrangian bounds rest on it. Large sizes are first divided and rounded down, and so is the
capacity, which only relaxes the knapsack.
"""

from typing import Annotated, Any

import numpy as np

from bnbexp.jit.kernels import Floats, FloatTable, Ints, compiled_as, kernel

_Values = np.ndarray[Any, np.dtype[np.floating]]  # of any width; from Python, of 64 bits
_Table = Annotated[_Values, 2]


@kernel
def fill_table(table: _Table, items: Ints, sizes: Ints, values: _Values, capacity: int) -> None:
    """Let table[k, c] be the most value of items[k:] within the capacity c."""
    for cell in range(capacity + 1):
        table[len(items), cell] = 0
    for rank in range(len(items) - 1, -1, -1):
        value = values[items[rank]]
        size = min(sizes[items[rank]], capacity + 1) if value > 0 else capacity + 1
        _add_item(table[rank], table[rank + 1], size, value, capacity + 1)


def _add_item_by_cell(row: _Values, below: _Values, size: int, value: float, width: int) -> None:
    for cell in range(size):
        row[cell] = below[cell]
    without, larger = below[size:], row[size:]
    for cell in range(width - size):
        with_it = below[cell] + value
        larger[cell] = with_it if with_it > without[cell] else without[cell]


@compiled_as(_add_item_by_cell)
def _add_item(row: _Values, below: _Values, size: int, value: float, width: int) -> None:
    row[:size] = below[:size]
    np.maximum(below[: width - size] + value, below[size:width], out=row[size:width])


@kernel
def count_taken(table: FloatTable, items: Ints, sizes: Ints, capacity: int, uses: Floats) -> float:
    """Return the most value within the capacity. Adds 1 to `uses` for each item that gives it."""
    most = table[0, capacity]
    for rank in range(len(items)):
        if table[rank, capacity] > table[rank + 1, capacity]:
            uses[items[rank]] += 1
            capacity -= sizes[items[rank]]
    return most
