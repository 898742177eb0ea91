"""This module holds times as the integers that the search uses.

Where they must be rounded, it is downwards.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bnbexp.core.numbers import MAX_TOTAL, MAX_VALUE, Number, shift_for, shifted, to_integers
from bnbexp.jit.kernels import Ints

_LP_BITS = 38  # the simplex tells makespans apart up to here


class ScaledSchedule(NamedTuple):
    """A machine's load is the sum of its jobs' sizes. It finishes at load / speed, rounded up."""

    sizes: Ints  # [job, machine] on unrelated machines; else one column for all
    speeds: Ints
    scale: Fraction
    exact: bool = True  # no number is rounded, and different makespans stay different
    whole_times: bool = True  # every size / speed is whole
    forbidden: int = 2**62  # the size of a pair that is not allowed, or far too long to be of use

    def times(self) -> Ints:
        """Return the n by m matrix, which uniform machines do not keep."""
        return -(-self.sizes // self.speeds)


def scale_matrix(rows: Sequence[Sequence[Number]], m: int) -> ScaledSchedule:
    times, speeds = np.array(rows, float).reshape(len(rows), m), np.ones(m, np.int64)
    allowed = times < math.inf
    given = times[allowed]
    is_whole = (
        given.max(initial=0) <= MAX_VALUE and given.sum() < MAX_TOTAL and not (given % 1).any()
    )
    if (
        whole := (given, 1)
        if is_whole
        else to_integers([x for row in rows for x in row if x < math.inf], "times")
    ):
        sizes = np.zeros(times.shape, np.int64)
        sizes[allowed] = whole[0]
        sizes[~allowed] = forbidden = 1 + int(sizes.max(axis=1).sum())
        return ScaledSchedule(sizes, speeds, Fraction(whole[1]), forbidden=forbidden)
    # A pair that is longer than all jobs at their fastest is in no optimal schedule.
    enough = math.fsum(times.min(axis=1))
    shift, forbidden = shift_for((enough, _LP_BITS)), 2 ** (_LP_BITS + 3)
    useful = times <= enough
    sizes = np.where(useful, shifted(np.where(useful, times, 0), shift), forbidden)
    return ScaledSchedule(sizes, speeds, Fraction(2) ** shift, False, forbidden=forbidden)


def scale_uniform(times: Sequence[Number], speeds: Sequence[Number]) -> ScaledSchedule:
    whole_times, whole_speeds = to_integers(times, "times"), to_integers(speeds, "speeds")
    if whole_times and whole_speeds:
        (lengths, length_factor), (rates, speed_factor) = whole_times, whole_speeds
        total, fastest, common = sum(lengths), max(rates), 1
        for rate in set(rates):
            common = math.lcm(common, rate) if common < 2**200 else common
        # The least stretch of all jobs that makes every length / speed a whole number.
        stretch = common // math.gcd(common, *lengths) if total else 1
        longest = total * stretch // min(rates)
        capacity = longest * (fastest if fastest == min(rates) else sum(rates))
        is_whole = longest <= MAX_TOTAL and capacity < 2**62
        if not is_whole:  # makespans differ by 1 / fastest^2 at least, so a fine grid will do
            stretch = min(2**60, 2**48 * fastest) // total
        if is_whole or stretch >= 2 * fastest**2:
            return ScaledSchedule(
                (np.array(lengths, np.int64) * stretch).reshape(-1, 1),
                np.array(rates, np.int64),
                Fraction(length_factor * stretch, speed_factor),
                whole_times=is_whole,
            )
    if whole_speeds and sum(whole_speeds[0]) < 2**30:
        rounded, speed_scale = np.array(whole_speeds[0], np.int64), Fraction(whole_speeds[1])
    else:  # makespan times speed must fit in 60 bits; each gets about half
        shift = shift_for((max(speeds) * math.sqrt(len(speeds)), 30))
        rounded, speed_scale = shifted(speeds, shift, up=True).clip(1), Fraction(2) ** shift
    shift = shift_for((math.fsum(times), min(60, 47 + int(rounded.max()).bit_length())))
    scale, is_whole = Fraction(2) ** shift / speed_scale, bool(rounded.max() == 1)
    return ScaledSchedule(shifted(times, shift).reshape(-1, 1), rounded, scale, False, is_whole)
