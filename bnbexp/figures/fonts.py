"""Fonts for names in scripts that matplotlib's own font lacks."""

import functools
from typing import Any

from matplotlib import font_manager
from matplotlib.text import Text

from bnbexp.errors import warn


def add_fallbacks(figure: Any, must_have: bool) -> None:
    """Give each text the installed fonts that it needs. `must_have`: warn if there is none."""
    lacking: set[str] = set()
    for text in figure.findobj(lambda artist: isinstance(artist, Text)):
        if text.get_text().isascii():
            continue
        usual = _characters(str(font_manager.findfont(text.get_fontproperties())))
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
