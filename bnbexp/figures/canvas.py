"""What all figures share: axes, scales, legends and saving."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from bnbexp.analysis.means import METRICS, about
from bnbexp.figures import fonts

# Publishers refuse Type 3 fonts. No dates, so that the same numbers give the same file.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "bnbexp"}
_SETTINGS |= {"text.usetex": False}  # names are no LaTeX, and there may be none installed
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def our_settings(**more: Any) -> Any:
    """For figures that we both make and write. A matplotlibrc decides all else."""
    return matplotlib.rc_context(_SETTINGS | {key.replace("_", "."): v for key, v in more.items()})


def is_customised(*settings: Any) -> bool:
    """Whether the user's matplotlib style has changed one of these."""
    return any(matplotlib.rcParams[key] != matplotlib.rcParamsDefault[key] for key in settings)


def font_size(setting: Any, share: float) -> Any:
    """The user's, or else our share of the general size."""
    return (
        matplotlib.rcParams[setting]
        if is_customised(setting)
        else share * matplotlib.rcParams["font.size"]
    )


def new_axes(width: float, height: float) -> Axes:
    return Figure((width, height), layout="constrained").add_subplot()


def axes_or_new(ax: Axes | None, width: float = 7.5, height: float = 4) -> Axes:
    """For the public functions: through pyplot, so that `plt.show()` and notebooks show it."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
    return ax


def literal(text: str, width: int = 0) -> str:
    """A name as matplotlib must be given it, lest it read formulas into it."""
    text = textwrap.fill(text, width, max_lines=3, placeholder="…") if width else text
    return text.replace("$", r"\$")


def with_groups(labels: list[tuple[str, str]]) -> list[str]:
    """Tick labels, each above the name of its group of instances if there are several groups."""
    several = len({group for group, _ in labels}) > 1
    return [f"{label}\n{literal(group, 11) * several}".strip() for group, label in labels]


def dress(ax: Axes, title: str, x: str, y: str) -> None:
    place: Any = None if is_customised("axes.titlelocation") else "left"
    ax.set_title(literal(title), loc=place, fontsize=font_size("axes.titlesize", 1), y=1)
    ax.set_xlabel(x, fontsize=font_size("axes.labelsize", 0.9))
    ax.set_ylabel(y, fontsize=font_size("axes.labelsize", 0.9))
    ax.tick_params(axis="x", labelsize=font_size("xtick.labelsize", 0.8))
    ax.tick_params(axis="y", labelsize=font_size("ytick.labelsize", 0.8))
    if not is_customised("axes.grid", "axes.facecolor", "axes.edgecolor", "axes.linewidth"):
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(axis="y", color="0.88", linewidth=0.6)
    ax.set_axisbelow(True)


def use_log(ax: Axes, which: str) -> None:
    """A logarithmic axis with plain numbers. Call it once the data are drawn."""
    getattr(ax, f"set_{which}scale")("log")
    axis = getattr(ax, f"{which}axis")
    low, high = axis.get_view_interval()
    axis.set_major_locator(ticker.MaxNLocator(4, min_n_ticks=3, integer=True))
    for steps in ((1,), (1, 3), (1, 2, 5)):  # the fewest that give three ticks
        ticks = (locator := ticker.LogLocator(subs=steps, numticks=9)).tick_values(low, high)
        if sum(low <= tick <= high for tick in ticks) >= 3:
            axis.set_major_locator(locator)
            break
    axis.set_major_formatter(
        lambda x, _: f"{x:,.0f}" if x >= 1000 else f"{x:.10f}".rstrip("0").rstrip(".")
    )
    axis.set_minor_locator(ticker.NullLocator())  # they would double the time of the layout


def scale_metric(ax: Axes, metric: str) -> None:
    if about(metric).logarithmic:
        use_log(ax, "y")
        return
    if metric not in METRICS:
        return
    top = max(ax.get_ylim()[1], 1e-3) if ax.dataLim.ymax > 0 else 0.01
    ax.set_ylim(-0.04 * top, 1.04 * top)
    if metric == "gap":
        ax.yaxis.set_major_formatter(lambda y, _: f"{100 * y:.3g}%")


def mean_title(metric: str, means: Any) -> str:
    title, shift, _ = about(metric)
    shift = means["shift"].max() if "shift" in means else shift
    amount = f"{shift:.1%}" if metric == "gap" else f"{shift:g}"
    covered = means[means.instances > 0]
    some = ", of only some instances" * bool(covered.left_out.any())
    return f"{title}\n(geometric mean{f', shift {amount}' if shift else ''}{some})"


def legend_beside(ax: Axes, handles: Sequence[Any]) -> None:
    ax.legend(
        handles,
        [literal(handle.get_label(), 34) for handle in handles],
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        ncols=1 + (len(handles) - 1) // 22,
        frameon=False,
        fontsize=font_size("legend.fontsize", 0.8),
        borderaxespad=0,
    )


def render(figure: Any, kind: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `image_of` says so once
        if engine := figure.get_layout_engine():  # left to savefig, it costs a drawing each time
            FigureCanvasAgg(figure)
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(image, format=kind, dpi=200, metadata=_METADATA.get(kind))
    return image.getvalue()


def image_of(figure: Any, kind: str) -> bytes:
    fonts.add_fallbacks(figure, must_have=kind != "svg")  # an SVG's viewer brings its own
    return render(figure, kind)
