"""This module holds every child that a search made, as a table."""

from typing import TYPE_CHECKING

import numpy as np

from bnbexp.jit.records import as_array
from bnbexp.search.model import Model
from bnbexp.search.tree import OPENED, Tree

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 1_000_000
FIRST_ROWS = 400  # are always kept by `solve`, for `plot_tree`
_FATES = np.array(["pruned", "within_tolerance", "held", "open"], object)  # by the loop's numbers


def trace_of(model: Model, tree: Tree) -> "pd.DataFrame":
    """List the children in the order in which they were made, in the instance's own terms."""
    import pandas as pd

    made, count = as_array(tree.trace)[: tree.metrics[0].made], int(tree.metrics[0].made)
    opened = np.flatnonzero(made["fate"] == OPENED)  # their rows, by their order
    is_child, fates = made["parent"] >= 0, _FATES[made["fate"]]
    parents = opened[made["parent"][is_child]]
    selected = np.full(len(made), np.inf)
    np.minimum.at(selected, parents, made["nodes"][is_child] - 1)
    closed = opened[~as_array(tree.nodes)["open"][: len(opened)]]
    fates[closed] = "branched"
    if count == len(made):  # early pruning sets a node aside when it is selected
        fates[closed[selected[closed] == np.inf]] = (
            "within_tolerance" if model.settings.early_pruning else "branched"
        )

    def of_children(values: np.ndarray) -> "pd.Series":
        return pd.Series(values, np.flatnonzero(is_child), "Int64").reindex(range(len(made)))

    def in_user_units(costs: np.ndarray) -> np.ndarray:
        return tree.exchange.child[0].sign * costs / float(model.instance.scaled.scale) + 0.0

    choices = made["choice"][is_child]
    if model.numbering.choices is not None:
        choices = model.numbering.choices[choices]
    else:
        choices = np.where(choices < model.instance.m, choices, -1)
    table = pd.DataFrame(
        {
            "node": np.arange(len(made)),
            "parent": of_children(parents),
            "depth": made["depth"].astype(int),
            "item": of_children(model.numbering.order[made["item"][is_child]]),
            "choice": of_children(choices),
            "bound": in_user_units(made["bound"]),
            "value": np.where(np.isinf(made["value"]), np.nan, in_user_units(made["value"])),
            "incumbent": np.where(
                np.isinf(made["incumbent"]), np.nan, in_user_units(made["incumbent"])
            ),
            "fate": fates,
            "selected": pd.Series(np.where(np.isinf(selected), np.nan, selected)).astype("Int64"),
        }
    )
    table.attrs["made"] = count
    return table
