"""This module draws a solution as a picture: a packing, or a Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bnbexp.errors import InputError, counted
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.search import search_of
from bnbexp.figures.styles import RED, SKY
from bnbexp.search.result import Result


def plot_solution(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw a packing or a schedule, with a bar for each knapsack or machine, and return the axes.

    `result` comes from `solve`. `ax` is the matplotlib axes to draw into, and by default a new
    figure is made.
    """
    instance, ax = search_of(result).instance, canvas.axes_or_new(ax)
    if not (display := search_of(result).problem.display):
        return _draw_choices(instance, result, ax)
    capacities = display.capacities(instance)
    widest = max(capacities) if capacities else result.value
    font = canvas.font_size("xtick.labelsize", 0.7)
    letter = 0.7 * font / canvas.room_of(ax)  # as a share of the axes' width
    blocks: list[list[tuple[float, float]]] = [[] for _ in range(instance.m)]
    for item, place in enumerate(result.assignment):
        if place is not None:
            size = display.size(instance, item, place)
            start = sum(blocks[place][-1]) if blocks[place] else 0
            blocks[place].append((start, size))
            name = instance.item_name(item)
            room = int(size / (letter * widest or 1))
            if room >= min(len(name), 4) and instance.m * 1.3 * font < 0.55 * canvas.cell_of(ax)[1]:
                name = canvas.literal(name if len(name) <= room else name[: room - 1] + "…")
                ax.text(start + size / 2, place, name, ha="center", va="center", fontsize=font)
    for place, bars in enumerate(blocks):
        ax.broken_barh(bars, (place - 0.36, 0.72), facecolor=SKY, edgecolor="white", linewidth=0.8)
    handles: list[Any] = [Patch(facecolor=SKY, label=display.item)]
    title = f"{display.objective} {result.value:.12g}, bound {result.bound:.12g}"
    if capacities:
        frame: Any = {"fill": False, "edgecolor": "0.2", "linewidth": 0.8}
        ax.barh(range(instance.m), capacities, 0.76, **frame)
        handles.append(Patch(label="capacity", **frame))
        title += f"; {counted(result.assignment.count(None), display.item)} left out"
    else:
        handles.append(
            ax.axvline(result.value, color="black", linewidth=1, label=display.objective.lower())
        )
        handles.append(ax.axvline(result.bound, color=RED, linestyle="--", label="lower bound"))
    ax.set(xlim=(0, 1.02 * widest or 1), ylim=(instance.m - 0.4, -0.6))
    ticks = range(0, instance.m, 1 + int(instance.m * 2.4 * font / canvas.cell_of(ax)[1]))
    ax.set_yticks(ticks, [canvas.literal(instance.place_name(place)[:20]) for place in ticks])
    canvas.dress(ax, title, display.load, display.place.capitalize())
    ax.grid(False)
    add_legend(ax, handles)
    return ax


def _draw_choices(instance: Any, result: Result, ax: Axes) -> Axes:
    """Draw a user's solution by its method `draw`, or else as a dot for each item's choice."""
    if result.assignment is None:
        raise InputError(f"there is no solution to draw; the status is {result.status}")
    if not hasattr(instance.original, "draw"):
        ax.plot([choice or 0 for choice in result.assignment], "o", color=SKY)
        ax.locator_params(integer=True)
        canvas.dress(ax, f"Value {result.value:.12g}", "Item", "Choice")
        return ax
    try:
        instance.original.draw(list(result.assignment), ax)
    except Exception as error:
        raise instance.raised("draw", error) from error
    return ax
