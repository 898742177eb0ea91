"""Puts the addresses of a model's steps where the loop finds them."""

from collections.abc import Callable

import numpy as np

from bnbexp.jit import compiler
from bnbexp.jit.calls import INTERPRETED, Call, Signature, Step
from bnbexp.search import loop
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree


def link(model: Model, tree: Tree, interpreted: bool) -> Callable[[Tree], int]:
    """Compile what this process lacks, and return the loop. InputError if a user's rule fails."""
    link_steps(model, tree, interpreted)
    if interpreted:
        return _interpret
    entry = Signature(compiler.address(Step(loop.search, tree), 0))
    return lambda tree: int(entry(id(tree)))


def link_steps(model: Model, tree: Tree | None, interpreted: bool) -> None:
    known: dict[int, int] = {}
    model.steps.linked = _our_steps(model, tree)
    for slot, step in model.steps.linked:
        if interpreted:
            slot.code, slot.data = INTERPRETED, id(step)
        else:
            slot.code = compiler.address(step, compiler.layout(step.data, known))
            slot.data = id(step.data)
    for name, function in model.steps.plain.items():
        model.steps.slot(name).code = model.steps.address_of(function, model.timer.errors)
    model.guard.link(interpreted)


def pieces(model: Model, tree: Tree) -> list[compiler.Piece]:
    """Return the loop, which is slowest to compile, and our own steps."""
    steps = [step for _, step in _our_steps(model, tree)]
    ours = [compiler.step_piece(step, compiler.layout(step.data)) for step in steps]
    return [compiler.step_piece(Step(loop.search, tree), 0), *ours]


def _our_steps(model: Model, tree: Tree | None) -> list[tuple[Call, Step]]:
    steps, theirs = model.steps, (*model.steps.plain, *model.guard.compiled)
    return steps.helpers + [
        (steps.slot(name), step._replace(data=tree) if tree and name in steps.on_tree else step)
        for name, step in steps.items()
        if name not in theirs
    ]


def _interpret(tree: Tree) -> int:
    with np.errstate(all="ignore"):  # as in compiled code
        return loop.search(tree)
