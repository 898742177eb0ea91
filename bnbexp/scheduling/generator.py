"""This module holds families of scheduling instances.

Ranges include both ends; the defaults are the paper's.
"""

import math

import numpy as np
from numpy.random import RandomState

from bnbexp.core.families import Family, instance_family
from bnbexp.core.numbers import MAX_VALUE
from bnbexp.jit.kernels import Ints
from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

Range = tuple[int, int]

_PAPERS = (1, 100)


def _draw(random: RandomState, span: Range, *shape: int) -> Ints:
    return random.randint(span[0], span[1] + 1, shape, dtype=np.int64)


@instance_family("unrelated")
def uncorrelated(n: int, m: int, random: RandomState, times: Range = _PAPERS) -> Unrelated:
    return Unrelated(_draw(random, times, n, m).tolist())


@instance_family("unrelated")
def job_correlated(n: int, m: int, random: RandomState, times: Range = _PAPERS) -> Unrelated:
    """Draw one base time per job, and add noise of up to a fifth of the top time."""
    base = _draw(random, times, n, 1)
    return Unrelated((base + _draw(random, (1, max(1, times[1] // 5)), n, m)).tolist())


@instance_family("unrelated")
def machine_correlated(n: int, m: int, random: RandomState, times: Range = _PAPERS) -> Unrelated:
    """Draw one base time per machine, and add the same noise."""
    base = _draw(random, times, 1, m)
    return Unrelated((base + _draw(random, (1, max(1, times[1] // 5)), n, m)).tolist())


def _uniform(
    n: int, m: int, random: RandomState, times: Range = _PAPERS, speeds: Range = (1, 4)
) -> Uniform:
    """Lengths are multiplied by the least common multiple of the speeds, so every p/s is whole.

    Where that would pass the limit on numbers, they stay as they are.
    """
    lengths, drawn = _draw(random, times, n).tolist(), _draw(random, speeds, m).tolist()
    multiple = math.lcm(*drawn)
    multiple = multiple if multiple * max(lengths) <= MAX_VALUE else 1
    return Uniform([length * multiple for length in lengths], drawn)


def _identical(n: int, m: int, random: RandomState, times: Range = _PAPERS) -> Identical:
    return Identical(_draw(random, times, n).tolist(), m)


UNRELATED_FAMILIES = (uncorrelated, job_correlated, machine_correlated)
UNIFORM_FAMILIES = (Family("uncorrelated", _uniform, ("uniform",)),)
IDENTICAL_FAMILIES = (Family("uncorrelated", _identical, ("identical",)),)
