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


def label_kinds(
    problem: Problem, kinds: Iterable[Kind], omit: Iterable[str] = ()
) -> dict[Kind, str]:
    """Distinct, but for the axes to omit. The proposal is `paper` where it faces only `tuned`."""
    kinds = list(dict.fromkeys(kinds))
    tuned = tuned_among(problem, kinds)
    labels = {kind: _label(problem, kind, tuned, set(omit)) for kind in kinds}
    ours = [kind for kind in labels if kind.choices]
    untuned = [kind for kind in ours if lacking(problem, kind, tuned) is None]
    if untuned == [proposed_kind(problem)] != ours and not problem.is_users:
        labels[untuned[0]] = "paper"
    return labels


def tuned_among(problem: Problem, kinds: Iterable[Kind]) -> dict[str, str]:
    """The tuned preset, in the latest edition from which an improvement is on."""
    places = [(list(problem.axes).index(each.axis), each.edition) for each in problem.improvements]
    used = [edition for k in kinds for place, edition in places if k.choices[place:][:1] == ("on",)]
    return problem.tuned(max(used, default=1))


def lacking(problem: Problem, kind: Kind, tuned: dict[str, str]) -> list[str] | None:
    """The preset's improvements that are off; None unless most are on."""
    choices = dict(zip(problem.axes, kind.choices, strict=True))
    switches = [axis for axis in problem.switches if axis in tuned]
    off = [axis for axis in switches if choices[axis] == "off"]
    return off if 2 * len(off) < len(switches) else None


def _label(problem: Problem, kind: Kind, tuned: dict[str, str], omit: set[str]) -> str:
    """A variant with most improvements on is named by how it differs from `tuned`."""
    if not kind.choices:
        return SOLVER_NAMES.get(kind.solver, kind.solver.replace("ortools-", "OR-Tools "))
    choices = dict(zip(problem.axes, kind.choices, strict=True))
    base = dict(zip(problem.axes, proposed_kind(problem).choices, strict=True))
    if lacking(problem, kind, tuned) is not None:
        head, base = "tuned", base | tuned
    else:
        named = {axis: choices[axis] for axis in problem.headline}
        head, base = " + ".join(named.values()), base | named
        for preset, settings in problem.presets.items():
            if all(choices[axis] == choice for axis, choice in settings.items()):
                head, base = f"{head}, {preset}", base | dict(settings)
    words = [_word_for(a, c) for a, c in choices.items() if c != base[a] and a not in omit]
    return ", ".join([head, *words])


def _word_for(axis: str, choice: str) -> str:
    if choice in SWITCH:
        return ("" if choice == "on" else "no ") + axis.replace("_", " ")
    if axis == "ties" or (choice.islower() and axis != "child_order"):
        return f"{choice} {axis.replace('_', ' ')}"
    return choice
