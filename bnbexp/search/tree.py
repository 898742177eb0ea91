"""This module holds the arrays that hold a search between two slices of the loop."""

from typing import Any, NamedTuple

import numpy as np

from bnbexp.jit.kernels import Floats, Ints
from bnbexp.jit.records import Int32, Record, Rows
from bnbexp.search.heap import Entry
from bnbexp.search.state import Exchange, Ledger, Metrics, Progress, Settings
from bnbexp.search.steps import Queueing, Steps, Wiring

_FIRST_SIZE = 512
_MAX_NODES = 2**30  # node numbers are 32-bit
_MAX_FIRST_CELLS = 100_000


class TreeNode(Record):
    bound: float
    parent: Int32
    fixes: Int32  # the item that this node fixes,
    choice: Int32  # and to what
    branch: Int32  # the item that its children fix
    depth: Int32
    left_turns: Int32
    open: bool


class Suspended(Record):
    """This is a child that was bounded but not opened. A tighter tolerance brings it back."""

    bound: float
    parent: Int32
    choice: Int32
    held: bool  # back by its profile; else it was within tolerance already


UNUSED, LEAF, FORK = range(3)


class TrieEntry(Record):
    above: int
    cell: int
    node: Int32  # of a leaf
    kind: Int32


PRUNED, WITHIN_TOLERANCE, HELD, OPENED = range(4)  # a child's fate


class Made(Record):
    """This is a child, as the trace keeps it."""

    bound: float
    value: float
    incumbent: float
    nodes: int  # the count at which its parent was selected
    parent: Int32
    order: Int32
    item: Int32
    choice: Int32
    depth: Int32
    fate: Int32


class Tree(NamedTuple):
    settings: Rows[Settings]
    progress: Rows[Progress]
    metrics: Rows[Metrics]
    exchange: Exchange
    steps: Rows[Steps]
    queueing: Rows[Queueing]
    nodes: Rows[TreeNode]
    warm_starts: Floats  # a row a node
    keys: Ints  # a row a node: its depth and profile
    slots: Ints  # a hash table of the nodes, by key
    trie: Rows[TrieEntry]  # in its place, where profiles need only be near
    frontier: Rows[Entry]  # open nodes by the selection rule
    bounds: Rows[Entry]  # open nodes by bound, cleaned lazily; empty if the frontier says the same
    suspended: Rows[Suspended]
    trace: Rows[Made]  # the first children, as many as it has room for


_HASHED = ("slots", "trie")
_BY_NODE = ("nodes", "warm_starts", "keys", *_HASHED, "frontier", "bounds")


def new_tree(ledger: Ledger, steps: Wiring, best_first: bool, trace_rows: int) -> Tree:
    exchange = ledger.exchange
    key_width = len(exchange.profile) and len(exchange.profile) + 1
    size = _FIRST_SIZE if key_width * _FIRST_SIZE < _MAX_FIRST_CELLS else 8
    return Tree(
        *ledger,
        steps.calls,
        steps.queueing,
        TreeNode.empty(size),
        np.empty((size, len(exchange.warm_start))),
        np.empty((size, key_width), np.int64),
        np.zeros(2 * size if key_width and not len(exchange.radii) else 0, np.int64),
        TrieEntry.new(2 * size * len(exchange.radii)),
        Entry.empty(size),
        Entry.empty(0 if best_first else size),
        Suspended.empty(_FIRST_SIZE),
        Made.empty(trace_rows),
    )


def size_of(tree: Tree, names: tuple[str, ...] = (*_BY_NODE, "suspended")) -> int:
    return sum(getattr(tree, name).nbytes for name in names)


def full_arrays(tree: Tree) -> tuple[str, ...]:
    return _BY_NODE if tree.progress[0].opened == len(tree.nodes) else ("suspended",)


def grown(tree: Tree, memory: float) -> Tree | None:
    """Return the tree with its full arrays doubled, or None if it would then
    pass `memory` bytes.
    """
    names = full_arrays(tree)
    if size_of(tree) + size_of(tree, names) > memory or len(tree.nodes) >= _MAX_NODES:
        return None
    try:
        larger: dict[str, Any] = {
            name: (_cleared if name in _HASHED else _doubled)(getattr(tree, name)) for name in names
        }
    except MemoryError:
        return None
    tree.progress[0].rehash |= "slots" in larger
    return tree._replace(**larger)


def forget_profiles(tree: Tree) -> None:
    for name in _HASHED:
        getattr(tree, name).view(np.uint8)[:] = 0
    tree.progress[0].first_keyed = tree.progress[0].opened


def _cleared(array: Any) -> Any:
    return np.zeros(2 * len(array), array.dtype)


def _doubled(array: Any) -> Any:
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger.view(np.uint8)[: len(array.view(np.uint8))] = array.view(np.uint8)  # bytes copy faster
    return larger
