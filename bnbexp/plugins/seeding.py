"""A user's rule may draw random numbers. A run then depends on its seed, and on nothing else."""

import contextlib
import hashlib
import random
from collections.abc import Iterator

import numpy as np

from bnbexp.core.seeding import global_generators
from bnbexp.jit import compiler
from bnbexp.jit.kernels import allocating
from bnbexp.search.model import Model


def prepare(model: Model) -> None:
    """Compile, off the clock."""
    if _draws_in_compiled_code(model):
        compiler.compiled(_seed_generators, 0)


@contextlib.contextmanager
def seeded(model: Model, seed: int, nodes: int) -> Iterator[None]:
    """Call it in the thread that searches: Numba has generators of its own in each."""
    if not model.plain_steps and not _draws_in_compiled_code(model):
        yield
        return
    text = f"{model.instance.seed_text} {seed} {nodes}"
    number = int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])
    with global_generators(number):
        if _draws_in_compiled_code(model):
            compiler.compiled(_seed_generators, 0)(number)
        yield


def _draws_in_compiled_code(model: Model) -> bool:
    return any(rule.may_draw for rule in model.compiled_rules)


@allocating
def _seed_generators(seed: int) -> None:
    np.random.seed(seed)
    random.seed(seed)
