"""This module keeps the taken profiles in a hash table, whose slots hold node + 1."""

from bnbexp.jit.calls import call
from bnbexp.jit.kernels import Ints, copy_into, inlined, kernel
from bnbexp.search.tree import Tree

_MASK = 2**31 - 1


@inlined
def is_taken(tree: Tree) -> float:
    """Return 1 if a node of its level has the profile of the child in hand.

    If none has, it now does.
    """
    child, progress = tree.exchange.child[0], tree.progress[0]
    if progress.rehash:
        for node in range(progress.first_keyed, progress.opened):
            if tree.keys[node, 0] >= 0:
                _claim(tree.keys, tree.slots, node)
        progress.rehash = False
    key, has_profile = tree.keys[child.order], call(tree.steps[0].profile) == 1
    key[0] = child.depth if has_profile else -1
    copy_into(key[1:], tree.exchange.profile)
    return 1.0 if has_profile and not _claim(tree.keys, tree.slots, child.order) else 0.0


@kernel
def _claim(keys: Ints, slots: Ints, node: int) -> bool:
    """Enter a node under its key, unless another node has that key."""
    code = 0
    for part in keys[node]:
        code = ((code + ((part ^ (part >> 31)) & _MASK)) * 1_664_525_371) & (2**62 - 1)
        code = (code ^ (code >> 29)) & _MASK
    slot = code & (len(slots) - 1)
    while slots[slot]:
        if slots[slot] - 1 != node and _same(keys[slots[slot] - 1], keys[node]):
            return False
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = node + 1
    return True


@kernel
def _same(first: Ints, second: Ints) -> bool:
    for index in range(len(first)):
        if first[index] != second[index]:
            return False
    return True
