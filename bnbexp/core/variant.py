"""This module goes from the names that a user gives to a choice for every axis."""

import ast
import re
from collections.abc import Iterable, Mapping
from typing import Any

from bnbexp.core.problem import SWITCH, Choice, Problem, Variant, name_of
from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, unknown

PRESETS = ("paper", "tuned")


def find_preset(problem: Problem, given: object) -> str:
    known = (*PRESETS, *problem.presets)
    if str(given).lower() not in known:
        raise InputError(unknown("preset", given, known))
    if str(given).lower() == "tuned" and not (problem.improvements or problem.is_users):
        raise InputError("the preset tuned needs the package bnbexp.tuned; choose paper")
    return str(given).lower()


def find_choice(problem: Problem, axis: str, given: object, rules: Iterable[Rule] = ()) -> Choice:
    """Look a name up among the problem's choices and the user's rules, whatever its case.

    A rule with parameters is written `blend(w=0.1)`, or `{blend: {w: 0.1}}`.
    """
    if isinstance(given, str) and (written := re.fullmatch(r"\s*(\w+)\s*(\(.*\))\s*", given)):
        given = {written[1]: _arguments(written[2])}
    if isinstance(given, Mapping):
        if len(given) != 1 or not isinstance(values := next(iter(given.values())), Mapping):
            raise InputError(
                f"write a rule with parameters as {{blend: {{w: 0.1}}}}, not {given!r:.60}"
            )
        rule = find_choice(problem, axis, next(iter(given)), rules)
        if not isinstance(rule, Rule) or rule.built_in:
            raise InputError(f"{name_of(rule)} has no parameters")
        return rule.with_parameters(values)
    if isinstance(given, Rule):
        if given.axis != axis or problem.name not in (given.problems or [problem.name]):
            served = " and ".join(given.problems) or "every problem"
            raise InputError(f"{given.describe()}, for {served}, is no {axis} for {problem.name}")
        return given
    if axis == "ties" and re.fullmatch(r"random-[1-9]\d{0,8}", str(given).lower()):
        return str(given).lower()  # with a seed; `random` has the seed 0
    if isinstance(given, bool):
        given = SWITCH[given]
    users = [r for r in rules if r.axis == axis and problem.name in (r.problems or [problem.name])]
    known = problem.axes.get(axis, ())
    choices = {name_of(choice).lower(): choice for choice in (*known, *users)}
    if str(given).lower() in choices:
        return choices[str(given).lower()]
    if reason := problem.objection({axis: str(given).upper()}):
        raise InputError(reason)
    if not known:
        raise InputError(unknown(f"axis for {problem.name}", axis, problem.axes))
    raise InputError(unknown(f"{axis} for {problem.name}", given, map(name_of, choices.values())))


def _arguments(text: str) -> dict[Any, Any]:
    try:
        call: Any = ast.parse(f"f{text}", mode="eval").body
        if not call.args:
            return {
                word.arg: word.value.id
                if isinstance(word.value, ast.Name)
                else ast.literal_eval(word.value)
                for word in call.keywords
            }
    except (SyntaxError, ValueError, AttributeError):
        pass
    raise InputError(f"write a rule's parameters as (w=0.1, kind=fast), not {text:.60}")


def _tuned(
    problem: Problem, variant: dict[str, Choice], chosen: Mapping[str, Choice]
) -> dict[str, Choice]:
    """Add each of the preset's choices that goes with those made already."""
    choices = {
        axis: name if name in SWITCH else find_choice(problem, axis, name)
        for axis, name in problem.tuned().items()
        if axis not in chosen
    }
    if not chosen:
        return variant | choices
    for axis, choice in choices.items():
        if not problem.objection(variant | {axis: choice}):
            variant = variant | {axis: choice}
    return variant


def make_variant(problem: Problem, preset: str, chosen: Mapping[str, Choice]) -> Variant:
    """Fill in the axes that are left out from the preset, and refuse what has no meaning."""
    variant = {axis: choices[0] for axis, choices in problem.axes.items()}
    variant |= {**problem.presets.get(preset, {}), **chosen}
    if preset == "tuned":
        variant = _tuned(problem, variant, chosen)
    if reason := problem.objection(variant):
        raise InputError(reason)
    return variant
