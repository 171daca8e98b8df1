"""Reading a saved file back, and checking that it holds runs of this very sample."""

import codecs
import re
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._files import patiently
from ..._options import listing
from ..._parallel import warn_the_caller
from ..common.marks import saved_marks
from .drawing import most_runs
from .lines import long_cells, number_or_text, texts_of, values_of
from .returned import Outputs

# Conventions on how far a saved input may be from the drawn one. Quantiles differ between versions
# of SciPy, by 3e-12 for t(5), and a spreadsheet may have rounded the file.
_OF_RANGE = 1e-9  # the allowance for SciPy, as a share of the input's range
_OF_VALUE = 1e-11  # the same as a share of the value, where that is more
_MOST_ROUNDING = 0.01  # the allowance for rounding a continuous input, as a share of its range
_SIX_DIGITS = 5e-6  # the relative rounding of a level, since 9.8 for 9.81 is likely another value


class SavedRun(NamedTuple):
    run: int
    inputs: list[Any]  # and then its seed, if it has one
    outputs: Outputs


class OtherRunsError(ValueError):
    """The file does not hold the runs that were asked for."""

    @classmethod
    def of(cls, path: Path, cause: str, mend: str | None = None) -> "OtherRunsError":
        mends = "choose another save_to" if mend is None else f"{mend}, or choose another save_to"
        return cls(f"{path} {cause}; {mends}. The file is unchanged.")


def read_saved(path: Path, inputs: list[str], ids: list[str]) -> list[SavedRun]:
    """Read the runs in the file's complete lines. `ids` names the run's number and any seed."""
    # What follows the last line end was torn by a kill, and that run is made again.
    first, *lines = re.split(r"\r\n?|\n", _decoded(patiently(path.read_bytes)))
    separator, header = _header(path, first, inputs, ids)
    d, n_own, saved = len(inputs), len(inputs) + len(ids), []
    with long_cells():
        for number, line in enumerate(lines[:-1], 2):
            if not line.strip(separator):
                continue
            cells = values_of(line, separator, d)
            if len(cells) != len(header) or not _is_run_number(cells[d], most_runs(d)):
                raise OtherRunsError.of(path, f"is damaged in line {number:,}", "delete that line")
            outputs = zip(header[n_own:], cells[n_own:], strict=True)
            known = {name: cell for name, cell in outputs if cell != ""}
            saved.append(SavedRun(int(cells[d]), cells[:d] + cells[d + 1 : n_own], known))
    return saved


def _decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace")
    try:
        # Unlike bytes.decode, this allows the last letter to be torn.
        return codecs.getincrementaldecoder("utf-8-sig")().decode(content)
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")  # as Excel saves it in the West


def _header(path: Path, line: str, inputs: list[str], ids: list[str]) -> tuple[str, list[str]]:
    """Return the separator and the column names, or refuse a file with other columns."""
    for separator in ",;\t":
        if ids[0] in (names := texts_of(line, separator)):
            break
    else:
        raise OtherRunsError.of(path, "is not a file of runs as run_model saves them")
    if (theirs := names[: names.index(ids[0])]) != inputs:
        raise OtherRunsError.of(
            path,
            f"holds runs of {listing(map(repr, theirs)) or 'no input'}, "
            f"and not of {listing(map(repr, inputs))} in that order",
        )
    their_ids = saved_marks(path)[1] or names[len(inputs) : len(inputs) + len(ids)]
    if their_ids != ids:
        raise OtherRunsError.of(path, "was made with another seed_as", "give the one that made it")
    if len(set(names)) < len(names):
        raise OtherRunsError.of(path, "has two columns of one name", "rename one")
    return separator, names


def _is_run_number(cell: Any, n_runs: int) -> bool:
    return isinstance(cell, float) and cell.is_integer() and 0 <= cell < n_runs


def require_same_inputs(path: Path, saved: list[SavedRun], drawn: dict[str, list[Any]]) -> None:
    """Refuse saved runs whose inputs differ from `drawn`, which has each input's values by run."""
    is_coarse = False
    for k, (name, column) in enumerate(drawn.items()):
        differing = [(run, cells[k]) for run, cells, _ in saved if cells[k] != column[run]]
        if not differing:
            continue
        is_text = isinstance(column[0], str)
        width = 0.0 if is_text else float(np.ptp(column))
        is_continuous = len(set(column)) == len(column)
        for run, cell in differing:
            value = column[run]
            if is_text or isinstance(cell, str):
                is_same = is_text and _is_same_label(cell, value)
            else:
                is_same = _is_same_number(cell, value, width, is_continuous)
                is_coarse |= abs(cell - value) > _SIX_DIGITS * max(abs(value), width)
            if not is_same:
                raise OtherRunsError.of(
                    path,
                    f"holds other runs: in run {run:,}, {name!r} is {cell!r} and not {value!r}",
                    "give the distributions, method and seed that made it",
                )
    if is_coarse:
        warn_the_caller(
            f"Another program has rounded the numbers in {path} to fewer than six digits. The "
            "inputs are restored, but the saved outputs have only the digits that it left."
        )


def _is_same_label(cell: float | str, label: str) -> bool:
    """Tell whether a cell is this label, which other programs may rewrite, as "01" to 1."""
    if isinstance(cell, float):
        return repr(cell) == repr(number_or_text(label))
    if label.lower() in ("true", "false"):
        return cell.lower() == label.lower()
    return cell.strip() in ("", label.strip())


def _is_same_number(cell: float, value: float, width: float, is_continuous: bool) -> bool:
    """Tell whether a cell is `value`, perhaps rounded. `width` is the input's range."""
    if not np.isfinite(cell):
        return False
    half_a_digit = 0.5 * 10.0 ** int(Decimal(repr(cell)).normalize().as_tuple().exponent)
    most_rounding = _MOST_ROUNDING * width if is_continuous and width else _SIX_DIGITS * abs(value)
    allowed = min(half_a_digit, most_rounding) + max(_OF_RANGE * width, _OF_VALUE * abs(value))
    return abs(cell - value) <= allowed
