"""Missing values: those that another input explains, those that are refused, and their causes."""

from collections.abc import Hashable
from dataclasses import replace
from math import lgamma, log

import numpy as np
import pandas as pd

from ..._arrays import Floats, Grid, Numbers
from ..._options import counted, listing
from .columns import Column, named

_MOST_LEVELS = 20  # of an input that switches others on and off
_CHANCE = 0.01


def find_conditional(inputs: list[Column]) -> dict[Hashable, str]:
    """A note for each input that is empty at certain levels of another."""
    waiting = [one for one in inputs if one.n_missing and not np.isinf(one.values).any()]
    if not waiting:
        return {}
    most = min(_MOST_LEVELS, len(inputs[0].values) // 4)
    switches = [one for one in inputs if not one.n_missing and not one.has_more_values_than(most)]
    found = {}
    for switch in switches:  # it grows, since a switch may hang on another
        levels, codes = np.unique(switch.values, return_inverse=True)
        for column in [one for one in waiting if _explains(codes, np.isnan(one.values))]:
            off = levels[np.unique(codes[np.isnan(column.values)])]
            note = (
                f"{column.name!r} is empty wherever {switch.name!r} is {_levels(switch, off)}, "
                "so it is scored where it applies and has no effect elsewhere. Those runs are kept."
            )
            found[column.name], waiting = note, [c for c in waiting if c is not column]
            switches += [column] * (not column.has_more_values_than(most))
    return found


def _explains(codes: Numbers, gaps: Grid) -> bool:
    n, m, shares = len(gaps), int(gaps.sum()), np.bincount(codes, gaps) / np.bincount(codes)
    ways = lgamma(n + 1) - lgamma(m + 1) - lgamma(n - m + 1)  # to place the gaps
    return not (shares % 1).any() and len(shares) * log(2) - ways < log(_CHANCE / 10)


def _levels(column: Column, values: Floats) -> str:
    words = [
        "empty" if np.isnan(v) else repr(column.levels[int(v)]) if column.levels else f"{v:g}"
        for v in values
    ]
    return " or ".join(words[:4]) + " or others" * (len(words) > 4)


def filled(column: Column, inputs: list[Column]) -> Column:
    """Where an input does not apply, a draw from its own values stands in: it has no effect there.

    Runs with the same setting get the same draw, whatever their order.
    """
    applies = ~np.isnan(column.values)
    keys = np.array([np.nan_to_num(_by_name(one), nan=np.inf) for one in inputs]).T
    settings = np.unique(keys[~applies], axis=0, return_inverse=True)[1].ravel()
    own = column.values[applies][np.argsort(_by_name(column)[applies])]
    rng = np.random.default_rng([one is column for one in inputs].index(True))
    places = rng.random(settings.max() + 1)[settings]
    values = column.values.copy()
    if column.whole or 2 * len(distinct := np.unique(own)) <= len(own):
        values[~applies] = own[(places * len(own)).astype(np.intp)]
    else:  # repeats would pass for a design
        values[~applies] = np.quantile(distinct, places)
    return replace(column, values=values, applies=applies)


def _by_name(column: Column) -> Floats:
    """Labels are numbered as they appear; this numbers them alphabetically."""
    if not column.levels:
        return column.values
    places = np.append(np.argsort(np.argsort(column.levels)), np.nan)
    return places[np.nan_to_num(column.values, nan=-1).astype(np.intp)]


def describe_missing(spoilt: list[Column], index: pd.Index | None) -> str:
    # The command labels its rows by where they stand in the file.
    noun = "line" if index is not None and index.name == "line" else "row"
    places = []
    for column in spoilt[:3]:
        rows = np.flatnonzero(~np.isfinite(column.values))[:5]
        first = listing(rows if index is None else index[rows])
        where = f"{noun} {first}" if len(rows) == 1 else f"first in {noun}s {first}"
        places.append(f"{column.n_missing:,} in {column.name!r} ({where})")
    if len(spoilt) > 3:
        places.append(f"others in {counted(len(spoilt) - 3, 'more column')}")
    return (
        f"missing (NaN) or infinite values: {listing(places)}; "
        "correct them, use drop_missing=True to leave those runs out, or choose inputs="
    )


def failure_notes(inputs: list[Column], failed: Grid) -> list[str]:
    """Dropping the runs hides the influence of whatever made them fail."""
    complete = [one for one in inputs if not one.n_missing and not one.is_constant]
    chances = [(*_dependence(one, failed), one) for one in complete]
    found = [(exact, one) for p, exact, one in chances if p < _CHANCE / len(complete)]
    if deciding := [one for exact, one in found if exact]:
        verb = "decides" if len(deciding) == 1 else "decide"
        claim = f"{named(deciding)} {verb} which runs fail"
    else:
        claim = f"Which runs fail depends on {named([one for _, one in found])}"
    return [f"{claim}. The ranking misses that influence, being of the other runs."] * bool(found)


def _dependence(column: Column, failed: Grid) -> tuple[float, bool]:
    """A p-value, by Kuiper's test or χ²; and whether the input alone tells the failed runs."""
    from scipy.special import chdtrc

    codes, share = np.unique(column.values, return_inverse=True)[1], failed.mean()
    bad, sizes = np.bincount(codes, failed), np.bincount(codes)
    if column.ordered:
        gaps = np.cumsum(bad / bad.sum() - (sizes - bad) / (sizes - bad).sum())
        z2 = np.ptp(gaps) ** 2 * len(codes) * share * (1 - share)
        return float(2 * max(4 * z2 - 1, 1) * np.exp(-2 * z2)), bool(np.ptp(gaps) > 1 - 1e-9)
    chi2 = ((bad - share * sizes) ** 2 / sizes).sum() / (share * (1 - share))
    # A few failures in a rare level can give a large χ² by chance.
    least = len(sizes) * (sizes[bad > 0].sum() / len(codes)) ** bad.sum()
    return max(float(chdtrc(len(sizes) - 1, chi2)), least * (bad.sum() < 5)), not (
        bad % sizes
    ).any()
