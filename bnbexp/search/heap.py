"""This module holds a binary heap in an array: the highest key comes first, and among equals the
highest rank.
"""

from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import Record, Rows


class Entry(Record):
    key: float
    rank: int


@inlined
def _before(key: float, rank: int, other: Entry) -> bool:
    other_key = other.key
    return (key > other_key) | ((key == other_key) & (rank > other.rank))


@inlined
def push(heap: Rows[Entry], size: int, key: float, rank: int) -> None:
    """Add to a heap that has `size` entries."""
    hole = size
    while hole > 0 and _before(key, rank, heap[(hole - 1) >> 1]):
        heap[hole] = heap[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    heap[hole].key, heap[hole].rank = key, rank


@inlined
def pop(heap: Rows[Entry], size: int) -> None:
    """Remove the first of `size` entries: sink its hole to a leaf, and push the last one there."""
    last = size - 1
    hole, child = 0, 1
    while child < last:
        right = heap[child + 1]
        child += int(_before(right.key, right.rank, heap[child]))
        if child == last:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    push(heap, hole, heap[last].key, heap[last].rank)
