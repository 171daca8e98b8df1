"""Families: the runs that stem from one draw, such as a base run and its nudged copies.

Runs within a family can be compared, and one run from each family makes a plain sample. Every
`table` is a table of codes.
"""

import numpy as np

from ..._arrays import Numbers
from ..common.partitions import count, firsts, joined, labels
from .repeats import fingerprints

# The least share of the families in which an input must vary, for matched runs alone to test it.
_SHARE_WITH_A_STEP = 0.25
# The least share of its ranks that its median step must cross. Saltelli's is 0.29, Morris's 0.5.
_WIDE_STEP = 0.15


def families_of(table: Numbers, matches: list[Numbers]) -> Numbers:
    """Return each distinct setting's family: those linked to it by shared values or by matches."""
    d, n = table.shape
    largest = 2 * (d + 1)  # a family of Saltelli's design with second order
    # An input with a value for each family tells them apart.
    if varied := [labels(row) for row in table if count(row) * largest > n]:
        families = joined([*varied, *matches])
        if np.bincount(families).max() <= largest:
            return families
    return joined(matches)


def steps_suffice(codes: Numbers, groups: Numbers, families: Numbers) -> bool:
    """Return whether an input's steps within `groups` are many and wide enough to test it by.

    Few steps, or small ones, may all miss a threshold that the other rows show plainly.
    """
    sizes = np.bincount(codes)
    ranks = (sizes.cumsum() - sizes / 2)[codes] / len(codes)
    lowest, highest = np.ones(count(groups)), np.zeros(count(groups))
    np.minimum.at(lowest, groups, ranks)
    np.maximum.at(highest, groups, ranks)
    has_step = highest > lowest
    n_families_with_step = len(np.unique(families[firsts(groups)[has_step]]))
    if n_families_with_step < _SHARE_WITH_A_STEP * count(families):
        return False
    return bool(np.median((highest - lowest)[has_step]) >= _WIDE_STEP)


def one_setting_of_each(table: Numbers, families: Numbers) -> Numbers:
    """Return the rows of one setting per family, chosen regardless of output and row order."""
    marks = fingerprints(table)
    lowest = np.full(count(families), np.iinfo(marks.dtype).max, marks.dtype)
    np.minimum.at(lowest, families, marks)
    return np.flatnonzero(marks == lowest[families])
