"""A solution as a picture: a packing, or a Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bnbexp.figures import canvas
from bnbexp.figures.search import search_of
from bnbexp.figures.styles import RED, SKY
from bnbexp.search.result import Result


def plot_solution(result: Result, *, ax: Axes | None = None) -> Axes:
    """A bar for each knapsack or machine, with its items or jobs by name, or by number from 0."""
    instance, ax = search_of(result).instance, canvas.axes_or_new(ax)
    knapsack = instance.problem == "knapsack"
    widest = max(instance.capacities) if knapsack else result.value
    blocks: list[list[tuple[float, float]]] = [[] for _ in range(instance.m)]
    for item, place in enumerate(result.assignment):
        if place is not None:
            size = instance.weights[item] if knapsack else instance.time(item, place)
            start = sum(blocks[place][-1]) if blocks[place] else 0
            blocks[place].append((start, size))
            name = instance.item_name(item)
            if size > 0.012 * min(len(name), 4) * widest and instance.m <= 25:
                room = int(size / (0.012 * widest))
                name = canvas.literal(name if len(name) <= room else name[: room - 1] + "…")
                ax.text(start + size / 2, place, name, ha="center", va="center", fontsize=7)
    for place, own in enumerate(blocks):
        ax.broken_barh(own, (place - 0.36, 0.72), facecolor=SKY, edgecolor="white", linewidth=0.8)
    handles: list[Any] = [Patch(facecolor=SKY, label="item" if knapsack else "job")]
    if knapsack:
        frame: Any = {"fill": False, "edgecolor": "0.2", "linewidth": 0.8}
        ax.barh(range(instance.m), instance.capacities, 0.76, **frame)
        handles.append(Patch(label="capacity", **frame))
        left_out = result.assignment.count(None)
        title = f"Profit {result.value:.12g}, bound {result.bound:.12g}; {left_out} items left out"
    else:
        handles.append(ax.axvline(result.value, color="black", linewidth=1, label="makespan"))
        handles.append(ax.axvline(result.bound, color=RED, linestyle="--", label="lower bound"))
        title = f"Makespan {result.value:.12g}, bound {result.bound:.12g}"
    ax.set(xlim=(0, 1.02 * widest or 1), ylim=(instance.m - 0.4, -0.6))
    ticks = range(0, instance.m, 1 + instance.m // 26)
    ax.set_yticks(ticks, [canvas.literal(instance.place_name(place)[:20]) for place in ticks])
    canvas.dress(ax, title, *(("Weight", "Knapsack") if knapsack else ("Time", "Machine")))
    ax.grid(False)
    canvas.legend_beside(ax, handles)
    return ax
