"""This module implements `ties: authors`.

Their queue is Python's heapq, with a comparison that is true on a tie.
"""

from bnbexp.jit.kernels import inlined
from bnbexp.jit.records import Rows
from bnbexp.search.heap import Entry
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree


def attach(model: Model) -> None:
    queueing = model.steps.queueing[0]
    model.steps.slots |= {"push": queueing.push, "pop": queueing.pop}
    model.steps.add_on_tree("push", push_as_heapq)
    model.steps.add_on_tree("pop", pop_as_heapq)


@inlined
def push_as_heapq(tree: Tree) -> float:
    last = tree.progress[0].frontier_size
    _rise(tree.frontier, last, tree.frontier[last].key, tree.frontier[last].rank)
    return 0.0


@inlined
def pop_as_heapq(tree: Tree) -> float:
    """The hole sinks to a leaf, to the left on a tie, and the last entry rises from there."""
    heap, last = tree.frontier, tree.progress[0].frontier_size - 1
    hole, child = 0, 1
    while child < last:
        if child + 1 < last and heap[child + 1].key > heap[child].key:
            child += 1
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    _rise(heap, hole, heap[last].key, heap[last].rank)
    return 0.0


@inlined
def _rise(heap: Rows[Entry], hole: int, key: float, rank: int) -> None:
    while hole > 0 and key >= heap[(hole - 1) // 2].key:
        heap[hole] = heap[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap[hole].key, heap[hole].rank = key, rank
