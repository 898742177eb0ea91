"""From the names that a user gives to a choice for every axis."""

import re
from collections.abc import Iterable, Mapping

from bnbexp.core.problem import EDITION, SWITCH, Choice, Problem, Variant, name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, unknown

PRESETS = ("paper", "tuned")


def find_preset(given: object) -> str:
    if str(given).lower() not in PRESETS:
        raise InputError(unknown("preset", given, PRESETS))
    return str(given).lower()


def find_choice(problem: Problem, axis: str, given: object, rules: Iterable[Rule] = ()) -> Choice:
    """Look a name up among the problem's choices and the user's rules, whatever its case."""
    if isinstance(given, Rule):
        if given.axis != axis or problem.name not in (given.problems or [problem.name]):
            served = " and ".join(given.problems) or "every problem"
            raise InputError(f"{given.describe()}, for {served}, is no {axis} for {problem.name}")
        return given
    if axis == "ties" and re.fullmatch(r"random-[1-9]\d{0,8}", str(given).lower()):
        return str(given).lower()  # with a seed; `random` has the seed 0
    if isinstance(given, bool):
        given = SWITCH[given]
    own = [r for r in rules if r.axis == axis and problem.name in (r.problems or [problem.name])]
    known = problem.axes.get(axis, ())
    choices = {name_of(choice).lower(): choice for choice in (*known, *own)}
    if str(given).lower() in choices:
        return choices[str(given).lower()]
    if reason := problem.objection({axis: str(given).upper()}):
        raise InputError(reason)
    if not known:
        raise InputError(unknown(f"axis for {problem.name}", axis, problem.axes))
    raise InputError(unknown(f"{axis} for {problem.name}", given, map(name_of, choices.values())))


def make_variant(
    problem: Problem, preset: str, chosen: Mapping[str, Choice], edition: int = EDITION
) -> Variant:
    """Fill in the axes that are left out from the preset, and refuse what has no meaning."""
    variant = {axis: choices[0] for axis, choices in problem.axes.items()} | dict(chosen)
    for axis, name in problem.tuned(edition).items() if preset == "tuned" else ():
        trial = variant | {axis: name if name in SWITCH else find_choice(problem, axis, name)}
        if axis not in chosen and not problem.objection(trial):
            variant = trial
    if reason := problem.objection(variant):
        raise InputError(reason)
    return variant
