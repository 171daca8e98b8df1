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

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "nan(ind)", "-nan(ind)", "<na>", "null"}
    | {"#n/a", "#na", "#nv", "#n/d", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"}
    | {"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"}
)
# In any case of letters. Among labels, these may be real levels.
MISSING_AMONG_NUMBERS = _MISSING | {"none", "missing", "-", "--", "–", "—", ".", "?"}
# Only as programs spell them: NA is missing, and Na is sodium.
MISSING_AMONG_LABELS = {word.upper() for word in _MISSING} | (_MISSING - {"na"}) | {"NaN"}
LARGEST_EXACT = 2**53  # up to here a double holds every whole number
UNIT = re.compile(
    r"[\[(].*[\])]|[-–%]|.*[/°²³^].*|units?|deg|rad|bar|min|days?|years?|yr|[kMGcmµμn]?"
    r"(m[23]?|g|s|Pa|N|Wh?|J|Hz|V|A|K|L|mol)|[hdt]"
)

CURRENCIES = "$€£¥"

_DRESSING = re.compile(f"^'|[{CURRENCIES}]")
_GROUP_MARK = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_ACCOUNTANTS_MINUS = re.compile(r"^\((.*)\)$|^(.*\d)-$")  # (5) and 5-
_SIGNS = str.maketrans("−–dD", "--ee")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:\d+[.,]?\d*|[.,]\d+){_EXPONENT}")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?"),
}
_INFINITY = re.compile(r"([+-]?)(?:inf|infinity|∞|1\.#inf)", re.IGNORECASE)
# Marks of a word, a date or a clock. The letters left out are those of exponents and "infinity".
_NO_NUMBER = re.compile(r"[abcghjklmopqrsuvwxzABCGHJKLMOPQRSUVWXZ:/_]|-(?<=\d-)\d")
_BARE_SIGNS = b"0123456789.eE+-"
_NUMBER = (float, int, Decimal, Real, np.bool_)

_SAFE_DIGITS = 15  # that survive in a double; rounding to them undoes the error of a division
_CACHED_CELLS = 4_096  # the first rows are looked at many times; the size is a convention

Readings = tuple[float | None, float | None]


@dataclass(frozen=True)
class Unreadable:
    """Stands for a cell that has no value, which is a fault only if its column is asked for."""

    message: str  # with {} for the names of the columns

    def __str__(self) -> str:
        return "unreadable"


UNRUN_FORMULA = Unreadable(
    "the formulas in {} have no saved values; "
    "open the workbook in a spreadsheet program, recalculate it and save it"
)


def tidy(cell: Any) -> Any:
    """Text without stray or invisible spaces; other values as they are."""
    if not isinstance(cell, str):
        return "" if cell is None or cell is pd.NA or cell != cell else cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", cell))
    return " ".join(cell.split())


def readings_of(cells: Sequence[Any]) -> Floats:
    """The `readings` of tidy cells in two columns, with NaN for None, but quicker."""
    both = np.full((len(cells), 2), np.nan)
    if (bare := _bare_numbers(cells)) is not None:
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


def _bare_numbers(cells: Sequence[Any]) -> list[float] | None:
    """If every cell is blank or text such as -1.5e3."""
    try:
        if "".join(cells).encode().translate(None, _BARE_SIGNS):
            return None
        return [float(cell or "nan") for cell in cells]
    except (TypeError, ValueError):
        return None


@lru_cache(maxsize=_CACHED_CELLS, typed=True)
def readings(cell: Any) -> Readings:
    """A tidy cell's value if the decimal mark is a point, and if it is a comma; else None."""
    if not isinstance(cell, str):
        value = float(cell) if isinstance(cell, _NUMBER) else None
        return value, value
    if not _PLAIN.fullmatch(cell):
        return _dressed_readings(cell)
    if "," in cell:
        return _ungrouped(cell, "."), float(cell.replace(",", "."))
    return float(cell), _ungrouped(cell, ",") if "." in cell else float(cell)


def _dressed_readings(cell: str) -> Readings:
    """With a percent or currency sign, grouped digits, or a typographic minus."""
    bare = _GROUP_MARK.sub("", _DRESSING.sub("", cell).strip()).translate(_SIGNS)
    if infinite := _INFINITY.fullmatch(bare):
        return float(f"{infinite[1]}inf"), float(f"{infinite[1]}inf")
    if "d" in cell.lower() and not re.search(r"\.\d*[dD][+-]?\d+$", cell):
        return None, None  # Fortran's 1.5D+03 is a number, and a label such as 2D3 is not
    is_percent = bare.endswith("%")
    bare = _ACCOUNTANTS_MINUS.sub(r"-\1\2", bare.removesuffix("%").strip())
    if _PLAIN.fullmatch(bare):
        point, comma = readings(bare)
    else:
        point, comma = _ungrouped(bare, "."), _ungrouped(bare, ",")
    return (_from_percent(point), _from_percent(comma)) if is_percent else (point, comma)


def _from_percent(value: float | None) -> float | None:
    return None if value is None else float(f"{value / 100:.{_SAFE_DIGITS}g}")


def _ungrouped(cell: str, decimal: str) -> float | None:
    if not _GROUPED[decimal].fullmatch(cell):
        return None
    return float(cell.replace("," if decimal == "." else ".", "").replace(",", "."))


def is_number(cell: Any) -> bool:
    return readings(cell) != (None, None)


def is_text(cell: Any) -> bool:
    """Neither a number nor a way to write that one is missing."""
    return not is_number(cell) and str(cell).lower() not in MISSING_AMONG_NUMBERS
