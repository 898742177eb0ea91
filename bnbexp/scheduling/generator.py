"""Random scheduling instances. Ranges include both ends; the defaults are the paper's."""

import math

import numpy as np

from bnbexp.scheduling.instance import Identical, Uniform, Unrelated

Range = tuple[int, int]

FAMILIES = ("uncorrelated", "job_correlated", "machine_correlated")


def unrelated(
    n: int, m: int, seed: int, family: str = "uncorrelated", times: Range = (1, 100)
) -> Unrelated:
    """Independent times, or one base time a job (or machine) plus noise from [1, high / 5]."""
    random = np.random.RandomState(seed)
    shape = {"uncorrelated": (n, m), "job_correlated": (n, 1), "machine_correlated": (1, m)}
    matrix = random.randint(times[0], times[1] + 1, shape[family], dtype=np.int64)
    if family != "uncorrelated":
        matrix = matrix + random.randint(1, max(1, times[1] // 5) + 1, (n, m), dtype=np.int64)
    return Unrelated(matrix.tolist())


def uniform(n: int, m: int, seed: int, times: Range = (1, 100), speeds: Range = (1, 4)) -> Uniform:
    """Lengths are multiplied by the least common multiple of the speeds, so every p/s is whole."""
    random = np.random.RandomState(seed)
    lengths = random.randint(times[0], times[1] + 1, n, dtype=np.int64).tolist()
    drawn = random.randint(speeds[0], speeds[1] + 1, m, dtype=np.int64).tolist()
    multiple = math.lcm(*drawn)
    return Uniform([length * multiple for length in lengths], drawn)


def identical(n: int, m: int, seed: int, times: Range = (1, 100)) -> Identical:
    random = np.random.RandomState(seed)
    return Identical(random.randint(times[0], times[1] + 1, n, dtype=np.int64).tolist(), m)
