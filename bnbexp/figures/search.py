"""This module draws the course of one search: its two bounds over time, and its tree."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from bnbexp.core.instance import Instance
from bnbexp.errors import InputError, counted, unknown
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import BLUE, GREEN, ORANGE, PURPLE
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
    "pruned": ("pruned", {"marker": "o", "color": "0.8"}),
}
_NEW_BEST: dict[str, Any] = {"marker": "*", "color": "#FFD54A", "markeredgecolor": ORANGE}
_MOST_LABELLED = 60  # nodes
_MARKER = 1.55  # its diameter, in font sizes


def search_of(result: Result) -> Any:
    if result.search is None:
        raise InputError("this result is a copy; draw the one that solve returned")
    return result.search


def plot_bounds(result: Result, x: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Draw how the best solution and the certified bound approach each other, and return the axes.

    `result` comes from `solve(..., history=True)`. `x` is `"nodes"` or `"seconds"`; by default it
    is the nodes for a search of under a second. A dotted line shows the value at which the search
    may stop. `ax` is the matplotlib axes to draw into, and by default a new figure is made.
    """
    if (history := result.history) is None:
        raise InputError("this search kept no history; call solve with history=True")
    x = x or ("nodes" if result.seconds < 1 else "seconds")
    if x not in ("nodes", "seconds"):
        raise InputError(unknown("x", x, ("nodes", "seconds")))
    ax, along = canvas.axes_or_new(ax), history[x].clip(lower=1 if x == "nodes" else None)
    look: Any = {"where": "post", "marker": "o", "markersize": 4, "markevery": [-1]}
    lines = ax.step(along, history.value, color=BLUE, label="best solution", **look)
    lines += ax.step(along, history.bound, color=ORANGE, ls="--", label="certified bound", **look)
    if (search := result.search) and (ratio := search.problem.factor(search.tolerance)) != 1:
        bounds = history.bound.astype(float)
        enough = bounds * np.where(bounds >= 0, ratio, 1 / ratio)
        label = f"may stop here ({ratio:.6g} × bound)"
        lines += ax.step(along, enough, where="post", color=GREEN, linestyle=":", label=label)
    title = f"Status: {result.status}, after {counted(result.nodes, 'node')}"
    canvas.dress(ax, title, x.capitalize(), "Objective")
    if x == "seconds" or along.max() > 100:
        canvas.use_log(ax, "x")
    else:
        ax.locator_params(axis="x", nbins=canvas.most_ticks(ax, 8), integer=True, min_n_ticks=1)
    add_legend(ax, lines)
    return ax


def plot_tree(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the first 400 nodes of a search with what became of each, and return the axes.

    `result` comes from `solve`. Where there is room, each node shows its number, its choice and its
    bound. `ax` is the matplotlib axes to draw into, and by default a new figure is made.
    """
    search, font = search_of(result), canvas.font_size("xtick.labelsize", 0.8)
    ax = canvas.axes_or_new(ax, 7.5 * max(1, font / 8.5), 4.2 * max(1, font / 8.5))
    nodes, made = trace_of(search.model, search.tree).head(FIRST_ROWS), int(search.metrics.made)
    parents, depths = nodes.parent.fillna(-1).tolist() or [-1], nodes.depth.tolist() or [0]
    x, leaves = _layout(parents)
    spots = list(zip(x, depths, strict=True))
    edges = [(spots[parent], spot) for parent, spot in zip(parents[1:], spots[1:], strict=True)]
    ax.add_collection(LineCollection(edges, colors="0.7", linewidths=0.7))
    title = f"{counted(made, 'node')} made, {result.nodes - 1:,} branched on"
    canvas.dress(ax, title + f"; the first {FIRST_ROWS}" * (made > FIRST_ROWS), "", "Depth")
    ax.set(xticks=[], xlim=(-0.4, leaves), ylim=(max(depths) + 0.5, -0.5))
    ax.locator_params(axis="y", integer=True, min_n_ticks=1)
    ax.spines["bottom"].set_visible(False)
    ax.grid(False)
    kinds = [("a new best solution", _NEW_BEST, _with_a_new_best(nodes))]
    kinds += [(*_LOOKS[fate], nodes.node[nodes.fate == fate].tolist()) for fate in _LOOKS]
    kinds = [kind for kind in kinds if kind[2]]
    handles = [
        Line2D([], [], ls="", markersize=font, label=name, **look) for name, look, _ in kinds
    ]
    add_legend(ax, handles, is_below=True)
    texts = [
        ([_choice(search.instance, node.item, node.choice)] if node.depth else [])
        + [f"{node.bound:.5g}"]
        for node in nodes.itertuples()
    ]
    size, joint = _fitting_labels(ax, spots, texts, font) if texts else (0, "")
    for _, look, members in kinds:
        diameter = (_MARKER * size or 3) * (1.9 if look is _NEW_BEST else 1)
        ax.plot(*zip(*(spots[node] for node in members), strict=True), ls="", ms=diameter, **look)
    for node in nodes.itertuples() if size else ():
        spot, text = spots[node.node], joint.join(texts[node.node])
        beside: Any = {"xytext": (1.1 * size, 0), "textcoords": "offset points", "va": "center"}
        ax.annotate(text, spot, fontsize=size, **beside)
        colour = "white" if node.fate == "branched" else "black"
        ax.annotate(
            str(node.node), spot, fontsize=size, color=colour, ha="center", va="center_baseline"
        )
    return ax


def _fitting_labels(
    ax: Axes, spots: list[tuple[float, int]], texts: list[list[str]], wanted: float
) -> tuple[float, str]:
    """Return the largest font size at which no labels meet, or 0, and what joins their parts."""
    if len(spots) > _MOST_LABELLED:
        return 0, ""
    if (figure := ax.get_figure(root=True)) and (engine := figure.get_layout_engine()):
        engine.execute(figure)
    points = ax.transData.transform([*spots, (ax.get_xlim()[1], -1)]) * 72 / ax.figure.dpi
    level, options = abs(points[-1, 1] - points[0, 1]), []
    for joint, height in (("\n", 2.5), (": ", 1.7)):
        sizes = [wanted, level / height]
        for (x, y), text in zip(points, texts, strict=False):
            right = points[(points[:, 1] == y) & (points[:, 0] > x), 0]
            room, taken = (right.min() - x, 2) if len(right) else (points[-1, 0] - x, 1)
            sizes.append(room / (canvas.width_of(joint.join(text), 1) + taken))
        options.append((min(sizes), joint))
    size, joint = max(options, key=lambda option: option[0])
    return (size if size >= min(wanted, canvas.SMALLEST_TEXT) else 0), joint


def _choice(instance: Instance, item: int, choice: int) -> str:
    name = instance.item_name(item)
    return f"{canvas.literal(name) if len(name) <= 4 else item}→{'out' if choice < 0 else choice}"


def _with_a_new_best(nodes: pd.DataFrame) -> list[int]:
    """Return the nodes whose own rounded solution became the incumbent."""
    has_changed = nodes.incumbent.notna() & (nodes.incumbent != nodes.incumbent.shift())
    return nodes.node[has_changed & (nodes.value == nodes.incumbent)].tolist()


def _layout(parents: list[int]) -> tuple[list[float], int]:
    """Put each node in the middle of its leaves. A parent always comes before its children."""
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
