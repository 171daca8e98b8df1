"""Installed fonts for names such as 温度, which matplotlib's own font would draw as boxes."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_REGULAR = 400  # the weight of a font that is neither light nor bold


def fallbacks(family: str, text: str) -> list[str]:
    """Return installed font families that have the characters of `text` that `family` lacks."""
    if text.isascii():
        return []
    characters = {ord(character) for character in text if character.isprintable()}
    lacking = characters - _characters_in_font(characters, font_manager.findfont(family))
    found: list[str] = []
    for font in _installed_fonts() if lacking else []:
        if lacking and (had := _characters_in_font(lacking, font.fname)):
            found.append(font.name)
            lacking -= had
    return found


def _characters_in_font(characters: set[int], path: str) -> set[int]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):  # it was removed since matplotlib listed it
        return set()
    return {code for code in characters if font.scalable and font.get_char_index(code)}


@cache
def _installed_fonts() -> list[font_manager.FontEntry]:
    """Return the installed upright fonts, those of regular weight first."""
    manager = font_manager.fontManager
    # matplotlib keeps the list that it made on its first use, which lacks any installed since.
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(OSError, RuntimeError):  # such as a font of coloured bitmaps
            manager.addfont(path)
    fonts = [
        font
        for font in manager.ttflist
        # That font has every character, and draws each as a box.
        if font.style == "normal" and "lastresort" not in font.name.replace(" ", "").lower()
    ]
    return sorted(fonts, key=lambda font: (font.weight != _REGULAR, font.name))
