"""This module holds users' numbers as integers, within the limits that the kernels rely on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np

from bnbexp.errors import InputError

Number = int | float

MAX_ITEMS = 100_000
MAX_BINS = 1_000
MAX_PAIRS = 1_000_000
MAX_VALUE = 10**12
MAX_TOTAL = 10**15  # below 2^53, so every objective value is exact as a float
MAX_DECIMALS = 12


def checked(value: object) -> Number:
    """Return a valid entry of an instance as an int, or as the float that prints most like it."""
    if type(value) is int and 0 <= value <= MAX_VALUE:
        return value
    if type(value) is float and 0 <= value <= MAX_VALUE:
        return int(value) if value.is_integer() else value
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return checked(value[()])
    if isinstance(value, timedelta):
        return checked(value.total_seconds())
    if isinstance(value, np.timedelta64):
        try:
            return checked(float(value / np.timedelta64(1, "s")))
        except TypeError:
            raise InputError(f"{value} is no fixed number of seconds") from None
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{value!r:.40} is not a number")
    if isinstance(value, Fraction):
        number = Decimal(value.numerator) / value.denominator
    elif isinstance(value, Integral) or (isinstance(value, np.floating) and value.is_integer()):
        number = Decimal(int(value))
    else:
        number = Decimal(str(value))  # so a float32 0.1 is one tenth
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number")
    if number < 0:
        raise InputError(f"{number} is negative")
    if number > MAX_VALUE:
        raise InputError(f"{number:.6g} is above the limit of 10^12")
    return checked(float(number))


def listed(values: object, name: str) -> list[Any]:
    """Return the entries of a list, dict, array, Series or DataFrame: its data,
    never its labels.
    """
    if isinstance(values, Mapping):
        return list(values.values())
    if isinstance(values, set | frozenset):
        raise InputError(f"{name} is a set, which has no order and no repeats; give a list")
    if hasattr(values, "to_numpy"):
        columns = [own for _, own in values.items()] if hasattr(values, "columns") else None  # type: ignore[attr-defined]
        if columns:  # one by one, so that each keeps its type
            return list(zip(*(listed(column, name) for column in columns), strict=True))
        values = values.to_numpy()
    if isinstance(values, np.ndarray):
        array = np.atleast_1d(values if np.ma.isMaskedArray(values) else np.asarray(values))
        return array.tolist() if array.dtype.kind in "iu" or array.dtype == float else list(array)
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list")
    return list(values)


def column(values: object, name: str) -> list[Any]:
    """This is `listed` for entries that are single numbers.

    A table of one column or one row will do.
    """
    entries = listed(values, name)
    if getattr(values, "ndim", 1) == 2 and entries:
        if min(len(entries), len(entries[0])) != 1:
            raise InputError(f"{name} must be one column, not {len(entries[0])}; select it")
        return [number for row in entries for number in row]
    return entries


def checked_list(values: Sequence[Any], name: str) -> tuple[Number, ...]:
    kinds = set(map(type, values))
    if kinds == {int} and 0 <= min(values) and max(values) <= MAX_VALUE:
        return tuple(values)
    if kinds and kinds <= {int, float} and all(0 <= value <= MAX_VALUE for value in values):
        return tuple([value if value % 1 else int(value) for value in values])
    numbers = []
    for index, value in enumerate(values):
        try:
            numbers.append(checked(value))
        except InputError as error:
            raise InputError(f"{name}[{index}]: {error}") from None
    return tuple(numbers)


def labels(values: object, axis: str = "index") -> tuple[str, ...] | None:
    """Return a dict's keys, or the names of a DataFrame's rows or columns, unless
    they just count.
    """
    found = list(getattr(values, axis, ())) if hasattr(values, "to_numpy") else []
    if isinstance(values, Mapping) and axis == "index":
        found = list(values)
    return None if found == list(range(len(found))) else tuple(map(str, found))


def keys_of(values: Any) -> list[Any] | None:
    """Return the labels of a dict or a Series, or None for what has none."""
    if isinstance(values, Mapping):
        return list(values)
    return list(values.index) if hasattr(values, "to_numpy") and hasattr(values, "index") else None


def matched(
    entries: list[Any], keys: list[Any] | None, wanted: list[Any] | None, names: str
) -> Any:
    """Put labelled entries into the order of the wanted labels. `names` says whose they are."""
    if keys is None or wanted is None or keys == wanted or len(keys) != len(entries):
        return entries
    for key in set(keys) ^ set(wanted):
        raise InputError(f"the label {key!r:.40} is in only one of {names}")
    if len(set(keys)) < len(keys) or len(keys) != len(wanted):
        raise InputError(f"{names} cannot be matched by their labels, since some are repeated")
    by_key = dict(zip(keys, entries, strict=True))
    return [by_key[key] for key in wanted]


def exact(number: Number) -> Fraction:
    """Return the decimal that a number prints as: 0.1 is one tenth, not the nearest binary
    fraction.
    """
    return Fraction(number) if isinstance(number, int) else Fraction(str(number))


def plain(number: Fraction | int) -> Number:
    return int(number) if number.denominator == 1 else float(number)


def written(number: float) -> str:
    """Write a number briefly, but never the same for two numbers."""
    return f"{number:g}" if float(f"{number:g}") == number else repr(float(number))


def to_integers(
    numbers: Sequence[Number], name: str, most: int = MAX_VALUE, total: int = MAX_TOTAL
) -> tuple[list[int], int] | None:
    """Multiply by the least factor that makes every number whole; return them and the factor.

    None if that would pass the limits. The numbers must then be rounded.
    """
    fractions = {}
    for number in {x for x in numbers if type(x) is float}:
        fractions[number] = exact(number)
        if 10**MAX_DECIMALS % fractions[number].denominator:
            return None
    factor = math.lcm(*(fraction.denominator for fraction in fractions.values()))
    whole = {x: f.numerator * (factor // f.denominator) for x, f in fractions.items()}
    integers: Any = [whole.get(x) or x * factor for x in numbers] if whole else list(numbers)
    if max(integers, default=0) <= most and sum(integers) <= total:
        return integers, factor
    if factor == 1:
        raise InputError(f"the {name} add up to more than the limit of 10^15")
    return None


def shift_for(*limits: tuple[float, int]) -> int:
    """Return the largest k for which each (amount, bits) has amount * 2^k below 2^bits."""
    return min((bits - math.frexp(amount)[1] for amount, bits in limits if amount), default=0)


def shifted(numbers: Any, shift: int, up: bool = False) -> Any:
    """Multiply by 2^shift, which is exact, and then round to 64-bit integers."""
    return (np.ceil if up else np.floor)(np.ldexp(np.asarray(numbers, float), shift)).astype(
        np.int64
    )


def check_size(n: int, m: int, limits: tuple[int, int, int | None]) -> None:
    """The limits are on n, on m, and perhaps on their product."""
    if m < 1:
        raise InputError("there must be at least one knapsack or machine")
    if n > limits[0] or m > limits[1] or n * m > (limits[2] or n * m):
        product = f", n * m <= {limits[2]:,}" if limits[2] else ""
        raise InputError(
            f"n = {n}, m = {m} is past the size limit "
            f"(n <= {limits[0]:,}, m <= {limits[1]:,}{product})"
        )
