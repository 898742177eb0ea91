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
    _point_to(model, tree)
    link_steps(model, interpreted)
    if interpreted:
        return _interpret
    entry = Signature(compiler.address(Step(loop.search, tree), 0))
    return lambda tree: int(entry(id(tree)))


def link_steps(model: Model, interpreted: bool) -> None:
    known: dict[int, int] = {}
    for slot, step in _our_steps(model):
        if interpreted:
            slot.code, slot.data = INTERPRETED, id(step)
        else:
            slot.code = compiler.address(step, compiler.layout(step.data, known))
            slot.data = id(step.data)
    for name, function in model.steps.plain.items():
        model.steps.slot(name).code = model.steps.address_of(function, model.timer.errors)
    model.guard.link(interpreted)


def pieces(model: Model, tree: Tree) -> list[compiler.Piece]:
    """The loop, which is slowest to compile, and our own steps."""
    _point_to(model, tree)
    steps = [compiler.step_piece(step, compiler.layout(step.data)) for _, step in _our_steps(model)]
    return [compiler.step_piece(Step(loop.search, tree), 0), *steps]


def _our_steps(model: Model) -> list[tuple[Call, Step]]:
    steps, theirs = model.steps, (*model.steps.plain, *model.guard.compiled)
    return steps.helpers + [(steps.slot(name), steps[name]) for name in steps if name not in theirs]


def _point_to(model: Model, tree: Tree) -> None:
    for name in model.steps.on_tree:
        model.steps[name] = model.steps[name]._replace(data=tree)


def _interpret(tree: Tree) -> int:
    with np.errstate(all="ignore"):  # as in compiled code
        return loop.search(tree)
