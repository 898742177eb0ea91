"""Puts the addresses of a model's steps where the loop finds them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bnbexp.jit import compiler
from bnbexp.jit.calls import INTERPRETED, Callback, Signature, Step
from bnbexp.plugins import own_rules
from bnbexp.search import loop
from bnbexp.search.model import Model
from bnbexp.search.tree import Tree


def link(model: Model, tree: Tree, interpreted: bool) -> Callable[[Tree], int]:
    """Compile what this process lacks, and return the loop. InputError if a user's rule fails."""
    _point_to(model, tree)
    _link_steps(model, tree.steps[0], interpreted)
    if model.shadow:
        _link_steps(model.shadow, model.shadow.calls, interpreted)
    if interpreted:
        return _interpret
    entry = Signature(compiler.address(Step(loop.search, tree), 0))
    return lambda tree: int(entry(id(tree)))


def _point_to(model: Model, tree: Tree) -> None:
    for name in model.on_tree:
        model.steps[name] = model.steps[name]._replace(data=tree)


def _link_steps(model: Model, calls: Any, interpreted: bool) -> None:
    known: dict[int, int] = {}

    def address(step: Step, name: str = "") -> tuple[int, int]:
        if interpreted:
            return INTERPRETED, id(step)
        shape = compiler.layout(step.data, known)
        if own_rules.is_own(model, name):
            return own_rules.address(model, name, shape), id(step.data)
        return compiler.address(step, shape), id(step.data)

    for target, step in model.helpers:
        target.code, target.data = address(step)
    for name, step in model.steps.items():
        if name not in model.plain_steps:
            calls[name] = address(step, name)
    for name, function in model.plain_steps.items():
        model.callbacks.append(Callback(function, model.timer.errors))
        calls[name] = model.callbacks[-1].code, 0


def uncompiled(model: Model, tree: Tree) -> list[tuple[Step, compiler.Layout]]:
    """Those of our own steps that are not in the cache. The slowest to compile come first."""
    _point_to(model, tree)
    steps = [step for _, step in model.helpers]
    steps += [step for name, step in model.steps.items() if not own_rules.is_own(model, name)]
    needed = [(Step(loop.search, tree), 0), *((step, compiler.layout(step.data)) for step in steps)]
    return [need for need in needed if not compiler.is_ready(*need)]


def _interpret(tree: Tree) -> int:
    with np.errstate(all="ignore"):  # as in compiled code
        return loop.search(tree)
