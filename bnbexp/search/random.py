"""Pseudo-random numbers for kernels: the same on every machine, and with no hidden state."""

from bnbexp.jit.compiler import inlined


@inlined
def draw(seed: int, below: int) -> tuple[int, int]:
    """The next seed, and a number in [0, below). This is Park and Miller's generator."""
    seed = (seed * 48_271 + 1) % (2**31 - 1)
    return seed, (seed * below) >> 31
