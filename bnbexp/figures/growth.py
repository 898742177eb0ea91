"""This module draws how a search grows with n, m or the tolerance, beside what
the theorems allow.
"""

import re

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import offset_copy

from bnbexp.analysis import summaries
from bnbexp.analysis.means import about
from bnbexp.analysis.results import (
    GROWTH_AXES,
    describe_tolerance,
    named_without,
    problem_of,
    with_growth_axis,
)
from bnbexp.core.problem import ORDER_AXES, Problem
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.panels import Chart, Panel
from bnbexp.figures.styles import (
    LIMIT_MARK,
    PALETTE,
    Style,
    limit_handles,
    styles_of,
)
from bnbexp.verify.theorems import LimitsOf, is_covered, least_nodes, theorems_of

_LOWEST = {"seconds": 1e-7, "k": 1e-3, "gap": 0}  # that is drawn; a count starts at 1
_NEAR = 30  # a theorem's limit is drawn where the variant that it covers comes within this factor
_MOST_DRAWN = 10**6  # of a lower bound
_LINEAR_SPAN = 30  # with a lower bound and no wider a range of n, that axis is linear
_DODGE = 2.2  # points between the lines of two variants, so that none hides another
_LIMIT_DASHES = (":", "--", "-.")  # by the theorem's place among its problem's
_LIMIT: dict = {"color": "black", "linewidth": 1.1, "zorder": 6}
_LIMIT["path_effects"] = [withStroke(linewidth=2.6, foreground="white")]  # it shows over any line
_PROVED: dict = {"color": "0.72", "linewidth": 5, "solid_capstyle": "round", "zorder": 1.5}


def growth_chart(runs: pd.DataFrame, along: str, metric: str, limits: LimitsOf) -> Chart:
    """Return a panel for each group of instances, and for each value of what is not varied."""
    problem, x = problem_of(runs), GROWTH_AXES[along]
    runs = named_without(with_growth_axis(runs, along), ORDER_AXES)
    runs["setting"] = runs.ties + " " + runs.child_order
    by_tolerance = along == problem.tolerance
    styles = styles_of(runs.sort_values(list(ORDER_AXES), kind="stable"))
    fixed = ["m"] if by_tolerance else [problem.tolerance]
    if (
        not by_tolerance
        and runs.groupby(["group", along])[other := "m" if along == "n" else "n"].nunique().max()
        > 1
    ):
        fixed.append(other)
    panels, has_m = [], not problem.is_users or runs.m.nunique() > 1
    for _, part in runs.groupby(["group", *fixed], sort=False):
        sizes = [name for name in ("nm" if has_m else "n") if part[name].nunique() == 1]
        words = [f"{name} = {part[name].iloc[0]}" for name in sizes]
        words += [] if by_tolerance else [describe_tolerance(part)]
        title = f"{group_title(problem, part.group.iloc[0])}\n{', '.join(words)}"
        data = pd.concat([_growth_data(part, x, metric), _limits(part, x, metric, limits)])
        if metric == "nodes" and along == "n":
            data = data.merge(_proved_least(part), "left", ["variant", "n"])
        data = data.assign(**{name: part[name].iloc[0] for name in sizes if name not in data})
        panels.append(Panel(title.strip(), data, (styles, x, metric)))
    has_seeds = runs.groupby(["group", "n", "m"]).instance.nunique().max() > 1
    caption = (
        f"{about(metric).title} against {x}"
        + (": geometric means over the seeds" if has_seeds else "")
        + (", at the hardest n." if by_tolerance and runs.n.nunique() > 1 else ".")
        + (
            " Lines are for the first tie rule and child order."
            if runs.setting.nunique() > 1
            else ""
        )
    )
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    return Chart(
        f"{metric}-growth", caption, draw_growth, panels, 3.4 + 2.2 * columns, 2.8, columns
    )


def group_title(problem: Problem, group: str) -> str:
    family, _, rest = group.partition(", ")
    title = problem.titles.get(family.replace(" ", "_"), family[:1].upper() + family[1:])
    title = re.sub(r"\b[db]fs\b", lambda rule: rule[0].upper(), title)
    rest = re.sub(r"\b(\w+) (?=\d)", r"\1 = ", rest)
    return ", ".join(filter(None, (title or "The paper’s generator", rest)))


def _growth_data(runs: pd.DataFrame, x: str, metric: str) -> pd.DataFrame:
    means = summaries.means(runs, metric, list(dict.fromkeys(["variant", x, "setting", "n"])))
    hardest = means.groupby(["variant", x, "setting"], sort=False).geometric_mean.max()
    data = hardest.groupby(["variant", x], sort=False).agg(usual="first", least="min", most="max")
    for count in means.filter(["at_limit", "unproved"]):
        data[count] = means.groupby(["variant", x])[count].sum()
    return data.reset_index()


