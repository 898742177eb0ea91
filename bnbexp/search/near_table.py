"""This module finds an opened node whose profile is near a new one in each coordinate.

A coordinate is cut into cells one longer than its radius. So a near profile lies in the same or the
next cell in each, and no two opened nodes share all their cells. The cells of a level's nodes form
a trie, which is kept in a hash table. At each of its m steps, a search follows the three cells or
fewer that are within reach. It meets at most 3^m nodes, however large the level. A branch of the
trie ends in a leaf as soon as it has one node only.
"""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import Ints, copy_into, inlined, kernel
from bnbexp.jit.records import Rows
from bnbexp.search.random import scramble
from bnbexp.search.tree import FORK, LEAF, UNUSED, Tree, TrieEntry

_PRIME = 1_000_003


@inlined
def has_a_neighbour(tree: Tree) -> float:
    """Return 1 if the child in hand has one. If not, it is entered, since it will be opened."""
    child, progress, radii = tree.exchange.child[0], tree.progress[0], tree.exchange.radii
    if progress.rehash:
        for node in range(progress.first_keyed, progress.opened):
            _enter(tree.trie, tree.keys, radii, node)
        progress.rehash = False
    call(tree.steps[0].profile)
    tree.keys[child.order, 0] = child.depth
    copy_into(tree.keys[child.order, 1:], tree.exchange.profile)
    if _search(tree.trie, tree.keys, radii, child.order):
        return 1.0
    _enter(tree.trie, tree.keys, radii, child.order)
    return 0.0


@kernel
def _search(trie: Rows[TrieEntry], keys: Ints, radii: Ints, node: int) -> bool:
    """`cell` is the next to try below the entry `above`, in the coordinate `axis`."""
    profile, above, axis = keys[node, 1:], _top(keys, node), 0
    cell = _cell(profile[0] - radii[0], radii[0])
    while True:
        if cell > _cell(profile[axis] + radii[axis], radii[axis]):
            if axis == 0:
                return False
            above, axis, cell = trie[above].above, axis - 1, trie[above].cell + 1
            continue
        slot = _slot(trie, above, cell)
        if trie[slot].kind == FORK:
            above, axis = slot, axis + 1
            cell = _cell(profile[axis] - radii[axis], radii[axis])
        elif trie[slot].kind == LEAF and _are_near(profile, keys[trie[slot].node, 1:], radii):
            return True
        else:
            cell += 1


@kernel
def _enter(trie: Rows[TrieEntry], keys: Ints, radii: Ints, node: int) -> None:
    above = _top(keys, node)
    for axis in range(len(radii)):
        cell = _cell(keys[node, 1 + axis], radii[axis])
        slot = _slot(trie, above, cell)
        if trie[slot].kind == UNUSED:
            _make_leaf(trie[slot], above, cell, node)
            return
        if trie[slot].kind == LEAF and axis + 1 < len(radii):  # its node moves a step down
            other = trie[slot].node + 0
            its_cell = _cell(keys[other, 2 + axis], radii[axis + 1])
            _make_leaf(trie[_slot(trie, slot, its_cell)], slot, its_cell, other)
            trie[slot].kind = FORK
        above = slot


@inlined
def _make_leaf(entry: TrieEntry, above: int, cell: int, node: int) -> None:
    entry.kind, entry.above, entry.cell, entry.node = LEAF, above, cell, node


@inlined
def _top(keys: Ints, node: int) -> int:
    """Return what stands above a level's first entries. It is negative, unlike any slot."""
    return -1 - keys[node, 0]


@inlined
def _cell(coordinate: int, radius: int) -> int:
    return coordinate // (radius + 1)


@inlined
def _slot(trie: Rows[TrieEntry], above: int, cell: int) -> int:
    """Return where this entry is, or would be."""
    slot = (scramble(above * _PRIME + cell) * len(trie)) >> 31
    while trie[slot].kind != UNUSED and (trie[slot].above != above or trie[slot].cell != cell):
        slot = slot + 1 if slot + 1 < len(trie) else 0
    return slot


@inlined
def _are_near(first: Ints, second: Ints, radii: Ints) -> bool:
    for axis in range(len(radii)):
        if abs(first[axis] - second[axis]) > radii[axis]:
            return False
    return True
