"""A user's rule may draw random numbers. A run then depends on its seed, and on nothing else."""

import hashlib
import random
from collections.abc import Callable

import numpy as np

from bnbexp.core.seeding import global_generators
from bnbexp.core.status import Status
from bnbexp.jit import compiler
from bnbexp.jit.kernels import allocating
from bnbexp.search.model import Model


def prepare() -> Callable[[int], None]:
    return compiler.compiled(_seed_generators)


def seeded(model: Model, seed: int, for_numba: bool, work: Callable[[], Status]) -> Status:
    """Call it in the thread that searches: Numba has generators of its own in each."""
    text = f"{model.instance.seed_text} {seed} {model.ledger.metrics[0].nodes}"
    number = int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])
    with global_generators(number):
        if for_numba:
            prepare()(number)
        return work()


@allocating
def _seed_generators(seed: int) -> None:
    np.random.seed(seed)
    random.seed(seed)
