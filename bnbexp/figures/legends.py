"""Puts a legend beside wide axes and below narrow ones."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, offset_copy

from bnbexp.figures import canvas

_HANDLE = 3.4  # the width of an entry's marker and gaps, in font sizes


def add_legend(ax: Axes, handles: Sequence[Any], is_below: bool = False) -> None:
    """This is the last step of drawing into axes."""
    figure = ax.get_figure(root=True)
    if isinstance(figure, SharedLegend):
        figure.entries |= {handle.get_label(): handle for handle in handles}
        return
    if not handles:
        return
    if not (is_below or canvas.is_narrow(ax)):
        ax.legend(
            handles,
            [canvas.literal(handle.get_label(), 34) for handle in handles],
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            ncols=1 + (len(handles) - 1) // 22,
            frameon=False,
            fontsize=canvas.font_size("legend.fontsize", 0.8),
            borderaxespad=0,
        )
        return
    assert figure is not None
    ticks = ax.xaxis.get_tightbbox()
    depth = max(0, ax.bbox.y0 - ticks.y0) / figure.dpi if ticks else 0
    below = offset_copy(ax.transAxes, figure, y=-depth, units="inches")
    place: Any = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": below}
    labels, look = _packed([h.get_label() for h in handles], 0.94 * canvas.cell_of(ax)[0])
    ax.legend(handles, labels, **place, **look)
    if figure.get_layout_engine() is None and ax.get_subplotspec():
        _shrink_into_its_cell(ax, figure)


class SharedLegend(Figure):
    """The panels of this figure have one legend, which stands below them."""

    def __init__(self, size: tuple[float, float]) -> None:
        super().__init__(size, layout="constrained")
        self.entries: dict[str, Any] = {}

    def finish(self) -> None:
        """Add the legend, and make the figure taller to fit it and any turned labels."""
        if self.entries:
            labels, look = _packed(list(self.entries), 72 * self.get_figwidth() - 8)
            legend = self.legend(
                list(self.entries.values()), labels, loc="outside lower center", **look
            )
            ticks = [
                label
                for ax in self.axes
                for label in ax.get_xticklabels()[:1]
                if label.get_rotation()
            ]
            turned = sum(canvas.width_of(t.get_text(), 7) + 10 for t in ticks) / 72
            self.set_figheight(
                self.get_figheight() + legend.get_window_extent().height / self.dpi + turned
            )


def _packed(names: list[str], width: float) -> tuple[list[str], Any]:
    """Return the labels and the settings of a legend with as many columns as fit these points."""
    size = canvas.font_size("legend.fontsize", 0.8)
    room = width - _HANDLE * size
    labels = [canvas.literal(canvas.wrapped(name, room, size)) for name in names]
    widths = [canvas.width_of(label, size) + _HANDLE * size for label in labels]

    def needed(columns: int) -> float:
        rows, longer = divmod(len(labels), columns)  # the first columns have one entry more
        starts = [column * rows + min(column, longer) for column in range(columns + 1)]
        return sum(max(widths[a:b]) for a, b in zip(starts, starts[1:], strict=False))

    columns = max([1, *(count for count in range(1, len(labels) + 1) if needed(count) <= width)])
    spacing = {"columnspacing": 0.9, "handletextpad": 0.5, "labelspacing": 0.3, "borderpad": 0}
    return labels, {"ncols": columns, "frameon": False, "fontsize": size, **spacing}


def _shrink_into_its_cell(ax: Axes, figure: Figure) -> None:
    """Nothing lays out this figure of the user's, so make room for the labels and the legend."""
    rows, columns, first, last = ax.get_subplotspec().get_geometry()  # type: ignore[union-attr]
    (top, left), (bottom, right) = divmod(first, columns), divmod(last, columns)
    cell = Bbox.from_extents(
        left / columns, 1 - (bottom + 1) / rows, (right + 1) / columns, 1 - top / rows
    ).transformed(ax.figure.transSubfigure)
    cell, used, own = cell.padded(-0.03 * figure.dpi), ax.get_tightbbox(), ax.bbox
    assert used is not None
    wanted = Bbox(cell.get_points() + own.get_points() - used.get_points())
    if wanted.width > 0 and wanted.height > 0:
        ax.set_position(wanted.transformed(ax.figure.transSubfigure.inverted()))
        ax.set_in_layout(True)
