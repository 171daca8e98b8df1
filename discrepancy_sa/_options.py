"""Checks of options, and the wording that their messages share."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from ._spelling import Message

_LEAST_LIKENESS = 0.5  # difflib's ratio from which a similar name is suggested; a convention


def listing(items: Iterable[object], most: int = 12) -> str:
    """Join items as "a, b and c", cut short after `most` of them."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} and {words[-1]}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 run" or "1,200 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def as_list(value: Any) -> list[Any]:
    """Return an option's values as a list: none for None, and one for a string or a scalar."""
    if value is None:
        return []
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return [value]
    return list(value)


def require_choice(value: object, choices: Collection[object], what: str) -> None:
    """Refuse a `value` that is not among `choices`, suggesting the nearest."""
    if value in list(choices):
        return
    by_folded_name = {str(choice).casefold(): choice for choice in choices}
    close = get_close_matches(str(value).casefold(), by_folded_name, n=1, cutoff=_LEAST_LIKENESS)
    hint = f" (did you mean {by_folded_name[close[0]]!r}?)" if close else ""
    raise ValueError(f"unknown {what} {value!r}{hint}; choose from {listing(map(repr, choices))}")


def require_choices(values: Iterable[object], choices: Collection[Hashable], what: str) -> None:
    """Refuse any of the `values` that is not among `choices`; quick also for thousands."""
    known = set(choices)
    for value in values:
        _require_one_name(value, what)
        if value not in known:
            require_choice(value, choices, what)


def _require_one_name(name: object, what: str) -> None:
    if not isinstance(name, Hashable):
        raise ValueError(f"give the name of one {what}; got {type(name).__name__} in its place")


def find_name(name: Hashable, names: Collection[Any]) -> Any:
    """Return the column with this name, ignoring case if only one fits. Refuse an unknown name."""
    _require_one_name(name, "column")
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
    """Return `value` as an int, and refuse it unless it is an integer from `low` to `high`."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= low and (high is None or number <= high):
            return number
    wanted = f"of at least {low:,}" if high is None else f"from {low:,} to {high:,}"
    raise ValueError(Message(name, f" must be a whole number {wanted}; got {value}"))


def require_flag(value: object, name: str) -> bool:
    """Return a yes-or-no option as a bool, and refuse a value such as the text "false".

    NumPy's booleans, 0 and 1 are accepted, and None counts as False.
    """
    if isinstance(value, Hashable) and value in {True, False, None}:
        return bool(value)
    got = f"the text {value!r}" if isinstance(value, str) else repr(value)
    raise ValueError(f"{name} must be True or False; got {got}")


def printable(text: object) -> str:
    """Return text on one line, with spaces for control characters that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in str(text))
