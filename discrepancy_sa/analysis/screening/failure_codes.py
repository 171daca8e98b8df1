"""Numbers that may stand for a failed run, such as -9999.

They only get a note, so the thresholds here decide no score and no verdict. They are conventions,
which the tests hold against real codes and against floors, caps and levels.
"""

import re

import numpy as np

from ..._arrays import Floats
from ..common.notes import Kind, Note
from .columns import Column

# Most columns are cleared by a sample of this size, which spares sorting them.
_SAMPLE = 256
# A code lies this many times the span of the other values beyond them. Nines need to be less far.
_FAR, _FAR_FOR_NINES = 3, 0.25
# With fewer other values, they have no span to speak of.
_FEWEST_OTHERS = 3
# Others within this span are one value, and the "code" is the far side of a step...
_ROUNDING = 2e-12
# ...unless it is a fill value, such as the 1e20 of climate models.
_FILL_VALUE = 1e20
# A whole negative number beside this many values from 0 up is a code, such as -1...
_MANY_OTHERS = 12
# ...unless it is just the next level down, in whole numbers that span no more than this.
_SPAN_OF_LEVELS = 20


def failure_code_note(column: Column, is_output: bool) -> Note | None:
    """A note if a repeated value lies far from the rest. A floor of zeros gets none."""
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
    return column.values[:: len(column.values) // _SAMPLE + 1]


def _is_nines(code: float) -> bool:
    return bool(re.fullmatch(r"-?9{3,}\.[09]*", repr(code)))


def _is_far(code: float, values: Floats, whole: bool) -> bool:
    others = np.unique(values[values != code] / 2)  # halves, whose differences cannot overflow
    if len(others) < _FEWEST_OTHERS:
        return False
    half_gap = max(others[0] - code / 2, code / 2 - others[-1])
    half_span = others[-1] - others[0]
    if half_span < _ROUNDING / 2 and 0 < code < _FILL_VALUE and not _is_nines(code):
        return False
    if code < 0 <= others[0] and code % 1 == 0 and len(others) > _MANY_OTHERS:
        is_next_level = whole and half_gap <= 1 / 2 and half_span <= _SPAN_OF_LEVELS / 2
        return not is_next_level
    if _is_nines(code):
        return bool(half_gap > _FAR_FOR_NINES * half_span)
    return bool(half_gap / _FAR > half_span)
