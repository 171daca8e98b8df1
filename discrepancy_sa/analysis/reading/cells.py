"""What one cell says: a number under either decimal mark, a missing value, or text."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._arrays import Floats

# How R, pandas, C and spreadsheets write a missing value or a failed calculation.
_NA_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "nan(ind)", "-nan(ind)", "<na>", "null"}
    | {"#n/a", "#na", "#nv", "#n/d", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
    | {"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"}
)
# What means "missing" among numbers, in any case. Among labels, these may be real levels.
MISSING_AMONG_NUMBERS = _NA_WORDS | {"none", "missing", "-", "--", "–", "—", ".", "?"}
# What means "missing" among labels, only as programs spell it: NA is missing, and Na is sodium.
MISSING_AMONG_LABELS = {word.upper() for word in _NA_WORDS} | (_NA_WORDS - {"na"}) | {"NaN"}
LARGEST_EXACT = 2**53  # up to here a double holds every whole number
# A unit of measurement, such as [kg], m/s or kPa.
UNIT = re.compile(
    r"[\[(].*[\])]|[-–%]|.*[/°²³^].*|units?|deg|rad|bar|min|days?|years?|yr|[kMGcmµμn]?"
    r"(m[23]?|g|s|Pa|N|Wh?|J|Hz|V|A|K|L|mol)|[hdt]"
)

CURRENCIES = "$€£¥"

_APOSTROPHE_OR_CURRENCY = re.compile(f"^'|[{CURRENCIES}]")
_THOUSANDS_GAP = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")  # as in 1 000 and 1'000
_ACCOUNTANTS_MINUS = re.compile(r"^\((.*)\)$|^(.*\d)-$")  # (5) and 5-
_TO_PLAIN_SIGNS = str.maketrans("−–dD", "--ee")  # typographic minus signs, and Fortran's D
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PLAIN_NUMBER = re.compile(rf"[+-]?(?:\d+[.,]?\d*|[.,]\d+){_EXPONENT}")  # with either mark
# A number with thousands separators, for each decimal mark.
_GROUPED_NUMBER = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
# Signs of a word, a date or a time. It omits the letters of exponents and of "infinity".
_NO_NUMBER = re.compile(r"[abcghjklmopqrsuvwxzABCGHJKLMOPQRSUVWXZ:/_]|-(?<=\d-)\d")
_FLOAT_CHARACTERS = b"0123456789.eE+-"
_NUMBER_TYPES = (float, int, Decimal, Real, np.bool_)

_SAFE_DIGITS = 15  # decimal digits that a double keeps; rounding to them undoes a division's error
_CACHED_CELLS = 4_096  # cells whose readings are cached, as the first rows recur; a convention

Readings = tuple[float | None, float | None]  # a cell's number under a decimal point, and a comma


@dataclass(frozen=True)
class Unreadable:
    """A placeholder for a cell with no usable value. It is an error only if its column is read."""

    message: str  # with {} for the names of the columns

    def __str__(self) -> str:
        return "unreadable"


UNRUN_FORMULA = Unreadable(
    "the formulas in {} have no saved values; "
    "open the workbook in a spreadsheet program, recalculate it and save it"
)


def tidy(cell: Any) -> Any:
    """Return text without stray or invisible spaces, "" if missing, and other cells unchanged."""
    if not isinstance(cell, str):
        return "" if cell is None or cell is pd.NA or cell != cell else cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell))
    return " ".join(cell.split())


def readings_of(cells: Sequence[Any]) -> Floats:
    """Return `readings` for many tidy cells at once, as an (n, 2) array with NaN for None."""
    both = np.full((len(cells), 2), np.nan)
    if (bare := _parse_plain_floats(cells)) is not None:
        both[:, 0] = bare
        # Under a decimal comma, a point can only stand before three digits.
        places = [k for k, cell in enumerate(cells) if cell[-4:-3] == "." or "." not in cell]
    else:
        is_word = (isinstance(cell, str) and _NO_NUMBER.search(cell) for cell in cells)
        places = [k for k, word in enumerate(is_word) if not word]
    if places:
        values = chain.from_iterable(readings(cells[k]) for k in places)
        both[places] = np.array(list(values), dtype=np.float64).reshape(-1, 2)
    return both


def _parse_plain_floats(cells: Sequence[Any]) -> list[float] | None:
    """Return the cells as floats if each is blank or text such as -1.5e3; otherwise None."""
    try:
        if "".join(cells).encode().translate(None, _FLOAT_CHARACTERS):
            return None
        return [float(cell or "nan") for cell in cells]
    except (TypeError, ValueError):
        return None


@lru_cache(maxsize=_CACHED_CELLS, typed=True)
def readings(cell: Any) -> Readings:
    """Return a tidy cell's number under a decimal point and under a comma; None if invalid."""
    if not isinstance(cell, str):
        value = float(cell) if isinstance(cell, _NUMBER_TYPES) else None
        return value, value
    if not _PLAIN_NUMBER.fullmatch(cell):
        return _formatted_readings(cell)
    if "," in cell:
        return _parse_grouped(cell, "."), float(cell.replace(",", "."))
    return float(cell), _parse_grouped(cell, ",") if "." in cell else float(cell)


def _formatted_readings(cell: str) -> Readings:
    """Return `readings` of a cell with a percent or currency sign, grouped digits or odd minus."""
    bare = _THOUSANDS_GAP.sub("", _APOSTROPHE_OR_CURRENCY.sub("", cell).strip()).translate(
        _TO_PLAIN_SIGNS
    )
    if infinite := _INFINITY.fullmatch(bare):
        return float(f"{infinite[1]}inf"), float(f"{infinite[1]}inf")
    if "d" in cell.lower() and not re.search(r"\.\d*[dD][+-]?\d+$", cell):
        return None, None  # Fortran's 1.5D+03 is a number, and a label such as 2D3 is not
    is_percent = bare.endswith("%")
    bare = _ACCOUNTANTS_MINUS.sub(r"-\1\2", bare.removesuffix("%").strip())
    if _PLAIN_NUMBER.fullmatch(bare):
        point, comma = readings(bare)
    else:
        point, comma = _parse_grouped(bare, "."), _parse_grouped(bare, ",")
    return (
        (_percent_to_fraction(point), _percent_to_fraction(comma)) if is_percent else (point, comma)
    )


def _percent_to_fraction(value: float | None) -> float | None:
    return None if value is None else float(f"{value / 100:.{_SAFE_DIGITS}g}")


def _parse_grouped(cell: str, decimal: str) -> float | None:
    """Parse a number with thousands separators, such as 1,234.5; return None for any other text."""
    if not _GROUPED_NUMBER[decimal].fullmatch(cell):
        return None
    return float(cell.replace("," if decimal == "." else ".", "").replace(",", "."))


def is_number(cell: Any) -> bool:
    return readings(cell) != (None, None)


def is_text(cell: Any) -> bool:
    """Tell whether a cell is neither a number nor a way to write that one is missing."""
    return not is_number(cell) and str(cell).lower() not in MISSING_AMONG_NUMBERS
