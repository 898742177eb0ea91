"""Names for variants."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from bnbexp.config.grid import OWN_SOLVER
from bnbexp.core.problem import SWITCH, Problem, name_of

SOLVER_NAMES = {"scip-plain": "plain SCIP", "scip": "SCIP", "cp-sat": "CP-SAT"} | {
    "scip-strong": "SCIP, strong model",
    "cp-sat-strong": "CP-SAT, strong model",
}


class Kind(NamedTuple):
    """A solver, and for our own a choice on each axis."""

    solver: str
    choices: tuple[str, ...]


def kind_of(problem: Problem, row: Mapping[str, Any]) -> Kind:
    if row["solver"] != OWN_SOLVER:
        return Kind(row["solver"], ())
    titles = {title.partition("(")[0]: title for title in (row.get("parameters") or "").split("; ")}
    names = [row.get(axis) or name_of(known[0]) for axis, known in problem.axes.items()]
    return Kind(OWN_SOLVER, tuple(titles.get(name, name) for name in names))


def proposed_kind(problem: Problem) -> Kind:
    return Kind(OWN_SOLVER, tuple(name_of(known[0]) for known in problem.axes.values()))


def label_kinds(problem: Problem, kinds: Iterable[Kind]) -> dict[Kind, str]:
    """Distinct labels. The proposal is called `paper` where it stands alone against `tuned`."""
    kinds = list(dict.fromkeys(kinds))
    tuned = problem.tuned(_edition(problem, kinds))
    labels = {kind: _label(problem, kind, tuned) for kind in kinds}
    ours = [kind for kind in labels if kind.choices]
    untuned = [kind for kind in ours if not labels[kind].startswith("tuned")]
    if untuned == [proposed_kind(problem)] != ours and not problem.is_users:
        labels[untuned[0]] = "paper"
    return labels


def _edition(problem: Problem, kinds: list[Kind]) -> int:
    """Of the tuned preset: the latest from which an improvement is on."""
    places = [(list(problem.axes).index(each.axis), each.edition) for each in problem.improvements]
    used = [edition for place, edition in places for k in kinds if k.choices[place:][:1] == ("on",)]
    return max(used, default=1)


def _label(problem: Problem, kind: Kind, tuned: dict[str, str]) -> str:
    """A variant with most improvements on is named by how it differs from `tuned`."""
    if not kind.choices:
        return SOLVER_NAMES.get(kind.solver, kind.solver.replace("ortools-", "OR-Tools "))
    choices = dict(zip(problem.axes, kind.choices, strict=True))
    base = dict(zip(problem.axes, proposed_kind(problem).choices, strict=True))
    switches = [choices[axis] for axis in problem.switches if axis in tuned]
    if 2 * switches.count("on") > len(switches):
        head, base = "tuned", base | tuned
    else:
        named = {axis: choices[axis] for axis in problem.headline}
        head, base = " + ".join(named.values()), base | named
        for preset, settings in problem.presets.items():
            if all(choices[axis] == choice for axis, choice in settings.items()):
                head, base = f"{head}, {preset}", base | dict(settings)
    return ", ".join([head, *(word_for(a, c) for a, c in choices.items() if c != base[a])])


def word_for(axis: str, choice: str) -> str:
    if choice in SWITCH:
        return ("" if choice == "on" else "no ") + axis.replace("_", " ")
    if axis == "ties" or (choice.islower() and axis != "child_order"):
        return f"{choice} {axis.replace('_', ' ')}"
    return choice
