"""Parts that many sentences use."""

from collections.abc import Hashable, Iterable
from math import floor

from ...._options import listing

# How many names or pairs a sentence lists before it counts the rest.
IN_A_CLAUSE, IN_A_LIST = 4, 6


def quoted(names: Iterable[Hashable], most: int = 12) -> str:
    return listing(map(repr, names), most)


def agreeing(subjects: Iterable[object], singular: str, plural: str) -> str:
    return singular if len(list(subjects)) == 1 else plural


def percent(share: float) -> str:
    """Rounded down, so that no fit seems perfect."""
    return f"{floor(1_000 * max(share, 0)) / 10:g}%"
