"""This module holds what all figures share: axes, scales, legends and saving."""

import io
import itertools
import math
import textwrap
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import matplotlib
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties

from bnbexp.analysis.means import METRICS, about
from bnbexp.figures import fonts

# Publishers refuse Type 3 fonts. No dates, so that the same numbers give the same file.
_SETTINGS: Any = {"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "bnbexp"}
_SETTINGS |= {"text.usetex": False}  # names are no LaTeX, and there may be none installed
DOTS_PER_INCH = 200
SMALLEST_TEXT = 7  # points
_OPTIONS: dict[str, Any] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 2}},
}


def our_settings(**more: Any) -> Any:
    """These settings are for figures that we both make and write. A matplotlibrc
    decides all else.
    """
    return matplotlib.rc_context(_SETTINGS | {key.replace("_", "."): v for key, v in more.items()})


def is_customised(*settings: Any) -> bool:
    """Return whether the user's matplotlib style has changed one of these."""
    return any(matplotlib.rcParams[key] != matplotlib.rcParamsDefault[key] for key in settings)


def font_size(setting: Any, share: float) -> float:
    """Return the user's size in points, or else a legible share of the general size."""
    if is_customised(setting):
        return float(FontProperties(size=matplotlib.rcParams[setting]).get_size_in_points())
    general = matplotlib.rcParams["font.size"]
    return max(share * general, min(general, SMALLEST_TEXT))


def width_of(text: str, size: float) -> float:
    """Estimate the longest line's width in points. Measuring it would slow the drawing down."""
    return size * max(
        sum(
            0.33
            if c in " ,.:;()[]|!'iljtfrI"
            else 1
            if c > "\u2e7f"
            else 0.68
            if c.isupper()
            else 0.62
            for c in line
        )
        for line in text.split("\n")
    )


def wrapped(text: str, room: float, size: float) -> str:
    def fill(line: str) -> str:
        if (width := width_of(line, size)) <= room:
            return line
        return textwrap.fill(
            line, max(8, int(len(line) * room / width) - 1), max_lines=4, placeholder="…"
        )

    return "\n".join(map(fill, text.split("\n")))


def cell_of(ax: Axes) -> tuple[float, float]:
    """Return the width and height in points that the axes have, together with their labels."""
    points = 72 / ax.figure.dpi
    if (spec := ax.get_subplotspec()) is None:
        return 1.25 * points * ax.bbox.width, 1.25 * points * ax.bbox.height
    share = spec.get_position(ax.figure)  # type: ignore[arg-type]
    rows, columns = spec.get_gridspec().get_geometry()
    width = min(len(spec.colspan) / columns, 1.45 * share.width) * ax.figure.bbox.width
    return points * width, points * len(spec.rowspan) / rows * ax.figure.bbox.height


def is_narrow(ax: Axes) -> bool:
    """Return whether a legend beside the axes would take too much of their width."""
    return cell_of(ax)[0] < 42 * matplotlib.rcParams["font.size"]


def room_of(ax: Axes) -> float:
    """Estimate the width in points that the data will have, once the figure is laid out."""
    has_a_legend_beside = not is_narrow(ax) and not hasattr(ax.figure, "entries")
    taken = (20 if has_a_legend_beside else 7) * matplotlib.rcParams["font.size"]
    return max(30, cell_of(ax)[0] - taken)


def most_ticks(ax: Axes, wanted: int) -> int:
    """Return how many numbers such as 10,000 fit on the x axis, up to the wanted count."""
    return max(2, min(wanted, int(room_of(ax) / (4.6 * font_size("xtick.labelsize", 0.8)))))


def new_axes(width: float, height: float) -> Axes:
    return Figure((width, height), layout="constrained").add_subplot()


