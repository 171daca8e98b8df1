"""What both a file's reader and the screening ask of cells: is this a number, an ID or a code?"""

import re
from collections.abc import Iterable

import numpy as np

from ..._arrays import Floats, Mask, Numbers

_MANY_NUMBERS = 20  # more distinct numbers than this are always measurements; a convention
_FEW_NUMBERS = 3  # up to this many distinct numbers may always be levels; a convention
_FEW_TEXTS = 2  # up to this many words among numbers always count as rare; a convention
_RARE_TEXT = 10  # cells per word from which words among numbers count as rare; a convention
_SHORTEST_COUNT = 8  # the least consecutive numbers that make a run counter; a convention

_COUNTED_THING = "run|row|case|sim|simulation|sample|trial|iteration|iter|experiment|job|scenario"
_COUNTER = "id|uuid|no|nr|num|number|index|idx|#"
# The name of an ID column, such as run, "Sample no.", seed, job_id or modelID.
_ID_NAME = re.compile(
    rf"(?i:unnamed.*|seed|({_COUNTED_THING})?[ _.-]?({_COUNTER})?\.?|.*[ _.-]id)|.*[a-z]I[Dd]"
)


def is_id_name(name: object) -> bool:
    """Tell whether a column's name is typical of an ID, such as run, seed or job_id."""
    return isinstance(name, str) and bool(_ID_NAME.fullmatch(name.strip(" []")))


def are_ids(name: object, numbers: Floats) -> bool:
    """Tell whether a column holds run numbers, so that its words (NaN) are names like "base"."""
    known = numbers[~np.isnan(numbers)]
    if (known % 1).any() or len(np.unique(known)) < len(known):
        return False
    is_count = len(known) >= _SHORTEST_COUNT and known[0] in (0, 1) and (np.diff(known) == 1).all()
    return bool(is_count) or is_id_name(name) or str(name).lower().endswith("name")


def has_stray_text(is_number: Mask, counts: Numbers) -> bool:
    """Tell whether a column is numbers with stray words, from its distinct cells' kinds and counts.

    Levels such as 1, 2 and "auto" are labels: the text is common and the numbers are few.
    """
    numbers, texts = int(counts[is_number].sum()), int(counts[~is_number].sum())
    if not numbers or not texts:
        return False
    text_is_rare = texts < numbers and texts <= max(_FEW_TEXTS, (numbers + texts) // _RARE_TEXT)
    distinct_numbers = int(is_number.sum())
    numbers_are_varied = distinct_numbers > min(_MANY_NUMBERS, max(_FEW_NUMBERS, numbers // 2))
    return text_is_rare or (numbers_are_varied and distinct_numbers > (~is_number).sum())


def precision_of(dtype: object) -> float:
    """Return a dtype's machine epsilon if it is a narrow float, and otherwise that of a double."""
    stored = getattr(dtype, "numpy_dtype", dtype)  # pyarrow's and pandas's own types wrap NumPy's
    kind = np.dtype(getattr(stored, "type", np.float64))
    is_narrow = kind.kind == "f" and kind.itemsize < 8
    return float(np.finfo(kind if is_narrow else np.float64).eps)


def is_code(values: Floats, codes: Iterable[float], precision: float) -> Mask:
    """Return a mask of the `values` that equal a missing-value code, within that `precision`."""
    marked = np.zeros(len(values), dtype=bool)
    for code in codes:
        for form in _single_precision_forms(code):
            marked |= np.isclose(values, form, rtol=precision, atol=0)
    return marked


def _single_precision_forms(code: float) -> set[float]:
    """Return the values that a code may have after float32: 1e20 also as 1.0000000200408773e20."""
    with np.errstate(over="ignore"):
        single = np.float32(code)
    forms = {float(single), float(str(single))}
    return forms if code in forms else {code}
