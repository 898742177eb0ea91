"""Makespan scheduling instances."""

import math
from collections.abc import Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnbexp.core.instance import Assignment, Instance
from bnbexp.core.numbers import MAX_TOTAL, check_size, checked_list, listed, to_integers
from bnbexp.errors import InputError, RunError


class Scheduling(Instance):
    """Give each job a machine so that the last machine finishes as early as possible."""

    _rows: list[list[int]]  # the scaled time of each job on each machine
    _matrix: NDArray[np.int64]  # the same

    def _set_rows(self, rows: list[list[int]]) -> None:
        self._rows, self._matrix = rows, np.array(rows, dtype=np.int64).reshape(self.n, self.m)

    def _objective(self, assignment: Assignment) -> int:
        loads = [0] * self.m
        for job, machine in enumerate(assignment):
            if machine is None:
                raise RunError(f"the solution gives job {job} no machine")
            loads[machine] += self._rows[job][machine]
        return max(loads)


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
        self._scale = Fraction(factor)
        self._set_rows([flat[j * self.m : (j + 1) * self.m] for j in range(self.n)])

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
        self._speeds, speed_factor = to_integers(self.speeds, "speeds")
        # The least stretch of all jobs that makes every length / speed a whole number.
        common = math.lcm(*self._speeds)
        stretch = common // math.gcd(common, *lengths)
        self._work = [length * stretch for length in lengths]
        self._scale = Fraction(length_factor * stretch, speed_factor)
        longest = sum(self._work) // min(self._speeds)
        if longest > MAX_TOTAL or longest * sum(self._speeds) >= 2**62:
            raise InputError(
                f"making every time / speed whole takes a factor of {stretch}, which passes the "
                "limit of 10^15 for a machine's load; round the speeds"
            )
        self._set_rows([[work // speed for speed in self._speeds] for work in self._work])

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
