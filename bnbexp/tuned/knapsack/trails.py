"""This module defines how a state of a dynamic program remembers its choices, in one integer.

A trail holds the choices of the present block as bits. At the end of each block, the trails of all
states are set aside in an archive, and each starts again with its place there, above those bits.
"""

from bnbexp.jit.kernels import Ints, kernel

BLOCK = 32


@kernel
def end_block(trails: Ints, archive: Ints, used: int) -> int:
    """Returns how much of the archive is then used."""
    for state in range(len(trails)):
        archive[used + state] = trails[state]
        trails[state] = (used + state) << BLOCK
    return used + len(trails)


def chosen_steps(trail: int, steps: int, archive: Ints) -> list[int]:
    """Return those of the first `steps` at which the state's bit was set, the last one first."""
    chosen = []
    for block in range((steps - 1) // BLOCK, -1, -1):
        bits = int(trail) % 2**BLOCK
        while bits:
            highest = bits.bit_length() - 1
            chosen.append(block * BLOCK + highest)
            bits -= 1 << highest
        if block:
            trail = int(archive[trail >> BLOCK])
    return chosen
