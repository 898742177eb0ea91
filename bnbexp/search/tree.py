"""The arrays that hold a search between two slices of the loop."""

from typing import NamedTuple

import numpy as np

from bnbexp.jit.compiler import Floats, Ints, Records, record
from bnbexp.search.heap import ENTRY

NODE = record(
    bound=np.float64,
    parent=np.int32,
    fixes=np.int32,  # the item that this node fixes,
    choice=np.int32,  # and to what
    branch=np.int32,  # the item that its children fix
    depth=np.int32,
    left_turns=np.int32,
    open=np.bool_,
)
# A child that was relaxed but not opened: held back by its profile, or already within tolerance.
ASIDE = record(bound=np.float64, parent=np.int32, choice=np.int16, held=np.bool_)
STATE = record(
    # Settings
    sign=np.float64,  # -1 if the problem maximises
    factor=np.float64,  # alpha, or 1 + epsilon
    width=np.int64,  # choices for an item
    left_choices=np.int64,  # the choices below this one are left turns
    selection=np.int64,
    branching=np.int64,
    ties=np.int64,  # 1 for the newest node, -1 for the oldest
    reverse=np.bool_,
    early_pruning=np.bool_,
    polish=np.int64,  # the address of a helper, or 0
    tighten=np.int64,
    node_limit=np.int64,
    # Progress
    incumbent=np.float64,
    target=np.float64,  # a bound from here up is within tolerance of the incumbent
    parent=np.int64,
    entered=np.int64,  # the node whose fixings the problem holds
    children_left=np.int64,
    returning=np.int64,  # the first entries of `aside` wait to be tried again
    first_keyed=np.int64,  # nodes before this one had their profiles under another epsilon
    rehash=np.bool_,
    next_polish=np.int64,  # the node count from which the next child is polished
    # Entries in use
    opened=np.int64,
    frontier_size=np.int64,
    bounds_size=np.int64,
    aside_size=np.int64,
    # Metrics
    nodes=np.int64,
    depth=np.int64,
    left_turns=np.int64,
    held=np.int64,
    found_at=np.int64,
)
_FIRST_SIZE = 512
_MAX_NODES = 2**30  # node numbers are 32-bit


class Tree(NamedTuple):
    state: Records
    nodes: Records
    notes: Floats  # a row a node, for the problem's own use
    keys: Ints  # a row a node: its depth and profile
    slots: Ints  # a hash table of the nodes, by key
    frontier: Records  # open nodes by the selection rule
    bounds: Records  # open nodes by bound, cleaned lazily; empty where the frontier says the same
    aside: Records


def new_tree(note_width: int, key_width: int, best_first: bool) -> Tree:
    return Tree(
        np.zeros(1, STATE),
        np.empty(_FIRST_SIZE, NODE),
        np.empty((_FIRST_SIZE, note_width)),
        np.empty((_FIRST_SIZE, key_width), np.int64),
        np.zeros(2 * _FIRST_SIZE if key_width else 0, np.int64),
        np.empty(_FIRST_SIZE, ENTRY),
        np.empty(0 if best_first else _FIRST_SIZE, ENTRY),
        np.empty(_FIRST_SIZE, ASIDE),
    )


def grown(tree: Tree, memory: float) -> Tree | None:
    """The tree with its full arrays doubled, or None if it would then pass `memory` bytes."""
    state = tree.state[0]
    if state.opened == len(tree.nodes):
        names = ["nodes", "notes", "keys", "slots", "frontier", "bounds"]
    else:
        names = ["aside"]
    full = {name: getattr(tree, name) for name in names}
    needed = sum(array.nbytes for array in (*tree, *full.values()))
    if needed > memory or state.opened >= _MAX_NODES:
        return None
    try:
        tree = tree._replace(**{name: _doubled(array) for name, array in full.items()})
    except MemoryError:
        return None
    if "slots" in names:
        tree.slots[:], state.rehash = 0, len(tree.slots) > 0
    return tree


def _doubled(array: Records) -> Records:
    larger = np.empty((2 * len(array), *array.shape[1:]), array.dtype)
    larger.view(np.uint8)[: len(array.view(np.uint8))] = array.view(np.uint8)  # bytes copy faster
    return larger
