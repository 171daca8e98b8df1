"""A result's table as it is printed: each function gives some columns, by their headings."""

from collections.abc import Hashable, Mapping
from math import ceil, floor

import pandas as pd

from .effect_words import swing_in_words

Columns = dict[str, list[str]]

_SHARE_DIGITS, _INTERVAL_DIGITS = 4, 3  # the decimals of a share, and of an interval's ends


def scores(table: pd.DataFrame, has_shares: bool) -> Columns:
    """Format the columns of input, rank and score; with shares, total, first order and Shapley."""
    columns = {"input": list(map(str, table.index)), "rank": list(map(str, table["rank"]))}
    if not has_shares:
        return columns | {"score": [f"{score:#.3g}" for score in table["score"]]}
    return columns | {
        "total": list(map(_share, table["score"])),
        "first order": list(map(_share, table["first_order"])),
        "Shapley": list(map(_share, table["shapley"])),
    }


def verdict(table: pd.DataFrame, n_resamples: int) -> Columns:
    """Format the columns of p-values and rank ranges."""
    digits = len(str(n_resamples))
    return {
        "p-value": [f"{p_value:.{digits}f}" for p_value in table["p_value"]],
        "rank range": list(map(_rank_range, table["rank_low"], table["rank_high"])),
    }


def intervals(table: pd.DataFrame) -> Columns:
    return {"95% interval of total": list(map(_interval, table["score_low"], table["score_high"]))}


def effects(
    table: pd.DataFrame,
    directions: Mapping[Hashable, str | None],
    swings: Mapping[Hashable, float],
    is_rate: bool,
    n_runs: int | None = None,
) -> Columns:
    """Format the columns of directions and swings; none if no input has a swing."""
    if not swings:
        return {}
    in_words = {row: swing_in_words(swing, is_rate, n_runs) for row, swing in swings.items()}
    return {
        "direction": [directions.get(row) or "" for row in table.index],
        "swing": [in_words.get(row, "") for row in table.index],
    }


def _share(share: float) -> str:
    """Format a share, writing a positive one that would round to 0 as "<0.0001"."""
    if share > 0 and round(share, _SHARE_DIGITS) == 0:
        return f"<{10**-_SHARE_DIGITS}"
    return f"{share:.{_SHARE_DIGITS}f}"


def _interval(low: float, high: float) -> str:
    """Format an interval as "low-high", rounded outwards."""
    steps = 10**_INTERVAL_DIGITS
    return "-".join(
        f"{end / steps:.{_INTERVAL_DIGITS}f}" for end in (floor(low * steps), ceil(high * steps))
    )


def _rank_range(low: int, high: int) -> str:
    return f"{low}" if low == high else f"{low}-{high}"
