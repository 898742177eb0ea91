"""The metrics of a run, and their geometric means. Plain Python: `run` closes with these."""

import math
from collections.abc import Iterable
from typing import NamedTuple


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


def geometric_mean(values: Iterable[float | None], shift: float = 0) -> float:
    """Missing values are left out; NaN if all are."""
    present = [value for value in values if value is not None and not math.isnan(value)]
    if not present or min(present) == max(present):
        return float(present[0]) if present else math.nan
    logs = [math.log(max(value + shift, 1e-12)) for value in present]
    return math.exp(math.fsum(logs) / len(logs)) - shift
