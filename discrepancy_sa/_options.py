"""Checks of options, and the wording that their messages share."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from difflib import get_close_matches
from numbers import Integral
from typing import Any


def listing(items: Iterable[object], most: int = 12) -> str:
    """'a, b and c', cut short after `most` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return "".join(words) if len(words) < 2 else f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def require_choice(value: object, choices: Collection[object], what: str) -> None:
    """Refuse a `value` that is not among `choices`, suggesting the nearest."""
    if value in list(choices):
        return
    by_folded_name = {str(choice).casefold(): choice for choice in choices}
    close = get_close_matches(str(value).casefold(), by_folded_name, n=1, cutoff=0.5)
    hint = f" (did you mean {by_folded_name[close[0]]!r}?)" if close else ""
    raise ValueError(f"unknown {what} {value!r}{hint}; choose from {listing(map(repr, choices))}")


def find_name(name: Hashable, names: Collection[Any]) -> Any:
    """The column of that name, in any case if only one fits."""
    if name in names:
        return name
    fits = [other for other in names if str(other).casefold() == str(name).casefold()]
    if len(fits) == 1:
        return fits[0]
    require_choice(name, names, "column")
    return name


def require_unique_names(columns: Iterable[Hashable]) -> None:
    if repeated := [name for name, count in Counter(columns).items() if count > 1]:
        raise ValueError(f"more than one column is named {listing(map(repr, repeated))}; rename")


def require_whole(value: object, name: str, low: int, high: int | None = None) -> int:
    """`value` as an int from `low` to `high`."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    wanted = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise ValueError(f"{name} must be a whole number {wanted}; got {value}")


def printable(text: object) -> str:
    """On one line, and without control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in str(text))
