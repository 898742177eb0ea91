"""This module holds pseudo-random numbers for kernels: the same on every machine, and with no
hidden state.
"""

from bnbexp.jit.kernels import inlined


@inlined
def draw(seed: int, below: int) -> tuple[int, int]:
    """Return the next seed, and a number in [0, below). This is Park and Miller's generator."""
    seed = (seed * 48_271 + 1) % (2**31 - 1)
    return seed, (seed * below) >> 31


@inlined
def scramble(number: int) -> int:
    """Return a hash of 31 bits, in which neighbours are unrelated."""
    for _ in range(3):
        number = (((number ^ (number >> 15)) & (2**31 - 1)) * 1_664_525_371 + 1) & (2**31 - 1)
    return number
