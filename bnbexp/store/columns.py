"""This module holds the columns of `runs.csv`. `columns.md` explains them."""

from collections.abc import Iterable
from typing import Any

_BEFORE_THE_AXES = ("problem", "instance", "n", "m", "seed", "alpha", "epsilon")
_AFTER_THE_AXES = (
    *("solver", "status", "value", "bound", "optimum", "optimum_proven", "gap", "nodes", "depth"),
    *("left_turns", "nodes_to_optimum", "seconds", "held", "lp_fallbacks", "group", "message"),
    *("bound_rule", "precision", "repeat", "parameters", "probes", "k", "known_optimum"),
    *("scip_version", "broken_premise", "optimum_source", "gap_integral", "variant"),
)
COLUMNS = (*_BEFORE_THE_AXES, *_AFTER_THE_AXES)
TEXT_COLUMNS = (
    *("problem", "instance", "solver", "status", "group", "message", "bound_rule", "parameters"),
    *("scip_version", "broken_premise", "optimum_source", "variant"),
)
# A rule's parameter gets a column of its name, unless that is a column, an axis or one of these.
_RESERVED = (
    *(
        "key",
        "assignment",
        "digest",
        "experiment",
        "finished",
        "cut_off",
        "size",
        "family",
        "found_at",
    ),
    *("withdrawn", "in_doubt", "optimum_in_doubt", "titles", "by_user", "opened", "label"),
)


def table_columns(axes: Iterable[str]) -> list[str]:
    return [*_BEFORE_THE_AXES, *axes, *_AFTER_THE_AXES]


def axes_among(columns: list[str]) -> list[str]:
    return columns[columns.index(_BEFORE_THE_AXES[-1]) + 1 : columns.index(_AFTER_THE_AXES[0])]


def parameter_columns(plan: dict[str, Any]) -> dict[tuple[str, str], str]:
    """Name the column of each axis's parameter. A name that is taken gets its axis in front."""
    used = sorted(
        {
            (axis, name)
            for run in plan["runs"]
            for axis, values in run["parameters"].items()
            for name in values
        }
    )
    names = [*(name for _, name in used), *table_columns(plan["axes"]), *_RESERVED]
    return {
        (axis, name): f"{axis}_{name}" if names.count(name) > 1 else name for axis, name in used
    }
