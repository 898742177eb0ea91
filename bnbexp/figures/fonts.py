"""This module holds our font, and others for names in scripts that it lacks."""

import functools
import io
import string
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.text import Text

from bnbexp.errors import RunError, warn
from bnbexp.formats.outputs import write_whole
from bnbexp.jit import cache

_WHOLE, _PART = "DejaVu Sans", "DejaVu Sans for bnbexp"


@functools.cache
def quick_families() -> list[str]:
    """Return matplotlib's font with a small part of itself in front.

    Embedding a font in a PDF reads all its tables, which for the whole font takes half the time
    of a figure. The part has the same letters, and is kept in the cache.
    """
    path = cache.root() / f"font-{matplotlib.__version__}.ttf"
    try:
        if not path.is_file():
            write_whole(path, _small_font())
        font_manager.get_font(path)
    except (RunError, RuntimeError, OSError):
        return [_WHOLE]
    font_manager.fontManager.ttflist.append(
        font_manager.FontEntry(fname=str(path), name=_PART, weight=400, size="scalable")
    )
    return [_PART, _WHOLE]


def _small_font() -> bytes:
    from fontTools import subset, ttLib

    options = subset.Options(glyph_names=True, legacy_kern=True, notdef_outline=True)
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "MATH", "FFTM"]
    subsetter, file = subset.Subsetter(options), io.BytesIO()
    subsetter.populate(text=string.printable + "αε≥≤−×→’“”…")
    with ttLib.TTFont(font_manager.findfont(_WHOLE), recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.save(file)
    return file.getvalue()


def add_fallbacks(figure: Any, must_have: bool) -> None:
    """Give each text the installed fonts that it needs. `must_have`: warn if there is none."""
    lacking: set[str] = set()
    for text in figure.findobj(lambda artist: isinstance(artist, Text)):
        if text.get_text().isascii():
            continue
        properties = text.get_fontproperties().copy()
        properties.set_family([name for name in text.get_fontfamily() if name != _PART])
        usual = _characters(str(font_manager.findfont(properties)))
        others = [c for c in text.get_text() if c.isprintable() and ord(c) not in usual]
        fonts = {character: _font_with(character) for character in others}
        lacking |= {character for character, font in fonts.items() if font is None}
        text.set_fontfamily([*text.get_fontfamily(), *filter(None, dict.fromkeys(fonts.values()))])
    if lacking and must_have:
        _say_once("".join(sorted(lacking)[:10]))


@functools.cache
def _say_once(characters: str) -> None:
    warn(
        f"no installed font has {characters}, so the picture shows boxes; "
        "install one, such as Noto, or draw an SVG"
    )


@functools.cache
def _font_with(character: str) -> str | None:
    for file in _installed():
        if ord(character) in _characters(file):
            try:
                font_manager.fontManager.addfont(file)  # its list may be older than the font
            except (RuntimeError, NotImplementedError):  # a bitmap font
                continue
            return str(font_manager.get_font(file).family_name)
    return None


@functools.cache
def _installed() -> list[str]:
    return sorted(font_manager.findSystemFonts())


@functools.cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (RuntimeError, OSError):
        return frozenset()