def _limits(runs: pd.DataFrame, x: str, metric: str, limits: LimitsOf) -> pd.DataFrame:
    """Return the highest over the instances, and whether any run comes near it."""
    problem, found = problem_of(runs), []
    runs = runs.sort_values(metric, ascending=False).drop_duplicates(["variant", x, "instance"])
    rows = runs.to_dict("records")
    for place, theorem in enumerate(theorems_of(problem)):
        if theorem.metric != metric:
            continue
        covered = [(r, limits(theorem, r)) for r in rows if is_covered(problem, r, theorem.choices)]
        points = [
            (row[x], log, np.log10(max(1, row[metric]) * _NEAR) >= log)
            for row, log in covered
            if log is not None
        ]
        highest = pd.DataFrame(points, columns=[x, "log10_limit", "is_near"]).groupby(x).max()
        found += (
            highest.reset_index().assign(variant=theorem.name, theorem=place).to_dict("records")
        )
    return pd.DataFrame(found, columns=["variant", x, "log10_limit", "is_near", "theorem"]).astype(
        {x: float, "log10_limit": float}
    )


def _proved_least(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the nodes that a proof says are needed, by variant and n."""
    problem, firsts = problem_of(runs), runs.drop_duplicates(["variant", "n"])
    least = [least_nodes(problem, row) for row in firsts.to_dict("records")]
    proved = [float(count) if count and count < _MOST_DRAWN else np.nan for count in least]
    return firsts[["variant", "n"]].assign(proved_least=proved)


def draw_growth(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x: str, metric: str, title: str
) -> None:
    figure, has_ranges = ax.get_figure(root=True), bool((data.most > 1.5 * data.least).any())
    lowest = _LOWEST.get(metric, 1)
    proved = data.dropna(subset="proved_least") if "proved_least" in data else data[:0]
    is_linear = len(proved) > 0 and data[x].max() <= _LINEAR_SPAN * data[x].min()
    ax.set(xscale="linear" if is_linear else "log", yscale="log" if lowest else "linear")
    for index, (variant, style) in enumerate(styles.items()):
        points = data[data.variant == variant].sort_values(x)
        usual, least, most = (
            points[name].clip(lower=lowest) for name in ("usual", "least", "most")
        )
        shift = _DODGE * (index - (len(styles) - 1) / 2)
        beside, above = (offset_copy(ax.transData, figure, shift, y, "points") for y in (0, 6))
        look: dict = style.line() | style.points(4) | {"linewidth": 1.6 if style.proposed else 1.1}
        ax.plot(points[x], usual, transform=beside, **look)
        if has_ranges:
            ax.vlines(points[x], least, most, style.colour, linewidth=0.6, transform=beside)
        ax.plot(
            points[x][points.at_limit > 0], most[points.at_limit > 0], transform=above, **LIMIT_MARK
        )
        corners = np.c_[[*points[x], *points[x]], [*least, *most]]
        ax.update_datalim(corners[~np.isnan(corners).any(axis=1)])
    handles: list = [style.handle(variant, line=True) for variant, style in styles.items()]
    top = np.log10(max(1, data.most.max()) * 10)
    for name, limit in data.dropna(subset="log10_limit").groupby("variant", sort=False):
        shown = limit[limit.log10_limit <= top].sort_values(x)
        if len(shown) > 1 and 2 * shown.is_near.sum() > len(shown):
            look = _LIMIT | {"linestyle": _LIMIT_DASHES[int(shown.theorem.iloc[0]) % 3]}
            handles += ax.plot(shown[x], 10**shown.log10_limit, label=f"bound of {name}", **look)
    for _, points in proved.sort_values(x).groupby("variant", sort=False):
        ax.plot(points[x], points.proved_least, **_PROVED)
    handles += [Line2D([], [], label="proved lower bound", **_PROVED)] if len(proved) else []
    canvas.dress(ax, title, x, about(metric).title)
    ax.margins(0.08)
    ax.autoscale_view()
    if is_linear:
        ax.locator_params(axis="x", nbins=canvas.most_ticks(ax, 5), integer=True)
    else:
        canvas.use_log(ax, "x")
    if lowest:
        canvas.use_log(ax, "y")
    else:
        canvas.scale_metric(ax, metric)
    handles += limit_handles(data)
    if has_ranges:
        label = "other ties and child orders"
        handles.append(
            Line2D([], [], color="0.3", marker="|", markersize=9, linestyle="", label=label)
        )
    add_legend(ax, handles)


def k_chart(runs: pd.DataFrame) -> Chart | None:
    runs = runs[np.isfinite(runs.k)]
    if runs.empty:
        return None
    usual = runs[runs.variant == runs.variant.iloc[0]]
    data = usual.groupby(["group", "n"], sort=False).k.max().reset_index()
    data["group"] = [group_title(problem_of(runs), group) for group in data.group]
    caption = (
        f"The largest k at any node that {usual.variant_label.iloc[0]} branched on, against n. "
        "k is the distance from a node's bound to its rounded value, divided by the worth of the "
        "item that is branched on."
    )
    return Chart(
        "k-growth",
        caption,
        draw_k,
        [Panel(describe_tolerance(runs), data, ())],
        6.5,
        3.1,
    )


def draw_k(ax: Axes, data: pd.DataFrame, title: str) -> None:
    lines = []
    for index, (group, points) in enumerate(data.groupby("group", sort=False)):
        look = {
            "color": PALETTE[index % len(PALETTE)],
            "marker": "osD^v"[index % 5],
            "markersize": 4,
        }
        lines += ax.plot(points.n, points.k, label=group, **look)  # type: ignore[arg-type]
    canvas.dress(ax, title, "n", "Largest k")
    ax.set_ylim(0, 1.15 * data.k.max())
    canvas.use_log(ax, "x")
    add_legend(ax, lines)
