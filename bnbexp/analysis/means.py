"""This module holds the metrics of a run, and the one place where their geometric means are taken.

Four rules keep a mean fair. Means that stand side by side cover the same instances. A run without a
solution has the gap 100%. A mean of nodes or seconds with a cut-off run is a lower bound. Which
instances count never depends on how well a run did on them.

This is plain Python, so that `run` need not import pandas to close with a table.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from bnbexp.core.baselines import OWN_SOLVER
from bnbexp.core.status import CUT_OFF, FINISHED, Status
from bnbexp.store.rows import OURS

Run = Mapping[str, Any]
_ByInstance = dict[str, list[Run]]

COUNTS = ("nodes", "nodes_to_optimum")
EFFORTS = (*COUNTS, "seconds", "probes")  # a limit cuts these off
_NEED_AN_OPTIMUM = {"gap", "nodes_to_optimum"}
FACTS = ("instance", "status", "solver", "value", "nodes", "gap", "optimum_source")  # that are used


class Metric(NamedTuple):
    title: str
    shift: float  # added before the mean and taken off after it, where a value can be 0
    logarithmic: bool


METRICS = {
    "nodes": Metric("Nodes", 0, True),
    "gap": Metric("Gap to the optimum", 1e-3, False),
    "seconds": Metric("Runtime in seconds", 0, True),
    "depth": Metric("Depth", 1, False),
    "left_turns": Metric("Left turns", 1, False),
    "nodes_to_optimum": Metric("Nodes to the optimum", 0, True),
    "probes": Metric("Probes", 1, False),
    "k": Metric("Largest k", 0, True),
    "gap_integral": Metric("Primal-dual integral", 0, True),
}


def about(metric: str, values: Iterable[float] = ()) -> Metric:
    """Any other column of numbers is shifted only if it has a 0: by 1, or its least other value."""
    if metric in METRICS:
        return METRICS[metric]
    seen = set(values)
    shift = min([1, *(value for value in seen if value > 0)]) if 0 in seen else 0
    return Metric(metric.replace("_", " "), shift, False)


def usual_shifts(*metrics: str) -> dict[str, float]:
    return {metric: METRICS[metric].shift for metric in metrics}


def geometric_mean(values: Iterable[float], shift: float = 0) -> float:
    """Return exp(mean(log(x + shift))) - shift, or NaN if there are no values."""
    present = list(values)
    if not present or min(present) == max(present):
        return float(present[0]) if present else math.nan
    return math.exp(math.fsum(_log(value, shift) for value in present) / len(present)) - shift


def _log(value: float, shift: float) -> float:
    return math.log(max(value + shift, 1e-12))


class Mean(NamedTuple):
    value: float
    instances: int
    is_lower_bound: bool
    error: float  # the standard error of its logarithm


class Side(NamedTuple):
    """This is one of the things that stand side by side, usually a variant, on one group of
    instances.
    """

    keys: dict[str, Any]
    instances: int  # on which every side has run without failing
    of: int  # in the group
    finished: int  # instances, as is the next
    cut_off: int
    runs: list[Run]  # on those instances
    means: dict[str, Mean]  # by metric


def fair_means(
    runs: Iterable[Run], groups: Sequence[str], sides: Sequence[str], shifts: Mapping[str, float]
) -> list[Side]:
    """Take the mean of each metric in `shifts`, for each group and side. Repeats count once."""
    table: dict[tuple[Any, ...], dict[tuple[Any, ...], _ByInstance]] = {}
    for run in runs:
        group, side = (tuple(_or_none(run.get(key)) for key in keys) for keys in (groups, sides))
        table.setdefault(group, {}).setdefault(side, {}).setdefault(run["instance"], []).append(run)
    return [
        found._replace(keys=dict(zip([*groups, *sides], group + side, strict=True)))
        for group, by_side in table.items()
        for side, found in zip(by_side, _sides(list(by_side.values()), shifts), strict=True)
    ]


def _sides(sides: list[_ByInstance], shifts: Mapping[str, float]) -> Iterator[Side]:
    every = [run for side in sides for runs in side.values() for run in runs]
    sound = [
        {name: runs for name, runs in side.items() if all(r["status"] != "error" for r in runs)}
        for side in sides
    ]
    shared = _shared(sound)
    sound = [{name: side[name] for name in side if name in shared} for side in sound]
    with_optimum = with_a_fair_optimum(every) if _NEED_AN_OPTIMUM & shifts.keys() else set()
    means = {
        metric: _means(sound, metric, shift, with_optimum if metric in _NEED_AN_OPTIMUM else shared)
        for metric, shift in shifts.items()
    }
    for place, side in enumerate(sound):
        yield Side(
            {},
            len(side),
            len({run["instance"] for run in every}),
            sum(all(run["status"] in FINISHED for run in runs) for runs in side.values()),
            sum(any(run["status"] in CUT_OFF for run in runs) for runs in side.values()),
            [run for runs in side.values() for run in runs],
            {metric: found[place] for metric, found in means.items()},
        )


def _shared(sides: Sequence[Mapping[str, Any]]) -> set[str]:
    """A side that has nothing at all, such as a solver that counts no nodes, takes no part."""
    present = [set(side) for side in sides if side]
    return set.intersection(*present) if present else set()


def with_a_fair_optimum(runs: Sequence[Run]) -> set[str]:
    """Return the instances on which a gap may count.

    Our own runs prove the optimum just where they do well, so such optima count only if every
    instance has one.
    """
    sources = {
        run["instance"]: run.get("optimum_source")
        for run in runs
        if _or_none(run.get("gap")) is not None or _or_none(run.get("optimum_source"))
    }
    if len(sources) == len({run["instance"] for run in runs}):
        return set(sources)
    return {name for name, source in sources.items() if source != OURS}


def _means(sides: list[_ByInstance], metric: str, shift: float, counted: set[str]) -> list[Mean]:
    measured: list[dict[str, Any]] = [
        {
            name: found
            for name, runs in side.items()
            if name in counted and None not in (found := [_value(run, metric) for run in runs])
        }
        for side in sides
    ]
    shared, means = _shared(measured), []
    for side, by_instance in zip(sides, measured, strict=True):
        names = [name for name in by_instance if name in shared]
        repeats: list[Any] = [by_instance[name] for name in names]
        values = [each[0] if len(each) == 1 else geometric_mean(each, shift) for each in repeats]
        is_lower = any(_is_too_low(run, metric) for name in names for run in side[name])
        error = mean_and_deviation([_log(value, shift) for value in values])[1]
        error /= math.sqrt(len(values) or 1)
        means.append(Mean(geometric_mean(values, shift), len(values), is_lower, error))
    return means


def _value(run: Run, metric: str) -> float | None:
    """The root counts as a node even where the authors' count has 0, so that logarithms exist."""
    value = _or_none(run.get(metric))
    if value is None and metric == "gap":
        has_no_solution = (
            run["status"] == Status.NO_SOLUTION or _or_none(run.get("value", 0)) is None
        )
        return 1.0 if has_no_solution and run["status"] != Status.INFEASIBLE else None
    if value is None and metric == "nodes_to_optimum" and run.get("solver") == OWN_SOLVER:
        value = run["nodes"]  # it never found the optimum, and would need more
    return value if value is None or metric not in COUNTS else max(1, value)


def _is_too_low(run: Run, metric: str) -> bool:
    if metric == "nodes_to_optimum":
        return _or_none(run.get(metric)) is None
    return metric in EFFORTS and run["status"] in CUT_OFF


def _or_none(cell: Any) -> Any:
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def mean_and_deviation(values: Sequence[float]) -> tuple[float, float]:
    """Return the plain mean and the sample's standard deviation, or NaN where there is none."""
    mean = math.fsum(values) / len(values) if values else math.nan
    squares = math.fsum((value - mean) ** 2 for value in values)
    return mean, math.sqrt(squares / (len(values) - 1)) if len(values) > 1 else math.nan
