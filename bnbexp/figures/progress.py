"""This module draws how the proved gap closes."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bnbexp.analysis.results import describe_tolerance, tolerance_column, tolerances_of
from bnbexp.core.history import Sample, proved_gap
from bnbexp.errors import InputError, unknown
from bnbexp.figures import canvas
from bnbexp.figures.legends import add_legend
from bnbexp.figures.styles import BLUE, Colours, Labels, Style, styles_of

_POINTS = 400
_LINEAR_BELOW = 1e-3  # so that a closed gap has a place


def plot_progress(
    steps: pd.DataFrame,
    x: str = "seconds",
    *,
    tolerance: float | None = None,
    colours: Colours = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw each variant's proved gap, as a mean over the instances, and return the axes.

    `steps` comes from `load_history`, or is one `result.history`. A run that has ended counts with
    its last gap. `x` is `"seconds"` or `"nodes"`. `tolerance` selects the runs, and is by default
    the tightest. `colours` and `labels` are dicts by variant, and `colours` may also be a list.
    `ax` is the matplotlib axes to draw into, and by default a new figure is made.
    """
    if not isinstance(steps, pd.DataFrame) or not set(Sample._fields) <= set(steps):
        raise InputError("plot_progress takes what load_history returns, or a result's history")
    if x not in ("seconds", "nodes"):
        raise InputError(unknown("x", x, ("seconds", "nodes")))
    if "variant" in steps:
        steps = _at(steps, tolerance)
        styles, title = styles_of(steps, colours, labels), describe_tolerance(steps)
    else:
        steps = steps.assign(variant="", instance="", repeat=0)
        styles, title = {"": Style(BLUE, "o")}, ""
    if (steps := steps.dropna(subset=x)).empty:
        raise InputError(f"none of these runs counts its {x}")
    ax, low = canvas.axes_or_new(ax), max(steps[x].min(), 1e-6 if x == "seconds" else 1)
    grid, handles = np.geomspace(low, max(1.3 * steps[x].max(), 2 * low), _POINTS), []
    for variant, part in steps.groupby("variant", sort=False):
        gaps = [_gaps(run, x, grid) for _, run in part.groupby(["instance", "repeat"])]
        ax.step(grid, np.mean(gaps, axis=0), where="post", markevery=[-1], **styles[variant].line())
        handles.append(styles[variant].handle(variant, line=True))
    ax.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.5)
    ax.set_ylim(-_LINEAR_BELOW / 5, 1.4)
    ax.yaxis.set_major_formatter(lambda y, _: f"{100 * y:.3g}%")
    canvas.use_log(ax, "x")
    canvas.dress(
        ax, title, x.capitalize(), "Proved gap" + ("\n(mean over the runs)" if title else "")
    )
    add_legend(ax, handles if title else [])
    return ax


def _at(steps: pd.DataFrame, tolerance: float | None) -> pd.DataFrame:
    column, present = tolerance_column(steps), tolerances_of(steps)
    if tolerance not in (None, *present):
        raise InputError(unknown(column, tolerance, map(str, present)))
    return steps[steps[column] == (present[0] if tolerance is None else tolerance)]


def _gaps(run: pd.DataFrame, x: str, grid: np.ndarray) -> np.ndarray:
    """Before the first row, nothing is proved."""
    pairs = run[["value", "bound"]].astype(object).where(run[["value", "bound"]].notna(), None)
    gaps = np.array([1.0, *(proved_gap(*pair) for pair in pairs.to_numpy())])
    return gaps[np.searchsorted(run[x].cummax(), grid, "right")]
