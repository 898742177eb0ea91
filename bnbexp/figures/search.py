"""The course of one search: its two bounds over time, and its tree."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from bnbexp.errors import InputError
from bnbexp.figures import canvas
from bnbexp.figures.styles import BLUE, GREEN, ORANGE, PURPLE, RED
from bnbexp.search.result import Result
from bnbexp.search.trace import FIRST_ROWS, trace_of

_LOOKS: dict[str, tuple[str, dict[str, Any]]] = {  # by fate
    "branched": ("branched on", {"marker": "o", "color": BLUE}),
    "open": ("still open", {"marker": "o", "color": BLUE, "markerfacecolor": "white"}),
    "within_tolerance": (
        "within tolerance",
        {"marker": "s", "color": GREEN, "markerfacecolor": "white"},
    ),
    "held": ("held by its profile", {"marker": "D", "color": PURPLE, "markerfacecolor": "white"}),
    "pruned": ("pruned", {"marker": "x", "color": RED}),
}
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
    """The first 400 nodes that were made, each marked with what became of it."""
    search, ax = search_of(result), canvas.axes_or_new(ax)
    nodes, made = trace_of(search.model, search.tree).head(FIRST_ROWS), int(search.metrics.made)
    parents, depths = nodes.parent.fillna(-1).tolist() or [-1], nodes.depth.tolist() or [0]
    x, leaves = _layout(parents)
    spots = list(zip(x, depths, strict=True))
    edges = [(spots[parent], spot) for parent, spot in zip(parents[1:], spots[1:], strict=True)]
    ax.add_collection(LineCollection(edges, colors="0.7", linewidths=0.7))
    labelled, handles = leaves <= _MAX_LABELLED_LEAVES and max(depths) < 12, []
    for fate, (label, look) in _LOOKS.items():
        if places := [spots[node] for node in nodes.node[nodes.fate == fate]]:
            handles += ax.plot(
                *zip(*places, strict=True),
                linestyle="",
                label=label,
                markersize=6 if labelled else 3,
                **look,
            )
    for node in nodes.itertuples() if labelled else ():
        step = f"{node.item}→{'out' if node.choice < 0 else node.choice}\n" if node.depth else ""
        ax.annotate(
            f"{step}{node.bound:.5g}",
            spots[node.node],
            (5, 0),
            textcoords="offset points",
            fontsize=6,
            va="center",
        )
    title = "Each node: its last choice, and its bound" if labelled else f"{made:,} nodes made"
    canvas.dress(
        ax, title + (f"; the first {FIRST_ROWS}" if made > FIRST_ROWS else ""), "", "Depth"
    )
    ax.set(xticks=[], xlim=(-0.7, leaves), ylim=(max(depths) + 0.5, -0.5))
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    ax.spines["bottom"].set_visible(False)
    canvas.legend_beside(ax, handles)
    return ax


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
