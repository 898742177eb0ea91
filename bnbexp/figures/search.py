"""The course of one search: its two bounds over time, and its tree."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from bnbexp.errors import InputError
from bnbexp.figures import canvas
from bnbexp.figures.styles import BLUE, ORANGE
from bnbexp.jit.records import as_array
from bnbexp.search.result import Result

_MAX_NODES = 400
_MAX_LABELLED_LEAVES = 16


def search_of(result: Result) -> Any:
    if result.search is None:
        raise InputError("this result is a copy; draw the one that solve returned")
    return result.search


def plot_bounds(result: Result, *, ax: Axes | None = None) -> Axes:
    """The best value and the certified bound over time, of `solve(..., history=True)`."""
    history = search_of(result).history
    if not history:
        raise InputError("this search kept no history; call solve with history=True")
    ax = canvas.axes_or_new(ax)
    seconds, values, bounds = zip(*history, strict=True)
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
    """The first 400 nodes that were opened. Children that were dropped at once are not kept."""
    search, ax = search_of(result), canvas.axes_or_new(ax)
    opened = max(1, int(search.progress.opened))
    nodes = as_array(search.tree.nodes)[: min(opened, _MAX_NODES)]
    x, leaves = _layout(nodes["parent"].tolist())
    spots = list(zip(x, nodes["depth"].tolist(), strict=True))
    edges = [(spots[node.parent], spots[index]) for index, node in enumerate(nodes) if index]
    ax.add_collection(LineCollection(edges, colors="0.7", linewidths=0.7))
    labelled, handles = leaves <= _MAX_LABELLED_LEAVES and nodes["depth"].max() < 12, []
    for is_open, label, face in ((False, "expanded", BLUE), (True, "still open", "white")):
        own = [
            s
            for s, node in zip(spots, nodes, strict=True)
            if bool(search.progress.opened and node.open) == is_open
        ]
        look: Any = {"color": BLUE, "markerfacecolor": face, "markersize": 6 if labelled else 3}
        handles += ax.plot([a for a, _ in own], [b for _, b in own], "o", label=label, **look)
    for spot, node in zip(spots, nodes, strict=True) if labelled else ():
        place = "out" if node.choice == search.instance.m else node.choice
        step = f"{search.model.order[node.fixes]}→{place}\n" if node.parent >= 0 else ""
        text = f"{step}{search.in_user_units(node.bound):.5g}"
        ax.annotate(text, spot, (5, 0), textcoords="offset points", fontsize=6, va="center")
    title = "Each node: its last choice, and its bound" if labelled else f"{opened:,} nodes opened"
    canvas.dress(ax, title + f"; the first {_MAX_NODES}" * (opened > _MAX_NODES), "", "Depth")
    ax.set(xticks=[], xlim=(-0.7, leaves), ylim=(nodes["depth"].max() + 0.5, -0.5))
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
