"""Puts the addresses of a model's steps where the loop finds them."""

from collections.abc import Callable

import numpy as np

from bnbexp.jit import compiler
from bnbexp.jit.calls import INTERPRETED, Signature, Step
from bnbexp.jit.records import as_array
from bnbexp.search import loop, own_rules
from bnbexp.search.model import STEPS, Model
from bnbexp.search.tree import Tree


def link(model: Model, tree: Tree, interpreted: bool) -> Callable[[Tree], int]:
    """Compile what this process lacks, and return the loop. InputError if a user's rule fails."""
    table = as_array(tree.steps).view(np.int64).reshape(-1, 2)
    if interpreted:
        for name, step in model.steps.items():
            table[STEPS.index(name)] = INTERPRETED, id(step)
        for target, step in model.helpers:
            target.code, target.data = INTERPRETED, id(step)
        return _interpret
    known: dict[int, int] = {}
    for target, step in model.helpers:
        target.code = compiler.address(step, compiler.layout(step.data, known))
        target.data = id(step.data)
    for name, step in model.steps.items():
        shape = compiler.layout(step.data, known)
        if own_rules.is_own(model, name):
            code = own_rules.address(model, name, shape)
        else:
            code = compiler.address(step, shape)
        table[STEPS.index(name)] = code, id(step.data)
    entry = Signature(compiler.address(Step(loop.search, tree), 0))
    return lambda tree: int(entry(id(tree)))


def uncompiled(model: Model, tree: Tree) -> list[tuple[Step, compiler.Layout]]:
    """Those of our own steps that are not in the cache. The slowest to compile come first."""
    steps = [step for _, step in model.helpers]
    steps += [step for name, step in model.steps.items() if not own_rules.is_own(model, name)]
    needed = [(Step(loop.search, tree), 0), *((step, compiler.layout(step.data)) for step in steps)]
    return [need for need in needed if not compiler.is_ready(*need)]


def _interpret(tree: Tree) -> int:
    with np.errstate(all="ignore"):  # as in compiled code
        return loop.search(tree)
