"""Finds what makes a figure hard to read, from the boxes of its texts as they are drawn."""

import itertools

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text


def drawn_texts(figure):
    seen, original = [], Text.draw

    def draw(text, renderer):
        if text.get_visible() and text.get_text().strip():
            seen.append(text)
        return original(text, renderer)

    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    Text.draw = draw
    try:
        canvas.draw()
    finally:
        Text.draw = original
    return list(dict.fromkeys(seen))


def faults(figure, least=7, legend_below=True):
    texts = drawn_texts(figure)
    boxes = [(text.get_text(), Text.get_window_extent(text).padded(-1)) for text in texts]
    found = [f"small: {text.get_text()}" for text in texts if text.get_fontsize() < least - 1e-9]
    found += [
        f"cut off: {name}"
        for name, box in boxes
        if not all(figure.bbox.padded(1).contains(*corner) for corner in box.corners())
    ]
    found += [
        f"collide: {a} / {b}"
        for (a, first), (b, second) in itertools.combinations(boxes, 2)
        if first.overlaps(second)
    ]
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in figure.axes))]
    lowest = min(ax.bbox.y0 for ax in figure.axes)
    if legend_below and any(each.get_window_extent().y1 > lowest for each in legends):
        found.append("the legend is not below")
    if min(ax.bbox.height for ax in figure.axes) < 0.6 * figure.dpi:
        found.append("the axes are squeezed")
    return found
