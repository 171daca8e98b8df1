"""Parts that many sentences use."""

from collections.abc import Hashable, Iterable
from math import floor

from ...._options import listing

IN_A_CLAUSE = 4  # the names or pairs that a clause lists before it counts the rest
IN_A_LIST = 6  # the same, for a list that ends a sentence


def quoted(names: Iterable[Hashable], most: int = 12) -> str:
    """Return the names in quotes as an English list, which counts those after the first `most`."""
    return listing(map(repr, names), most)


def agreeing(subjects: Iterable[object], singular: str, plural: str) -> str:
    """Return `singular` if there is one subject, and else `plural`."""
    return singular if len(list(subjects)) == 1 else plural


def percent(share: float) -> str:
    """Format a share as a percentage, rounded down so that no fit seems perfect."""
    return f"{floor(1_000 * max(share, 0)) / 10:g}%"