def axes_or_new(ax: Axes | None, width: float = 7.5, height: float = 4) -> Axes:
    """New axes come from pyplot, so that `plt.show()` and notebooks show them."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
    if not is_customised("pdf.fonttype") and (figure := ax.get_figure(root=True)):
        figure.savefig = partial(_save_without_type_3, figure)  # type: ignore[method-assign]
    return ax


def _save_without_type_3(figure: Figure, *arguments: Any, **options: Any) -> None:
    """Matplotlib picks the kind of font only as it saves, and publishers refuse its default."""
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        type(figure).savefig(figure, *arguments, **options)


def literal(text: str, width: int = 0) -> str:
    """Escape a name, so that matplotlib reads no formulas into it."""
    text = textwrap.fill(text, width, max_lines=3, placeholder="…") if width else text
    return text.replace("$", r"\$")


def name_the_ticks(ax: Axes, places: Sequence[float], names: list[tuple[str, str]]) -> None:
    """Each name has a group of instances. Names are turned, and then thinned, until they fit."""
    size, several = font_size("xtick.labelsize", 0.8), len({group for group, _ in names}) > 1
    low, high = ax.get_xlim()
    gap = min((b - a for a, b in itertools.pairwise(places)), default=high - low)
    room = room_of(ax) * gap / (high - low)
    labels = [f"{name}\n{literal(group, 11) * several}".strip() for group, name in names]
    if all(width_of(label, size) + 2 < room for label in labels):
        ax.set_xticks(places, labels)
        return
    step = math.ceil(1.15 * size / room)
    labels = [f"{literal(_cut(group)) * several} {name}".strip() for group, name in names]
    ax.set_xticks(places[::step], labels[::step], rotation=90)


def _cut(name: str) -> str:
    return name if len(name) <= 16 else f"{name[:8]}…{name[-7:]}"


def dress(ax: Axes, title: str, x: str, y: str) -> None:
    place: Any = None if is_customised("axes.titlelocation") else "left"
    room, size = room_of(ax), font_size("axes.titlesize", 0.9 if is_narrow(ax) else 1)
    ax.set_title(literal(wrapped(title, room, size)), loc=place, fontsize=size, y=1)
    size = font_size("axes.labelsize", 0.8 if is_narrow(ax) else 0.9)
    ax.set_xlabel(wrapped(x, room, size), fontsize=size)
    ax.set_ylabel(wrapped(y, 0.66 * cell_of(ax)[1], size), fontsize=size)
    ax.tick_params(axis="x", labelsize=font_size("xtick.labelsize", 0.8))
    ax.tick_params(axis="y", labelsize=font_size("ytick.labelsize", 0.8))
    if not is_customised("axes.grid", "axes.facecolor", "axes.edgecolor", "axes.linewidth"):
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(axis="y", color="0.88", linewidth=0.6)
    ax.set_axisbelow(True)


def use_log(ax: Axes, which: str) -> None:
    """Make an axis logarithmic, with plain numbers. Call it once the data are drawn."""
    getattr(ax, f"set_{which}scale")("log")
    axis = getattr(ax, f"{which}axis")
    low, high = axis.get_view_interval()
    most = most_ticks(ax, 9) if which == "x" else min(9, max(3, int(cell_of(ax)[1] / 24)))
    axis.set_major_locator(ticker.MaxNLocator(max(2, most // 2), min_n_ticks=2, integer=True))
    for steps in ((1,), (1, 3), (1, 2, 5)):  # the fewest that give three ticks
        ticks = (locator := ticker.LogLocator(subs=steps, numticks=9)).tick_values(low, high)
        if len(inside := [tick for tick in ticks if low <= tick <= high]) >= 3:
            step = math.ceil(len(inside) / (most + (most < 3)))
            axis.set_major_locator(locator if step == 1 else ticker.FixedLocator(inside[::step]))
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


def render(figure: Any, kind: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # `add_fallbacks` says so once
        if engine := figure.get_layout_engine():  # left to savefig, it costs a drawing each time
            FigureCanvasAgg(figure)
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(image, format=kind, dpi=DOTS_PER_INCH, **_OPTIONS.get(kind, {}))
    return image.getvalue()


def images_of(figure: Any, kinds: Sequence[str]) -> dict[str, bytes]:
    fonts.add_fallbacks(figure, must_have=set(kinds) != {"svg"})  # an SVG's viewer brings its own
    return {kind: render(figure, kind) for kind in kinds}
