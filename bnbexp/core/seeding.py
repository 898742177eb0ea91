"""Users' code may draw from the global generators. It then gets the same numbers on every run."""

import contextlib
import random
from collections.abc import Iterator

import numpy as np


@contextlib.contextmanager
def global_generators(seed: int) -> Iterator[None]:
    """Seed `np.random` and `random`, and put them back afterwards."""
    before = np.random.get_state(), random.getstate()
    np.random.seed([seed, 1])  # not the stream of `RandomState(seed)`, which a family gets too
    random.seed(seed)
    try:
        yield
    finally:
        np.random.set_state(before[0])
        random.setstate(before[1])
