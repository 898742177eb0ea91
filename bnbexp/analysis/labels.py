"""Names for variants, from the axes on which an experiment's runs differ."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from bnbexp.experiment.grid import OWN_SOLVER
from bnbexp.search.problem import SWITCH, Problem, name_of

SOLVER_NAMES = {"scip-plain": "plain SCIP", "scip": "SCIP", "cp-sat": "CP-SAT"}


class Kind(NamedTuple):
    """A solver, and for our own a choice on each axis."""

    solver: str
    choices: tuple[str, ...]


def kind_of(problem: Problem, row: Mapping[str, Any]) -> Kind:
    if row["solver"] != OWN_SOLVER:
        return Kind(row["solver"], ())
    return Kind(OWN_SOLVER, tuple(row.get(a) or name_of(c[0]) for a, c in problem.axes.items()))


def proposed_kind(problem: Problem) -> Kind:
    return Kind(OWN_SOLVER, tuple(name_of(known[0]) for known in problem.axes.values()))


def label_kinds(problem: Problem, kinds: Iterable[Kind]) -> dict[Kind, str]:
    """Distinct labels. A variant with improvements is named after its distance from `tuned`."""
    kinds = list(dict.fromkeys(kinds))
    own = {k: dict(zip(problem.axes, k.choices, strict=True)) for k in kinds if k.choices}
    paper = dict(zip(problem.axes, proposed_kind(problem).choices, strict=True))
    tuned = paper | dict(problem.tuned)
    switches = [axis for axis, known in problem.axes.items() if known == SWITCH]
    near_tuned = {
        k for k, c in own.items() if 2 * sum(c[a] == "on" for a in switches) > len(switches)
    }
    plain = [choices for kind, choices in own.items() if kind not in near_tuned]
    varied = [axis for axis in problem.axes if any(c[axis] != paper[axis] for c in plain)]
    named = [axis for axis in varied if paper[axis].isupper()]

    def label(kind: Kind) -> str:
        if kind not in own:
            return SOLVER_NAMES.get(kind.solver, kind.solver)
        choices, base = own[kind], tuned if kind in near_tuned else paper
        shown = [] if kind in near_tuned else named
        head = " + ".join(choices[axis] for axis in shown)
        others = [a for a in problem.axes if a not in shown and choices[a] != base[a]]
        words = [_word(axis, choices[axis]) for axis in others]
        return ", ".join([head or ("tuned" if kind in near_tuned else "paper"), *words])

    return {kind: label(kind) for kind in kinds}


def _word(axis: str, choice: str) -> str:
    if choice in SWITCH:
        return ("" if choice == "on" else "no ") + axis.replace("_", " ")
    return f"{choice} ties" if axis == "ties" else choice
