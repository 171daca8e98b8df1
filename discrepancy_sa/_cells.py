"""Telling a column of numbers with a bad cell from a column of labels."""

import numpy as np
from numpy.typing import NDArray

from ._arrays import Numbers

_MANY_NUMBERS = 20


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
