import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from bnbexp.core.headings import is_label, is_no_machine
from bnbexp.core.instance import Assignment, Certified, Instance, as_places
from bnbexp.core.numbers import Number, checked_list, column, labels, listed, plain
from bnbexp.errors import InputError, RunError
from bnbexp.jit.kernels import Ints
from bnbexp.scheduling.scaling import ScaledSchedule, scale_matrix, scale_uniform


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

    def loads(self, machines: Ints) -> Ints:
        for job in np.flatnonzero(machines < 0):
            raise RunError(f"the solution gives job {job} no machine")
        sizes = self.scaled.sizes
        taken = sizes[np.arange(self.n), machines] if sizes.shape[1] > 1 else sizes[:, 0]
        for job in np.flatnonzero(taken >= self.scaled.forbidden):
            if self.time(int(job), machines[job]) == math.inf:
                raise RunError(f"job {job} is not allowed on machine {machines[job]}")
        loads = np.zeros(self.m, np.int64)
        np.add.at(loads, machines, taken)
        return loads

    def objective_of(self, places: Ints) -> int:
        return -int((-self.loads(places) // self.scaled.speeds).min())

    def _value(self, assignment: Assignment, objective: int) -> Number:
        if self.scaled.exact and self.scaled.whole_times:
            return self.unscaled(objective)
        if self.scaled.exact:
            loads = self.loads(as_places(assignment)).tolist()
            pairs = zip(loads, self.scaled.speeds.tolist(), strict=True)
            return plain(max(Fraction(*pair) for pair in pairs) / self.scaled.scale)
        times: list[list[Number]] = [[] for _ in range(self.m)]
        for job, machine in enumerate(assignment):
            times[machine or 0].append(self.time(job, machine or 0))
        return max(map(math.fsum, times))

    def _safe_bound(self, bound: Number) -> Number:
        """Finishing times that are not whole were rounded up."""
        lower = bound if self.scaled.whole_times else max(0, math.floor(bound) - 1)
        return self.unscaled(lower) * (1 - 1e-15)

    def certify(self, assignment: Assignment, objective: int, bound: Number) -> Certified:
        certified = super().certify(assignment, objective, bound)
        if self.scaled.whole_times or not self.scaled.exact:
            return certified
        if bound == objective:
            return certified._replace(bound=certified.value)
        return Certified(certified.value, self._safe_bound(bound), (0 < bound < 1e13) and 3 / bound)


def _without_its_names(frame: Any) -> tuple[Any, tuple[str, ...] | None]:
    """As in a file, a DataFrame's column such as `job_id` names the jobs, and is no machine."""
    headings = [heading for heading in frame.columns if isinstance(heading, str) and heading]
    for heading in filter(is_no_machine, headings):
        raise InputError(
            f"the column {heading!r:.40} does not name a machine; select those that do"
        )
    if not (ids := list(filter(is_label, headings))):
        return frame, None
    return frame[[c for c in frame.columns if c not in ids]], tuple(map(str, frame[ids[-1]]))


class Unrelated(Scheduling):
    """This is an instance of scheduling on unrelated machines, or R||Cmax.

    Job j takes `times[j][i]` on machine i, and inf or None forbids that pair. `times` may also be a
    DataFrame, or a dict of jobs with a dict of machines for each; a machine that a job's dict lacks
    is forbidden. `name` is shown in messages.
    """

    problem = "unrelated"

    def __init__(
        self, times: Iterable[Iterable[float | None]] | Mapping[Any, Any], *, name: str = ""
    ) -> None:
        times, names = _without_its_names(times) if hasattr(times, "columns") else (times, None)
        rows, machines = listed(times, "times"), {}
        if rows and hasattr(rows[0], "to_dict"):  # each is a Series
            rows = [row.to_dict() if hasattr(row, "to_dict") else row for row in rows]
        if rows and all(isinstance(row, Mapping) for row in rows):
            machines = dict.fromkeys(machine for row in rows for machine in row)
            self.check_size(len(rows), len(machines))
            rows = [[row.get(machine) for machine in machines] for row in rows]
        rows = [listed(row, f"times[{j}]") for j, row in enumerate(rows)]
        self.n, self.m, self.name = len(rows), len(rows[0]) if rows else 1, name
        for j, row in enumerate(rows):
            if len(row) != self.m:
                raise InputError(f"times[{j}] has {len(row)} entries but times[0] has {self.m}")
        self.check_size(self.n, self.m)
        self.item_names = names or labels(times)
        self.place_names = labels(machines) or labels(times, "columns")
        if hasattr(times, "isna") and (empty := times.isna().to_numpy()).any():
            for job, machine in np.argwhere(empty):
                rows[job][machine] = None
        self.times = tuple(self._checked_row(job, row) for job, row in enumerate(rows))
        self.scaled = scale_matrix(self.times, self.m)

    def _checked_row(self, job: int, row: list[Any]) -> tuple[Number, ...]:
        if set(map(type, row)) == {int}:
            return checked_list(row, f"times[{job}]")
        barred = [t is None or (isinstance(t, float | np.floating) and t == math.inf) for t in row]
        if all(barred):
            name = self.item_names[job] if self.item_names else job
            raise InputError(f"times[{job}]: job {name} is allowed on no machine")
        if not any(barred):
            return checked_list(row, f"times[{job}]")
        known = checked_list(
            [0 if no else t for t, no in zip(row, barred, strict=True)], f"times[{job}]"
        )
        return tuple(math.inf if no else time for time, no in zip(known, barred, strict=True))

    def time(self, job: int, machine: int) -> Number:
        return self.times[job][machine]

    def to_dict(self) -> dict[str, Any]:
        return {"times": [[None if t == math.inf else t for t in row] for row in self.times]}


class Uniform(Scheduling):
    """This is an instance of scheduling on uniform machines, or Q||Cmax.

    Job j takes `times[j] / speeds[i]` on machine i. Lists, arrays, dicts of names and Series will
    all do, with any real numbers. `name` is shown in messages.
    """

    problem = "uniform"
    limits = (1_000_000, 10_000, None)

    def __init__(self, times: Iterable[float], speeds: Iterable[float], *, name: str = "") -> None:
        lengths, rates = column(times, "times"), column(speeds, "speeds")
        self.n, self.m, self.name = len(lengths), len(rates), name
        self.check_size(self.n, self.m)
        self.times, self.speeds = checked_list(lengths, "times"), checked_list(rates, "speeds")
        if 0 in self.speeds:
            raise InputError(f"speeds[{self.speeds.index(0)}]: a speed must be above 0")
        if math.fsum(self.times) > 1e300 * min(self.speeds):
            raise InputError(
                f"speeds: at the speed {min(self.speeds):g}, the jobs take longer than a float can "
                "hold; multiply all speeds by a large factor"
            )
        self.item_names = given if len(given := labels(times) or ()) == self.n > 0 else None
        self.place_names = given if len(given := labels(speeds) or ()) == self.m else None
        self.scaled = scale_uniform(self.times, self.speeds)

    @classmethod
    def cells(cls, n: int, m: int) -> int:
        return n + m

    def time(self, job: int, machine: int) -> Number:
        return self.times[job] / self.speeds[machine]

    def to_dict(self) -> dict[str, Any]:
        return {"times": list(self.times), "speeds": list(self.speeds)}


class Identical(Uniform):
    """This is an instance of scheduling on identical machines, or P||Cmax.

    Job j takes `times[j]` on any machine, and `machines` is their number. Lists, arrays, dicts of
    names and Series will all do, with any real numbers. `name` is shown in messages.
    """

    problem = "identical"

    def __init__(self, times: Iterable[float], machines: int, *, name: str = "") -> None:
        count: Any = machines[()] if isinstance(machines, np.ndarray) else machines
        if isinstance(count, bool | np.timedelta64) or not isinstance(count, Integral):
            raise InputError(f"machines must be a whole number, not {machines!r:.40}")
        self.machines: int = int(count)
        self.check_size(0, self.machines)
        super().__init__(times, [1] * self.machines, name=name)

    def to_dict(self) -> dict[str, Any]:
        return {"times": list(self.times), "machines": self.machines}
