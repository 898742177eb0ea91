"""This module holds the table of a growth study: the nodes at each size, and their slope on
logarithmic axes.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bnbexp.analysis.means import Side, usual_shifts
from bnbexp.analysis.results import (
    GROWTH_AXES,
    Experiment,
    with_growth_axis,
)
from bnbexp.analysis.summaries import sides_of
from bnbexp.analysis.tables import Cell, Grid, Table, limits_of, names_of
from bnbexp.analysis.wording import LOWER_BOUND, Shown

_GREEK = {"alpha": "α", "epsilon": "ε"}


def growth_table(experiment: Experiment, runs: pd.DataFrame) -> Table:
    """`runs` are those of the study's growth figure."""
    along = experiment.plan["growth"]
    x, names = GROWTH_AXES[along], names_of(runs)
    runs, grids, numbers = with_growth_axis(runs, along), [], []
    fixed = [name for name in ("n", "m", "alpha", "epsilon") if name != along]
    for group, family in runs.groupby("group", sort=False):
        held = [name for name in fixed if _is_held(family, name, x)]
        for _, part in family.groupby(held or "group", sort=False):
            setting = {name: part[name].iloc[0] for name in held}
            words = [f"{_GREEK.get(name, name)} = {value:g}" for name, value in setting.items()]
            sides = sides_of(part.sort_values(x), [x], ["variant"], usual_shifts("nodes"))
            grid, rows = _growth_grid(sides, x, names)
            grids.append(grid._replace(title=", ".join(filter(None, [group, *words]))))
            numbers += [{"family": group, **setting, **row} for row in rows]
    caption = (
        f"Geometric means of the nodes, and the least-squares slope of log nodes against log {x}, "
        f"with its 95% interval. {limits_of(experiment)} {LOWER_BOUND} Such a mean does not enter "
        "the slope. A slope describes only these sizes, and proves no rate of growth."
    )
    return Table(caption, grids, pd.DataFrame(numbers))


def _is_held(runs: pd.DataFrame, name: str, x: str) -> bool:
    """Return whether a column is held fixed while x grows, and does not just follow x."""
    values = runs[name].nunique()
    return values == 1 or (values > 1 and runs.groupby(x)[name].nunique().max() > 1)


def _growth_grid(
    sides: list[Side], x: str, names: dict[str, str]
) -> tuple[Grid, list[dict[str, Any]]]:
    sizes = list(dict.fromkeys(side.keys[x] for side in sides))
    present = [name for name in names if any(side.keys["variant"] == name for side in sides)]
    cells, numbers = {}, []
    for place, variant in enumerate(present):
        means = {s.keys[x]: s.means["nodes"] for s in sides if s.keys["variant"] == variant}
        whole = {at: m.value for at, m in means.items() if m.instances and not m.is_lower_bound}
        slope, low, high = _slope(whole)
        for size, mean in means.items():
            cells[sizes.index(size), place] = [Cell(str(Shown.of(mean)))]
            numbers.append(
                {"variant": variant, x: size, "nodes": mean.value, "cut_off": mean.is_lower_bound}
                | {"slope": slope, "low": low, "high": high}
            )
        cells[len(sizes), place] = [Cell("-" if math.isnan(slope) else f"{slope:z.2f}")]
        interval = "-" if math.isnan(low) else f"[{low:z.2f}, {high:z.2f}]"
        cells[len(sizes) + 1, place] = [Cell(interval)]
    rows = [
        *(f"{size:,.6g}" if size < 1e6 else f"{size:,.0f}" for size in sizes),
        "slope",
        "interval",
    ]
    return Grid(x, rows, [names[variant] for variant in present], ("",), cells), numbers


def _slope(points: Mapping[float, float]) -> tuple[float, float, float]:
    """Return the slope on logarithmic axes. From three points on, it has Student's interval."""
    from scipy.special import stdtrit

    if len(points) < 2:
        return math.nan, math.nan, math.nan
    x, y = (np.log(list(values)) for values in (points, points.values()))
    x, y, freedom = x - x.mean(), y - y.mean(), len(points) - 2
    slope = float(x @ y / (x @ x))
    if not freedom:
        return slope, math.nan, math.nan
    margin = stdtrit(freedom, 0.975) * math.sqrt(np.sum((y - slope * x) ** 2) / freedom / (x @ x))
    return slope, slope - margin, slope + margin
