"""Runs with missing values: where they are, and which inputs cause them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._arrays import Mask
from ..._options import counted, listing
from ..._spelling import Message, Option
from ..common.lines import row_noun
from ..common.notes import Kind, Note
from ..common.partitions import codes_of
from .columns import Column
from .identity import names_of

_FALSE_ALARM_RATE = 0.01  # the chance of naming any input when runs fail at random; a convention
_FEW_FAILURES = 5  # under this count a χ² test is unreliable, by the usual rule
_COLUMNS_SHOWN = 3  # columns with missing values that an error lists
_ROWS_SHOWN = 5  # rows that it lists for each


class _Link(NamedTuple):
    """How strongly one input goes with the failure of runs."""

    p_value: float
    decides: bool  # the input alone tells which runs fail


def describe_missing(spoilt: list[Column], index: pd.Index | None, present: Mask | None) -> str:
    """Return the error text that says where values are missing, in the rows that are `present`."""
    if present is not None:
        kept = np.flatnonzero(present)
        spoilt = [column for one in spoilt if (column := one.take(kept)).n_missing]
        index = pd.Index(kept) if index is None else index[kept]
    noun = row_noun(index)
    places = []
    for column in spoilt[:_COLUMNS_SHOWN]:
        rows = np.flatnonzero(~np.isfinite(column.values))[:_ROWS_SHOWN]
        first = listing(rows if index is None else index[rows])
        where = f"{noun} {first}" if len(rows) == 1 else f"first in {noun}s {first}"
        if column.levels and column.read_from:
            where += (
                f"; {column.read_from!r} counts as missing, unless you convert the column with "
                ".astype('category')"
            )
        places.append(f"{column.n_missing:,} in {column.name!r} ({where})")
    if others := spoilt[_COLUMNS_SHOWN:]:
        places.append(f"others in {counted(len(others), 'more column')}")
    return Message(
        f"missing (NaN) or infinite values: {listing(places)}; correct them, use ",
        Option("drop_missing", True),
        " to leave those runs out, or list other columns in ",
        Option("inputs"),
    )


def failure_notes(inputs: list[Column], failed: Mask, *, stopped_early: bool) -> list[Note]:
    """Return a note on the inputs that predict which runs `failed`, which dropping would hide."""
    complete = [one for one in inputs if not one.n_missing and not one.is_constant]
    linked, deciding = [], []
    for column in complete:
        link = _kuiper(column, failed) if column.ordered else _pearson(column, failed)
        if link.p_value < _FALSE_ALARM_RATE / len(complete):
            linked.append(column)
            if link.decides:
                deciding.append(column)
    if not linked:
        return []
    values = {"decides": bool(deciding), "stopped_early": stopped_early}
    return [Note(Kind.CAUSE_OF_FAILURE, names_of(deciding or linked), values)]


def _kuiper(column: Column, failed: Mask) -> _Link:
    """Test whether failed and other runs differ in an ordered input.

    Kuiper's (1960) two-sample statistic sees a band in the middle as well as an end. It assumes
    independent runs. The p-value is the first term of its asymptotic series.
    """
    codes, share = codes_of(column.values), failed.mean()
    failures = np.bincount(codes, failed)
    others = np.bincount(codes) - failures
    statistic = np.ptp(np.cumsum(failures / failures.sum() - others / others.sum()))
    z2 = statistic**2 * len(codes) * share * (1 - share)
    p_value = 2 * max(4 * z2 - 1, 1) * np.exp(-2 * z2)
    return _Link(float(p_value), decides=bool(np.isclose(statistic, 1, rtol=1e-9, atol=0)))


def _pearson(column: Column, failed: Mask) -> _Link:
    """Test by Pearson's χ² whether an input's levels differ in their rate of failure."""
    from scipy.special import chdtrc  # slow to import

    codes, share = codes_of(column.values), failed.mean()
    failures, sizes = np.bincount(codes, failed), np.bincount(codes)
    chi_squared = ((failures - share * sizes) ** 2 / sizes).sum() / (share * (1 - share))
    p_value = float(chdtrc(len(sizes) - 1, chi_squared))
    if failures.sum() < _FEW_FAILURES:
        # The chance that so few failures all fall in levels as small as these.
        share_hit = sizes[failures > 0].sum() / len(codes)
        p_value = max(p_value, len(sizes) * share_hit ** failures.sum())
    return _Link(p_value, decides=not (failures % sizes).any())
