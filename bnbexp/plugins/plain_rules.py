"""This module holds users' rules that stay plain Python.

They see what a compiled rule sees, and are checked alike.
"""

import math
import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from bnbexp.core.rules import Rule
from bnbexp.errors import InputError, where_raised
from bnbexp.plugins import own_rules
from bnbexp.search.model import Model
from bnbexp.search.own_profiles import OwnProfiles


def plain_step(model: Model, step: str) -> Callable[[], float]:
    rule, (caller, data, _) = model.rule(step), model.steps[step]
    ask, answers = checked(rule), [None]

    def remember(node: Any) -> Any:
        answers[0] = ask(node)
        return answers[0]

    def run() -> float:
        if math.isnan(outcome := caller(data, remember)):
            raise own_rules.refusal(model, rule, answers[0])
        return outcome

    return run


def hold_by_profiles(model: Model, rule: Rule) -> None:
    if model.profile_view is None:
        cause = "serves only the built-in problems; give your class a method `profile` instead"
        raise InputError(f"{rule.describe()} {cause}")
    view, answer, child = model.profile_view(), checked(rule), model.exchange.child[0]

    def ask(tolerance: float, root_bound: float) -> Any:
        numbers = {"depth": int(child.depth), "bound": float(child.sign * child.bound)}
        return answer(
            SimpleNamespace(**view(), **numbers, tolerance=tolerance, root_bound=root_bound)
        )

    OwnProfiles(model, ask, lambda cause: InputError(f"{rule.describe()} {cause}"))


def checked(rule: Rule) -> Callable[[Any], Any]:
    """Return the rule, made anew for one search.

    What it raises or gets wrong becomes an InputError.
    """
    convert, wanted = _ANSWERS[rule.axis]
    try:
        function = rule.for_one_search()
    except Exception as error:
        raise InputError(f"{rule.describe()} failed: {where_raised(error, rule.file)}") from error

    def ask(node: Any) -> Any:
        try:
            answer = function(node)
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            cause = where_raised(error, rule.file)
            raise InputError(f"{rule.describe()} raised an error: {cause}") from error
        try:
            return convert(answer)
        except (TypeError, ValueError, OverflowError):
            message = f"{rule.describe()} must return {wanted}, not {answer!r:.60}"
            raise InputError(message) from None

    return ask


def _number(answer: Any) -> float:
    return float(answer + 0)  # which text is not


def _places(answer: Any) -> Any:
    return np.array([-1 if place is None else operator.index(place) for place in answer], np.int64)


_ANSWERS: dict[str, tuple[Callable[[Any], Any], str]] = {
    "selection": (_number, "a number"),
    "branching": (operator.index, "an integer"),
    "bounding": (_number, "a number"),
    "rounding": (_places, "a list of integers"),
    "profiles": (lambda answer: answer, "something hashable"),
}
