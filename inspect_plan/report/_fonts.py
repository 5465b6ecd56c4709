"""Fonts for the letters in users' names that Matplotlib's own lacks."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

#: These answer for letters that they do not have: with a box, or with TeX's symbols.
_PLACEHOLDERS = ("Last Resort", "LastResort", ".LastResort", "cm")


@contextmanager
def quiet_fonts() -> Iterator[None]:
    """Matplotlib remarks on every missing letter, and on every font that lacks the exact weight."""
    logger = logging.getLogger(font_manager.__name__)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            yield
    finally:
        logger.setLevel(level)


def add_fallbacks(figure: Figure) -> str:
    """Give the figure's texts the installed fonts that they need. Returns the letters that none has."""
    texts = figure.findobj(Text)
    missing = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    missing -= _letters_of(font_manager.FontProperties(), missing)
    fallbacks = []
    for family in _families() if missing else ():
        if found := _letters_of(font_manager.FontProperties(family=[family]), missing):
            fallbacks.append(family)
            missing -= found
        if not missing:
            break
    for text in texts if fallbacks else ():
        text.set_fontfamily([*text.get_fontfamily(), *fallbacks])
    return "".join(sorted(missing))


def _families() -> Iterator[str]:
    """Those without serifs first, to match the rest of the text."""
    names = {font.name for font in font_manager.fontManager.ttflist if font.style == "normal"}
    for name in sorted(names, key=lambda name: ("Sans" not in name, name)):
        if not name.startswith(_PLACEHOLDERS):
            yield name


def _letters_of(font: font_manager.FontProperties, letters: set[str]) -> set[str]:
    with suppress(OSError, RuntimeError, ValueError):  # a font that has gone, or that FreeType cannot scale
        face = font_manager.get_font(font_manager.findfont(font, fallback_to_default=False))
        return {letter for letter in letters if face.get_char_index(ord(letter))}
    return set()
