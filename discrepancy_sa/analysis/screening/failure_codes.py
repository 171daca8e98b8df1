"""Numbers that may stand for a failed run, such as -9999.

They only get a note, so the thresholds here decide no score and no verdict. They are conventions,
which the tests hold against real codes and against floors, caps and levels.
"""

import re

import numpy as np

from ..._arrays import Floats
from ..common.notes import Kind, Note
from .columns import Column

_SAMPLE_SIZE = 256  # values looked at first, which spares sorting most columns
_MIN_GAP = 3  # a code's distance from the other values, in multiples of their span
_MIN_GAP_FOR_NINES = 0.25  # the same for a code such as 999 or -9999
_MIN_OTHERS = 3  # distinct other values that are needed to measure their span
_CONSTANT_SPAN = 2e-12  # others within this span are one value, and the "code" is a step's top
_FILL_VALUE = 1e20  # from this size on a value is a code even then, as in climate models
_MANY_OTHERS = 12  # beside more non-negative values than this, a negative integer is a code
_SPAN_OF_LEVELS = 20  # integers within this span may be levels, with -1 as the lowest


def failure_code_note(column: Column, is_output: bool) -> Note | None:
    """Return a note if an extreme value other than 0 repeats far from the rest; else None."""
    if column.levels or column.is_time:
        return None
    sample = sample_of(column)
    for code in (column.low, column.high):
        if code == 0 or not np.isfinite(code):
            continue
        if not is_output and code % 1:  # an input's code is a round number
            continue
        if not (_is_far(code, sample, column.whole) and _is_far(code, column.values, column.whole)):
            continue
        n_coded = np.count_nonzero(column.values == code)
        # Replicates repeat every value, so a code must repeat more than the others do.
        usual_repeats = np.median(np.unique(sample, return_counts=True)[1])
        if n_coded >= 2 * usual_repeats or _is_nines(code):
            return Note(Kind.FAILURE_CODE, (column.name,), {"code": code}, {"runs": int(n_coded)})
    return None


def sample_of(column: Column) -> Floats:
    """Return up to `_SAMPLE_SIZE` of a column's values, taken at equal steps."""
    return column.values[:: len(column.values) // _SAMPLE_SIZE + 1]


def _is_nines(code: float) -> bool:
    """Tell whether a number is written with three or more nines alone, such as -9999."""
    return bool(re.fullmatch(r"-?9{3,}\.[09]*", repr(code)))


def _is_far(code: float, values: Floats, whole: bool) -> bool:
    """Tell whether `code` lies far enough from the other `values` to suggest a failed run."""
    others = np.unique(values[values != code] / 2)  # halves, whose differences cannot overflow
    if len(others) < _MIN_OTHERS:
        return False
    half_gap = max(others[0] - code / 2, code / 2 - others[-1])
    half_span = others[-1] - others[0]
    if half_span < _CONSTANT_SPAN / 2 and 0 < code < _FILL_VALUE and not _is_nines(code):
        return False
    if code < 0 <= others[0] and code % 1 == 0 and len(others) > _MANY_OTHERS:
        is_next_level = whole and half_gap <= 1 / 2 and half_span <= _SPAN_OF_LEVELS / 2
        return not is_next_level
    if _is_nines(code):
        return bool(half_gap > _MIN_GAP_FOR_NINES * half_span)
    return bool(half_gap / _MIN_GAP > half_span)
