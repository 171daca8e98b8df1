"""Telling a column of numbers with a bad cell from a column of labels or IDs."""

import re

import numpy as np
from numpy.typing import NDArray

from .._arrays import Floats, Numbers

_MANY_NUMBERS = 20
_COUNTED_THING = "run|row|case|sim|simulation|sample|trial|iteration|iter|experiment|job|scenario"
_COUNTER = "id|uuid|no|nr|num|number|index|idx|#"
_ID_NAME = re.compile(
    rf"(?i:unnamed.*|seed|({_COUNTED_THING})?[ _.-]?({_COUNTER})?\.?|.*[ _.-]id)|.*[a-z]I[Dd]"
)


def is_id_name(name: object) -> bool:
    return isinstance(name, str) and bool(_ID_NAME.fullmatch(name.strip(" []")))


def are_ids(name: object, numbers: Floats) -> bool:
    """Whether these are run numbers, and the words among them (NaN) names such as "base"."""
    known = numbers[~np.isnan(numbers)]
    if (known % 1).any() or len(np.unique(known)) < len(known):
        return False
    counts = len(known) >= 8 and known[0] in (0, 1) and (np.diff(known) == 1).all()
    return bool(counts) or is_id_name(name) or str(name).lower().endswith("name")


def has_stray_text(is_number: NDArray[np.bool_], counts: Numbers) -> bool:
    """Given each distinct value's kind and count: is this numbers, spoilt by some text?

    Levels such as 1, 2 and "auto" are labels: the text is common and the numbers are few.
    """
    numbers, texts = int(counts[is_number].sum()), int(counts[~is_number].sum())
    if not numbers or not texts:
        return False
    text_is_rare = texts < numbers and texts <= max(2, (numbers + texts) // 10)
    distinct_numbers = int(is_number.sum())
    numbers_are_varied = distinct_numbers > min(_MANY_NUMBERS, max(3, numbers // 2))
    return text_is_rare or (numbers_are_varied and distinct_numbers > (~is_number).sum())
