"""This module holds several values for n, m or a family's parameter: a list, or `{from, to, step or
factor}`.
"""

from decimal import Decimal
from typing import Any

from bnbexp.core.numbers import Number
from bnbexp.errors import InputError

MAX_VALUES = 1000


def sweep(given: Any, whole: bool = False) -> list[Any]:
    """Return the values of a sweep, which are sizes if `whole` is set.

    A factor's are then rounded, and a repeated one dropped.
    """
    values = _span(given) if isinstance(given, dict) else given
    values = values if isinstance(values, list) else [values]
    if whole and isinstance(given, dict):
        values = [round(value) for value in values]
    if not values:
        raise InputError("there is no value to sweep")
    for value in values:
        if whole and (type(value) is not int or value < 1):
            raise InputError(f"expected whole numbers from 1 up, not {value!r:.40}")
        if isinstance(value, dict) or (isinstance(value, list) and not _is_flat(value)):
            raise InputError(f"expected a number, a word or a list of them, not {value!r:.40}")
    return list(dict.fromkeys(tuple(v) if isinstance(v, list) else v for v in values))


def _is_flat(values: list[Any]) -> bool:
    return not any(isinstance(value, list | dict) for value in values)


def _span(given: dict[str, Any]) -> list[Number]:
    forms = ({"from", "to"}, {"from", "to", "step"}, {"from", "to", "factor"})
    if set(given) not in forms or any(type(v) not in (int, float) for v in given.values()):
        raise InputError("write {from: 10, to: 50, step: 20}, or with `factor` in place of `step`")
    span = {key: Decimal(str(value)) for key, value in given.items()}
    value, factor = span["from"], span.get("factor", 1)
    step = span.get("step", "factor" not in span)
    if not all(number.is_finite() for number in span.values()) or value * factor + step <= value:
        raise InputError("the values must rise: a step above 0, or a factor above 1")
    values: list[Number] = []
    while value <= span["to"]:
        if len(values) == MAX_VALUES:
            raise InputError(f"a sweep may have up to {MAX_VALUES:,} values")
        values.append(int(value) if value == int(value) else float(value))
        value = value * factor + step
    return values
