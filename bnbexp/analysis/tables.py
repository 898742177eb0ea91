"""This module holds the table that a paper needs: the finished counts and the means, by size and
variant.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from bnbexp.analysis.compare import keys_of
from bnbexp.analysis.means import Side
from bnbexp.analysis.results import (
    Experiment,
    at_tolerance,
    describe_tolerance,
)
from bnbexp.analysis.summarise import SUMMARISED, shifts_of, summary_of
from bnbexp.analysis.wording import LOWER_BOUND, Shown, described, remarks
from bnbexp.core.numbers import written
from bnbexp.core.status import Limits
from bnbexp.errors import counted


class Cell(NamedTuple):
    text: str
    is_best: bool = False


class Grid(NamedTuple):
    """Each pair of a row and a variant has one cell for each of the columns."""

    corner: str  # the heading of the rows
    rows: list[str]
    variants: list[str]
    columns: tuple[str, ...]
    cells: dict[tuple[int, int], list[Cell]]  # by the places of the row and the variant
    title: str = ""


class Table(NamedTuple):
    caption: str
    grids: list[Grid]
    numbers: pd.DataFrame  # unrounded, for CSV


def means_table(
    experiment: Experiment,
    by: Sequence[str] = (),
    shift: Mapping[str, float] | None = None,
    tolerance: float | None = None,
) -> Table:
    """By default there is a row for each family and size."""
    runs, shifts = experiment.runs, shifts_of(shift)
    keys = [key for key in keys_of(runs, by or ("family", "size")) if key != "variant"]
    if runs.seed.isna().any() and runs.seed.notna().any():
        runs = runs.assign(
            group=runs.group.mask(runs.seed.isna(), runs.group + " files").str.strip()
        )
    sides = summary_of(runs, keys, shifts, tolerance)
    has_one_tolerance = tolerance is not None or not {"alpha", "epsilon"} & set(keys)
    groups: dict[tuple[Any, ...] | None, list[Side]] = {}
    for side in sides:
        groups.setdefault(tuple(side.keys[key] for key in keys), []).append(side)
    if has_one_tolerance:
        groups[None] = summary_of(runs, [], shifts, tolerance)
    shown = at_tolerance(runs, tolerance, failed=True) if has_one_tolerance else runs
    names = names_of(shown)
    is_quick = not any(side.means["seconds"].value >= 1 for side in sides)
    counts = {side.instances for side in sides}
    cells, rows = {}, []
    for row, (group, members) in enumerate(groups.items()):
        name = "All" if group is None else _group_name(dict(zip(keys, group, strict=True)))
        rows.append(
            name if len(counts) == 1 else f"{name}, {counted(members[0].instances, 'instance')}"
        )
        for side, found in zip(members, _cells(members, 1000 if is_quick else 1), strict=True):
            cells[row, list(names).index(side.keys["variant"])] = found
    columns = ("done", "nodes", "ms" if is_quick else "seconds", "gap %")
    corner = ", ".join(key for key in keys if key != "group").replace("n, m", "(n, m)")
    grid = Grid(corner or "family", rows, list(names.values()), columns, cells)
    caption = [
        "Finished instances (done) and geometric means of the nodes, the time and the gap to the "
        f"optimum{f', at {describe_tolerance(shown)}' if has_one_tolerance else ''}.",
        f"Each group has {counted(min(counts), 'instance')}." * (len(counts) == 1),
        limits_of(experiment),
        *(
            f"The mean of the {name} is shifted by {_amount(name, by)}."
            for name, by in shifts.items()
            if by
        ),
        "The best entries are bold, but nodes and times only where all instances are done."
        * (len(names) > 1),
        *remarks(groups.get(None, sides)),
    ]
    if any(_is_cut_off(side) for side in sides):
        caption.append(LOWER_BOUND)
    text = " ".join(filter(None, dict.fromkeys(caption)))
    return Table(text, [grid], _numbers(groups, keys, shown))


def names_of(runs: pd.DataFrame) -> dict[str, str]:
    firsts = runs.drop_duplicates("variant").sort_index().to_dict("records")
    return {run["variant"]: described(run["variant"], run) for run in firsts}


def _group_name(keys: dict[str, Any]) -> str:
    size = [f"({keys.pop('n')}, {keys.pop('m')})"] if {"n", "m"} <= keys.keys() else []
    values = [
        written(v) if isinstance(v, float) else str(v) for v in keys.values() if v is not None
    ]
    return " ".join(filter(None, [*values, *size])) or "default"


def _cells(sides: list[Side], per_second: int) -> list[list[Cell]]:
    most = max(side.finished for side in sides)
    columns = [[Cell(f"{side.finished:,}", side.finished == most > 0) for side in sides]]
    for metric, scale in zip(SUMMARISED, (1, per_second, 100), strict=True):
        means = [Shown.of(side.means[metric], scale) for side in sides]
        # A variant that gave up has not earned its few nodes and seconds.
        rivals = [metric == "gap" or s.finished + s.cut_off >= s.instances for s in sides]
        numbers = [mean.number for mean, counts in zip(means, rivals, strict=True) if counts]
        least = min((number for number in numbers if not math.isnan(number)), default=None)
        best = least is not None and str(Shown(least))  # a lower bound has another text
        pairs = zip(map(str, means), rivals, strict=True)
        columns.append([Cell(text, counts and text == best) for text, counts in pairs])
    rows = zip(*columns, strict=True)
    return [[cell if len(sides) > 1 else Cell(cell.text) for cell in row] for row in rows]


def _is_cut_off(side: Side) -> bool:
    return any(mean.is_lower_bound for mean in side.means.values())


def _amount(metric: str, shift: float) -> str:
    return f"{100 * shift:g}%" if metric == "gap" else f"{shift:g}"


def limits_of(experiment: Experiment) -> str:
    limits = experiment.plan.get("limits")
    return f"Each run has {Limits(**limits).describe()}." if limits else ""


def _numbers(groups: Mapping[Any, list[Side]], keys: list[str], runs: pd.DataFrame) -> pd.DataFrame:
    labels = dict(zip(runs.variant, runs.variant_label, strict=True))
    rows = [
        dict(zip(keys, group or ["all"] * len(keys), strict=True))
        | {"variant": (name := side.keys["variant"]), "label": labels[name]}
        | {"instances": side.instances, "finished": side.finished, "cut_off": side.cut_off}
        | {metric: side.means[metric].value for metric in SUMMARISED}
        for group, sides in groups.items()
        for side in sides
    ]
    return pd.DataFrame(rows).rename(columns={"group": "family"})
