"""Makespan scheduling instances."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import MAX_TOTAL, Number, check_size, checked_list, listed, to_integers
from bnbexp.errors import InputError, RunError
from bnbexp.jit.kernels import Ints


class ScaledSchedule(NamedTuple):
    """A machine's load is the sum of its jobs' sizes. It finishes at load / speed, rounded up."""

    sizes: Ints  # [job, machine] on unrelated machines; else one column for all
    speeds: Ints
    scale: Fraction
    forbidden: int = 2**62  # the size of a pair that is not allowed

    def times(self) -> Ints:
        """The n by m matrix, which uniform machines do not keep."""
        return -(-self.sizes // self.speeds)


class Scheduling(Instance):
    """Give each job a machine so that the last machine finishes as early as possible."""

    scaled: ScaledSchedule

    @abstractmethod
    def time(self, job: int, machine: int) -> Number:
        """In the user's units."""

    @property
    def magnitude(self) -> int:
        sizes = self.scaled.sizes
        return int(max(sizes.min(axis=1).sum(), sizes.max(initial=0)))

    def loads(self, assignment: Assignment) -> Ints:
        if None in assignment:
            raise RunError(f"the solution gives job {list(assignment).index(None)} no machine")
        machines, sizes = np.array(assignment, np.int64), self.scaled.sizes
        taken = sizes[np.arange(self.n), machines] if sizes.shape[1] > 1 else sizes[:, 0]
        loads = np.zeros(self.m, np.int64)
        np.add.at(loads, machines, taken)
        return loads

    def objective(self, assignment: Assignment) -> int:
        return -int((-self.loads(assignment) // self.scaled.speeds).min())


class Unrelated(Scheduling):
    """R||Cmax: `times[j][i]` is the time of job j on machine i."""

    problem = "unrelated"

    def __init__(self, times: Iterable[Iterable[float]], *, name: str = "") -> None:
        rows = listed(times, "times")
        self.times = tuple(checked_list(row, f"times[{j}]") for j, row in enumerate(rows))
        self.n, self.m, self.name = len(rows), len(self.times[0]) if rows else 1, name
        for j, row in enumerate(self.times):
            if len(row) != self.m:
                raise InputError(f"times[{j}] has {len(row)} entries but times[0] has {self.m}")
        check_size(self.n, self.m)
        flat, factor = to_integers([time for row in self.times for time in row], "times")
        sizes = np.array(flat, np.int64).reshape(self.n, self.m)
        self.scaled = ScaledSchedule(sizes, np.ones(self.m, np.int64), Fraction(factor))

    def time(self, job: int, machine: int) -> Number:
        return self.times[job][machine]

    def to_dict(self) -> dict[str, Any]:
        return {"times": [list(row) for row in self.times]}


class Uniform(Scheduling):
    """Q||Cmax: job j takes `times[j] / speeds[i]` on machine i."""

    problem = "uniform"

    def __init__(self, times: Iterable[float], speeds: Iterable[float], *, name: str = "") -> None:
        self.times, self.speeds = checked_list(times, "times"), checked_list(speeds, "speeds")
        self.n, self.m, self.name = len(self.times), len(self.speeds), name
        check_size(self.n, self.m)
        if 0 in self.speeds:
            raise InputError(f"speeds[{self.speeds.index(0)}]: a speed must be above 0")
        lengths, length_factor = to_integers(self.times, "times")
        whole, speed_factor = to_integers(self.speeds, "speeds")
        # The least stretch of all jobs that makes every length / speed a whole number.
        common = math.lcm(*whole)
        stretch = common // math.gcd(common, *lengths)
        longest = sum(lengths) * stretch // min(whole)
        if longest > MAX_TOTAL or longest * sum(whole) >= 2**62:
            raise InputError("making every time / speed whole passes the limit of 10^15")
        self.scaled = ScaledSchedule(
            np.array([length * stretch for length in lengths], np.int64).reshape(self.n, 1),
            np.array(whole, np.int64),
            Fraction(length_factor * stretch, speed_factor),
        )

    def time(self, job: int, machine: int) -> Number:
        return self.times[job] / self.speeds[machine]

    def to_dict(self) -> dict[str, Any]:
        return {"times": list(self.times), "speeds": list(self.speeds)}


class Identical(Uniform):
    """P||Cmax: job j takes `times[j]` on each of the machines."""

    problem = "identical"

    def __init__(self, times: Iterable[float], machines: int, *, name: str = "") -> None:
        if isinstance(machines, bool) or not isinstance(machines, Integral):
            raise InputError(f"machines must be a whole number, not {machines!r:.40}")
        self.machines: int = int(machines)
        check_size(0, self.machines)
        super().__init__(times, [1] * self.machines, name=name)

    def to_dict(self) -> dict[str, Any]:
        return {"times": list(self.times), "machines": self.machines}
