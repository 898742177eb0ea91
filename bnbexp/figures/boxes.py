"""This module draws the spread of one variant's results, by n and m."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from bnbexp.analysis.means import about
from bnbexp.analysis.results import at_tolerance, describe_tolerance
from bnbexp.analysis.summaries import SIZE, check_metric, with_unproved
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import LIMIT_MARK, PALETTE, Labels, limit_handle, styles_of


def plot_distribution(
    runs: pd.DataFrame,
    metric: str = "nodes",
    *,
    tolerance: float | None = None,
    variant: str | None = None,
    colours: Sequence[Any] | Mapping[int, Any] | None = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw box plots of one variant over the instances of each size, and return the axes.

    `runs` are one study's, from `run_experiment` or `load_results`. `metric` is any column of
    numbers. `tolerance` selects the runs, and is by default the tightest. `variant` is by default
    the paper's proposal, and `labels` is a dict that may rename it. `colours` is a list, or a dict
    by the value of m. `ax` is the matplotlib axes to draw into, and by default a new figure is
    made.
    """
    metric, runs = check_metric(metric, runs, may_be_negative=True), at_tolerance(runs, tolerance)
    data, ax = box_data(runs, metric, variant), canvas.axes_or_new(ax)
    draw_boxes(ax, data, metric, [], colours, box_title(runs, data, labels))
    return ax


def box_title(runs: pd.DataFrame, data: pd.DataFrame, labels: Labels = None) -> str:
    name = data.variant.iloc[0]
    return f"{styles_of(runs, labels=labels)[name].label or name}, {describe_tolerance(runs)}"


def box_data(runs: pd.DataFrame, metric: str, variant: str | None = None) -> pd.DataFrame:
    styles = styles_of(runs)
    variant = variant or max(styles, key=lambda label: styles[label].proposed)
    if variant not in styles:
        raise InputError(unknown("variant", variant, styles))
    runs = with_unproved(runs[runs.variant == variant])
    return runs.filter(["variant", "instance", *SIZE, "finished", metric, "unproved"])


def _colours(machines: list[int], given: Any) -> dict[int, Any]:
    """`given` is one colour, some in their order, or some by m."""
    if isinstance(given, Mapping):
        return _colours(machines, None) | dict(given)
    if given is None and canvas.is_customised("axes.prop_cycle"):
        given = [f"C{index}" for index in range(10)]
    elif given is None:
        given = PALETTE
    elif isinstance(given, str):
        given = [given]
    return {m: given[index % len(given)] for index, m in enumerate(machines)}


def draw_boxes(
    ax: Axes, data: pd.DataFrame, metric: str, sizes: list[tuple[int, int]], given: Any, title: str
) -> None:
    """`sizes` get a place even without runs, so that two panels line up."""
    data = data.dropna(subset=metric)
    slots = [(data.group.iloc[0], n, m) for n, m in sizes]
    slots += zip(data.group, data.n, data.m, strict=True)
    places = list(dict.fromkeys(slot[:2] for slot in slots))
    machines = sorted({m for _, _, m in slots})
    colours = _colours(machines, given)
    x, ticks, size = 0.0, [], canvas.font_size("xtick.labelsize", 0.75)
    each = canvas.room_of(ax) / (len(set(slots)) + 0.8 * len(places))
    has_room = canvas.width_of(str(machines[-1]), size) + 1 < each  # or the colour alone tells m
    for group, n in places:
        first = x
        for m in sorted({slot[2] for slot in slots if slot[:2] == (group, n)}):
            sample = data[(data.group == group) & (data.n == n) & (data.m == m)]
            ax.boxplot(
                sample[metric],
                positions=[x],
                widths=0.75,
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": colours[m], "linewidth": 0.7},
                medianprops={"color": "black"},
                flierprops={"markersize": 3, "markeredgecolor": "0.4"},
            )
            stopped = sample[metric][~sample.finished]
            ax.plot([x] * len(stopped), stopped, zorder=5, **LIMIT_MARK)
            below: Any = {"xycoords": ("data", "axes fraction"), "textcoords": "offset points"}
            if has_room:
                ax.annotate(str(m), (x, 0), (0, -3), ha="center", va="top", fontsize=size, **below)
            x += 1
        ticks.append((first + x - 1) / 2)
        x += 0.8
    ax.set_xlim(-0.9, max(x - 0.9, 0))
    canvas.dress(ax, title, "m, by n" if has_room else "n", about(metric).title)
    canvas.name_the_ticks(ax, ticks, [(group, f"n = {n}") for group, n in places])
    ax.tick_params(axis="x", length=0, pad=4 + 1.4 * size * has_room)
    if not data.empty:
        canvas.scale_metric(ax, metric)
    handles = [Patch(facecolor=colours[m], edgecolor="black", label=f"m = {m}") for m in machines]
    limit = [limit_handle(data, "a run that hit a limit")]
    add_legend(ax, [*handles, *limit * (not data.finished.all())])
