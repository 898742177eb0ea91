"""The course of one search: its two bounds over time, and its tree."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError
from bnbexp.figures import canvas
from bnbexp.figures.styles import BLUE, GREEN, ORANGE, PURPLE
from bnbexp.search.result import Result
from bnbexp.search.trace import FIRST_ROWS, trace_of

_LOOKS: dict[str, tuple[str, dict[str, Any]]] = {  # by fate
    "branched": ("selected and branched on", {"marker": "o", "color": BLUE}),
    "open": ("still open", {"marker": "o", "color": BLUE, "markerfacecolor": "white"}),
    "within_tolerance": (
        "within tolerance",
        {"marker": "s", "color": GREEN, "markerfacecolor": "white"},
    ),
    "held": ("held by its profile", {"marker": "D", "color": PURPLE, "markerfacecolor": "white"}),
    "pruned": ("pruned", {"marker": "x", "color": "0.35"}),
}
_NEW_BEST: dict[str, Any] = {"marker": "*", "color": "#FFD54A", "markeredgecolor": ORANGE}
_MAX_LABELLED_LEAVES = 16


def search_of(result: Result) -> Any:
    if result.search is None:
        raise InputError("this result is a copy; draw the one that solve returned")
    return result.search


def plot_bounds(result: Result, *, ax: Axes | None = None) -> Axes:
    """The best value and the certified bound over time, of `solve(..., history=True)`."""
    if (history := result.history) is None:
        raise InputError("this search kept no history; call solve with history=True")
    ax = canvas.axes_or_new(ax)
    seconds, values, bounds = history.seconds, history.value, history.bound
    look: Any = {"where": "post", "marker": "o", "markersize": 4, "markevery": [-1]}
    lines = ax.step(seconds, values, color=BLUE, label="best solution", **look)
    lines += ax.step(seconds, bounds, color=ORANGE, linestyle="--", label="certified bound", **look)
    canvas.dress(
        ax, f"Status: {result.status}, after {result.nodes:,} nodes", "Seconds", "Objective"
    )
    canvas.use_log(ax, "x")
    canvas.legend_beside(ax, lines)
    return ax


def plot_tree(result: Result, *, ax: Axes | None = None) -> Axes:
    """The first 400 nodes that were made, with what became of each, and in which order."""
    search, ax = search_of(result), canvas.axes_or_new(ax)
    nodes, made = trace_of(search.model, search.tree).head(FIRST_ROWS), int(search.metrics.made)
    parents, depths = nodes.parent.fillna(-1).tolist() or [-1], nodes.depth.tolist() or [0]
    x, leaves = _layout(parents)
    spots = list(zip(x, depths, strict=True))
    edges = [(spots[parent], spot) for parent, spot in zip(parents[1:], spots[1:], strict=True)]
    ax.add_collection(LineCollection(edges, colors="0.7", linewidths=0.7))
    labelled, handles = leaves <= _MAX_LABELLED_LEAVES and max(depths) < 12, []
    if places := [spots[node] for node in _with_a_new_best(nodes)]:
        size, label = 21 if labelled else 10, "a new best solution"
        ax.plot(*zip(*places, strict=True), linestyle="", markersize=size, **_NEW_BEST)
        handles += ax.plot([], [], linestyle="", markersize=12, label=label, **_NEW_BEST)
    for fate, (label, look) in _LOOKS.items():
        if places := [spots[node] for node in nodes.node[nodes.fate == fate]]:
            handles += ax.plot(
                *zip(*places, strict=True),
                linestyle="",
                label=label,
                markersize=(6 if fate == "pruned" else 10) if labelled else 3,
                **look,
            )
    for node in nodes.itertuples() if labelled else ():
        step = f"{_choice(search.instance, node.item, node.choice)}\n" if node.depth else ""
        ax.annotate(
            f"{step}{node.bound:.5g}",
            spots[node.node],
            (11, 0),
            textcoords="offset points",
            fontsize=7,
            va="center",
        )
        if not pd.isna(node.selected):
            look = {"color": "white", "fontsize": 7, "ha": "center", "va": "center_baseline"}
            ax.annotate(str(node.selected), spots[node.node], **look)
    title = "In a node: when it was selected. Beside it: its choice, and its bound"
    title = title if labelled else f"{made:,} nodes made"
    counting = (
        f"{made:,} were made, but “nodes” is {result.nodes:,}:\n"
        "it counts one for the start, and one for each that was selected."
    )
    title += f"; the first {FIRST_ROWS}" if made > FIRST_ROWS else ""
    canvas.dress(ax, title, counting if made > result.nodes else "", "Depth")
    ax.set(xticks=[], xlim=(-0.7, leaves), ylim=(max(depths) + 0.5, -0.5))
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    ax.spines["bottom"].set_visible(False)
    canvas.legend_beside(ax, handles)
    return ax


def _choice(instance: Instance, item: int, choice: int) -> str:
    """With the item's name, if it is short."""
    name = instance.item_name(item)
    return f"{canvas.literal(name) if len(name) <= 4 else item}→{'out' if choice < 0 else choice}"


def _with_a_new_best(nodes: pd.DataFrame) -> list[int]:
    """The nodes whose own rounded solution became the incumbent."""
    has_changed = nodes.incumbent.notna() & (nodes.incumbent != nodes.incumbent.shift())
    return nodes.node[has_changed & (nodes.value == nodes.incumbent)].tolist()


def _layout(parents: list[int]) -> tuple[list[float], int]:
    """Each node in the middle of its leaves. A parent always comes before its children."""
    leaves = [0] * len(parents)
    for node in range(len(parents) - 1, -1, -1):
        leaves[node] = max(1, leaves[node])
        if node:
            leaves[parents[node]] += leaves[node]
    start, used = [0] * len(parents), [0] * len(parents)
    for node in range(1, len(parents)):
        start[node] = start[parents[node]] + used[parents[node]]
        used[parents[node]] += leaves[node]
    return [left + (width - 1) / 2 for left, width in zip(start, leaves, strict=True)], leaves[0]
