"""Inputs that are ranked as one."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from ..._options import listing, require_choice

Groups = Mapping[Any, Sequence[Hashable]]

_EXPECTED_FORM = "groups must map names to lists of inputs, as in {'soil': ['clay', 'sand']}"


def row_of_each_input(names: list[Hashable], groups: Groups | None) -> dict[Hashable, Hashable]:
    """Map each input to the name of its row in the result: its group's, or else its own."""
    rows = {name: name for name in names}
    if groups is None:
        return rows
    if not isinstance(groups, Mapping):
        raise ValueError(_EXPECTED_FORM)
    members = {group: _checked_members(group, given, names) for group, given in groups.items()}
    uses = Counter(name for inputs in members.values() for name in set(inputs))
    if twice := [name for name, n in uses.items() if n > 1]:
        raise ValueError(f"{listing(map(repr, twice))} may be in one group only")
    return rows | {name: group for group, inputs in members.items() for name in inputs}


def _checked_members(group: Hashable, given: Any, names: list[Hashable]) -> list[Hashable]:
    if not isinstance(given, Iterable):
        raise ValueError(f"{_EXPECTED_FORM}; but {group!r} has {given!r}")
    members: list[Hashable] = [given] if isinstance(given, str) else list(given)
    if not members:
        raise ValueError(f"the group {group!r} is empty; list its inputs")
    for name in members:
        if not isinstance(name, Hashable):
            raise ValueError(f"{_EXPECTED_FORM}; but {group!r} holds {name!r}")
        require_choice(name, names, "input")
    if group in names and group not in members:
        raise ValueError(f"the group {group!r} has the name of an input outside it; rename it")
    return members
