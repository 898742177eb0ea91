"""Which profiles are taken: a hash table with open addressing, whose slots hold node + 1."""

from bnbexp.jit.compiler import Ints, kernel

_MASK = 2**31 - 1


@kernel
def claim(keys: Ints, slots: Ints, node: int) -> bool:
    """Enter a node under its key, unless another node has that key."""
    code = 0
    for part in keys[node]:
        code = ((code + ((part ^ (part >> 31)) & _MASK)) * 1_664_525_371) & (2**62 - 1)
        code = (code ^ (code >> 29)) & _MASK
    slot = code & (len(slots) - 1)
    while slots[slot]:
        if _same(keys[slots[slot] - 1], keys[node]):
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
