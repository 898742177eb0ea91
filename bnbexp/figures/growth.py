"""How a search grows with n, m or the tolerance, beside what the theorems allow."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from bnbexp.analysis import summaries
from bnbexp.analysis.limits import limit_text
from bnbexp.analysis.means import METRICS
from bnbexp.analysis.results import describe_tolerance, problem_of
from bnbexp.analysis.theorems import THEOREMS
from bnbexp.core.problem import ORDER_AXES
from bnbexp.core.status import FINISHED
from bnbexp.figures import canvas
from bnbexp.figures.panels import Chart, Panel
from bnbexp.figures.styles import LIMIT_MARK, Style, limit_handle, styles_of

_X = {"n": "n", "m": "m", "alpha": "1 / (1 − α)", "epsilon": "1 / ε"}
_ABOVE_THE_DATA = {"nodes": 1000}  # how far a theorem's limit may lie, and still be drawn


def growth_chart(runs: pd.DataFrame, along: str, metric: str) -> Chart:
    """A panel for each group of instances, and for each value of what is not varied."""
    problem, x = problem_of(runs), _X[along]
    runs = runs.assign(
        finished=runs.status.isin(FINISHED),
        setting=runs.ties + " " + runs.child_order,
        variant=runs.variant.str.replace(r", (\S+ ties|reversed)", "", regex=True),
    )
    inverse = {"alpha": 1 - runs.alpha, "epsilon": runs.epsilon}.get(along)
    runs[x] = runs[along] if inverse is None else (1 / inverse).round(6)
    by_tolerance = inverse is not None
    styles = styles_of(runs.sort_values(list(ORDER_AXES), kind="stable"))
    fixed = ["m"] if by_tolerance else [problem.tolerance, "m" if along == "n" else "n"]
    panels = []
    for _, own in runs.groupby(["group", *fixed], sort=False):
        words = [f"{name} = {own[name].iloc[0]}" for name in "nm" if own[name].nunique() == 1]
        words += [] if by_tolerance else [describe_tolerance(own)]
        title = f"{own.group.iloc[0] or 'the paper’s generator'}\n{', '.join(words)}"
        panels.append(Panel(title, _growth_data(own, x, metric), (styles, x, metric)))
    caption = (
        f"{METRICS[metric].title} against {x}: geometric means over the seeds"
        + ", at the hardest n" * by_tolerance
        + ". A band spans the tie rules and child orders." * (runs.setting.nunique() > 1)
    )
    columns = 2 if len(panels) == 4 else min(3, len(panels))
    return Chart(f"{metric}-growth", caption, draw_growth, panels, 2.6 + 2.5 * columns, 3, columns)


def _growth_data(runs: pd.DataFrame, x: str, metric: str) -> pd.DataFrame:
    means = summaries.means(runs, metric, list(dict.fromkeys(["variant", x, "setting", "n"])))
    hardest = means.groupby(["variant", x, "setting"], sort=False).geometric_mean.max()
    data = hardest.groupby(["variant", x], sort=False).agg(usual="first", least="min", most="max")
    data["at_limit"] = means.groupby(["variant", x]).at_limit.sum()
    rows = runs.drop_duplicates(["variant", x, "n"]).to_dict("records")
    limits = []
    for theorem in (theorem for theorem in THEOREMS if theorem.metric == metric):
        logs = pd.Series({(r[x], r["n"]): theorem.limit_at(r) for r in rows if theorem.covers(r)})
        for at, log in logs.groupby(level=0).max().items() if len(logs) else ():
            limits.append({"variant": theorem.name, x: at, "log10_limit": log})
    columns = ["variant", x, "log10_limit"]
    return pd.concat([data.reset_index(), pd.DataFrame(limits, columns=columns).astype({x: float})])


def draw_growth(
    ax: Axes, data: pd.DataFrame, styles: dict[str, Style], x: str, metric: str, title: str
) -> None:
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=7, units="points")
    for variant, style in styles.items():
        own = data[data.variant == variant].sort_values(x)
        usual, least, most = (own[name].clip(lower=1) for name in ("usual", "least", "most"))
        ax.fill_between(own[x], least, most, color=style.colour, alpha=0.13, linewidth=0)
        ax.plot(own[x], usual, **style.line())
        ax.plot(own[x][own.at_limit > 0], most[own.at_limit > 0], transform=above, **LIMIT_MARK)
    handles: list = [style.handle(variant, line=True) for variant, style in styles.items()]
    top, beyond = np.log10(max(1, data.most.max()) * _ABOVE_THE_DATA.get(metric, 300)), []
    limits = data.dropna(subset="log10_limit").groupby("variant", sort=False)
    for (name, own), dashes in zip(limits, ("--", ":", "-."), strict=False):
        shown = own[own.log10_limit <= top].sort_values(x)
        if len(shown) > 1:
            limit, label = 10 ** shown.log10_limit.astype(float), f"{name}: limit"
            handles += ax.plot(shown[x], limit, dashes, color="0.25", linewidth=1, label=label)
        else:
            beyond.append(f"(off the page: {name}\nallows ≥ {limit_text(own.log10_limit.min())})")
    canvas.dress(ax, title, "\n".join([x, *beyond[:1]]), METRICS[metric].title)
    ax.set(xscale="log", yscale="log")
    ax.margins(0.07)
    canvas.use_log(ax, "x")
    canvas.use_log(ax, "y")
    handles += [limit_handle()] * bool(data.at_limit.sum())
    if (data.least < data.most).any():
        handles.append(Patch(color="0.85", label="other ties and child orders"))
    canvas.legend_beside(ax, handles)
