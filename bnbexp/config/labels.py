"""This module holds short names for variants. They are worked out once, when a study is planned."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from bnbexp.core.problem import SWITCH, Problem, name_of

SOLVER_NAMES = {"scip-plain": "plain SCIP", "scip": "SCIP", "cp-sat": "CP-SAT"} | {
    "scip-strong": "SCIP, strong model",
    "cp-sat-strong": "CP-SAT, strong model",
}

Choices = Mapping[str, str]  # by axis


class Naming(NamedTuple):
    """This holds what the names depend on."""

    usual: Choices  # the paper's proposal
    headline: tuple[str, ...]  # the axes whose choices are always named
    tuned: Choices  # where the tuned preset departs from the proposal
    presets: Mapping[str, Choices] = {}  # likewise, for the other presets


def naming_of(problem: Problem) -> Naming:
    usual = {axis: name_of(choices[0]) for axis, choices in problem.axes.items()}
    return Naming(usual, problem.headline, problem.tuned(), problem.presets)


def labels_of(naming: Naming, variants: Sequence[tuple[str, Choices]]) -> list[str]:
    """Name each solver with its choices. The proposal is `paper` where it faces only `tuned`."""
    labels = [_label(naming, *variant) for variant in variants]
    ours = {label for label, (_, choices) in zip(labels, variants, strict=True) if choices}
    untuned = {label for label in ours if not label.startswith("tuned")}
    proposal = _label(naming, "", naming.usual)
    if untuned == {proposal} != ours:
        return ["paper" if label == proposal else label for label in labels]
    return labels


def _label(naming: Naming, solver: str, choices: Choices) -> str:
    """A variant with most improvements on is named by how it differs from `tuned`."""
    if not choices:
        return SOLVER_NAMES.get(solver, solver.replace("ortools-", "OR-Tools "))
    switches = [choices[axis] for axis, choice in naming.tuned.items() if choice == "on"]
    if switches.count("on") > switches.count("off"):
        head, base = "tuned", {**naming.usual, **naming.tuned}
    else:
        named = {axis: choices[axis] for axis in naming.headline}
        head, base = " + ".join(named.values()), {**naming.usual, **named}
        for preset, settings in naming.presets.items():
            if settings.items() <= choices.items():
                head, base = f"{head}, {preset}", {**base, **settings}
    words = [word_for(axis, choices[axis]) for axis in base if choices[axis] != base[axis]]
    return ", ".join([head, *words])


def word_for(axis: str, choice: str) -> str:
    if choice in SWITCH:
        return ("" if choice == "on" else "no ") + axis.replace("_", " ")
    if axis == "ties" or (choice.islower() and axis != "child_order"):
        return f"{choice} {axis.replace('_', ' ')}"
    return choice
