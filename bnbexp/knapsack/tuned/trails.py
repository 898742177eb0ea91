"""How a state of a dynamic program remembers its choices, in one integer.

A trail holds the choices of the present block as bits, and above them the state's place at the
block's start. At the end of each block, the trails of all states are set aside.
"""

import numpy as np

from bnbexp.jit.kernels import Ints

BLOCK = 32


def end_block(trails: Ints, earlier: list[Ints]) -> None:
    earlier.append(trails.copy())
    trails[:] = np.arange(len(trails)) << BLOCK


def chosen_steps(trail: int, steps: int, earlier: list[Ints]) -> list[int]:
    """Those of the first `steps` at which the state's bit was set, the last one first."""
    chosen = []
    for step in range(steps - 1, -1, -1):
        if (trail >> (step % BLOCK)) & 1:
            chosen.append(step)
        if step and step % BLOCK == 0:
            trail = int(earlier[step // BLOCK - 1][trail >> BLOCK])
    return chosen
