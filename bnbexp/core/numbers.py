"""Users' numbers as exact integers, within the limits that the kernels rely on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from bnbexp.errors import InputError

Number = int | float

MAX_ITEMS = 100_000
MAX_BINS = 1_000
MAX_PAIRS = 1_000_000
MAX_VALUE = 10**12
MAX_TOTAL = 10**15  # below 2^53, so every objective value is exact as a float
MAX_DECIMALS = 12


def checked(value: object) -> Number:
    """Return a valid entry of an instance as an int, or as a float that prints exactly as it."""
    if type(value) is int and 0 <= value <= MAX_VALUE:
        return value
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{value!r:.40} is not a number")
    if isinstance(value, Integral):
        number = Decimal(int(value))
    else:
        number = Decimal(str(float(value) if isinstance(value, Fraction) else value))
    if not number.is_finite():
        raise InputError(f"{number} is not a finite number")
    if number < 0:
        raise InputError(f"{number} is negative")
    if number > MAX_VALUE:
        raise InputError(f"{number:.6g} is above the limit of 10^12")
    if number == number.to_integral_value():
        return int(number)
    if number != round(number, MAX_DECIMALS) or Decimal(str(float(number))) != number:
        raise InputError(f"{number} has too many digits to be scaled exactly; round it")
    return float(number)


def listed(values: object, name: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list")
    return list(values)


def checked_list(values: object, name: str) -> tuple[Number, ...]:
    numbers = []
    for index, value in enumerate(listed(values, name)):
        try:
            numbers.append(checked(value))
        except InputError as error:
            raise InputError(f"{name}[{index}]: {error}") from None
    return tuple(numbers)


def exact(number: Number) -> Fraction:
    """The decimal that a number prints as: 0.1 is one tenth, not the nearest binary fraction."""
    return Fraction(number) if isinstance(number, int) else Fraction(str(number))


def plain(number: Fraction | int) -> Number:
    return int(number) if number.denominator == 1 else float(number)


def to_integers(numbers: Sequence[Number], name: str) -> tuple[list[int], int]:
    """Multiply by the least factor that makes every number whole; return them and the factor."""
    factor = math.lcm(*(exact(x).denominator for x in numbers if isinstance(x, float)))
    integers = [x * factor if isinstance(x, int) else int(exact(x) * factor) for x in numbers]
    scaling = f", multiplied by {factor} to clear their decimals," if factor > 1 else ""
    if max(integers, default=0) > MAX_VALUE:
        raise InputError(f"the {name}{scaling} pass the limit of 10^12; round them")
    if sum(integers) > MAX_TOTAL:
        raise InputError(f"the {name}{scaling} add up to more than the limit of 10^15")
    return integers, factor


def check_size(n: int, m: int) -> None:
    if m < 1:
        raise InputError("there must be at least one knapsack or machine")
    if n > MAX_ITEMS or m > MAX_BINS or n * m > MAX_PAIRS:
        raise InputError(
            f"n = {n}, m = {m} is past the size limit "
            f"(n <= {MAX_ITEMS:,}, m <= {MAX_BINS:,}, n * m <= {MAX_PAIRS:,})"
        )
