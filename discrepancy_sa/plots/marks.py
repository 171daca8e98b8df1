"""The marks r in a table of the benchmark's results, and the measures' names as labels."""

import textwrap
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.colors import TABLEAU_COLORS, to_rgba_array
from scipy.spatial.distance import cdist
from scipy.stats import false_discovery_control

from .._options import as_list, listing, require_choices
from ..statistics import mood_tests
from .style import ACCENT, COLOURS, INK, plain

PAGE_HEIGHT = 9.0  # inches: the text height of a journal page
# Every other column of a table of results holds a measure's r.
_SETTINGS = ("id", "tau", "n_base", "d", "epsilon", "phi", "n_runs", "model", "seed", "scale")
_LINE = 16  # the characters that fit on one line above a small panel; set by eye


def marks_of(
    results: pd.DataFrame, measures: Sequence[str] | None = None, factors: Sequence[str] = ()
) -> pd.DataFrame:
    """Return a column of r for each measure. The table must also have the columns `factors`."""
    if not isinstance(results, pd.DataFrame):
        raise ValueError("results must be a DataFrame, such as benchmark.run returns")
    if missing := [name for name in factors if name not in results]:
        raise ValueError(f"results lacks the column(s) {listing(missing)}; see benchmark.run")
    offered = [name for name in results if name not in _SETTINGS]
    names = offered if measures is None else as_list(measures)
    require_choices(names, offered, "measure")
    r = results[list(dict.fromkeys(names))]
    for name, values in r.items():
        if not pd.api.types.is_numeric_dtype(values) or (values.abs() > 1).any():
            raise ValueError(
                f"the column {name!r} holds no r, which lies from -1 to 1; "
                "name the columns to draw with measures=[...]"
            )
    if r.isna().all(axis=None):
        raise ValueError("there is no value of r to draw: no measure ranked any simulation")
    return r.astype(float)


def best_first(r: pd.DataFrame) -> list[str]:
    """Return the measures by their median r, and then their mean. One without any r comes last."""
    centres = pd.DataFrame({"median": r.quantile(0.5).round(10), "mean": r.mean()})
    return list(centres.sort_values(["median", "mean"], ascending=False).index)


def axis_start(r: pd.DataFrame) -> float:
    """Return where an axis of r starts: the highest multiple of 0.2 that is below all of `r`."""
    return max(-1.0, float(np.floor(5 * r.min().min() - 0.01) / 5))


def colours_of(names: Sequence[str]) -> list[str]:
    """Return a colour for each measure. A user's gets the one least like those already in use."""
    colours = {name: COLOURS[name] for name in names if name in COLOURS}
    spare = list(map(str, TABLEAU_COLORS.values()))
    reserved = ["white", INK, ACCENT, COLOURS["symmetric"]]  # Fig. 6 uses these for any measures
    for name in (name for name in names if name not in COLOURS):
        distances = cdist(to_rgba_array(spare), to_rgba_array([*reserved, *colours.values()]))
        colours[name] = spare[distances.min(axis=1).argmax()]
    return [colours[name] for name in names]


def paired(r: pd.DataFrame) -> pd.DataFrame:
    """Return the measures that have any r, in the simulations in which they all have one."""
    return r.dropna(axis=1, how="all").dropna()


def can_compare(r: pd.DataFrame) -> bool:
    """Return whether two or more measures have an r in the same two or more simulations."""
    return min(paired(r).shape) > 1


def mood_by_pair(r: pd.DataFrame) -> pd.DataFrame:
    """Return `mood_tests`, each on the simulations in which its own two measures have an r."""
    if not can_compare(r):
        return pd.DataFrame(columns=["a", "b", "p_raw", "p_adjusted"])
    pairs = combinations(paired(r), 2)
    tests = pd.concat([mood_tests(r[list(pair)].dropna()) for pair in pairs], ignore_index=True)
    return tests.assign(p_adjusted=false_discovery_control(tests["p_raw"]))


def wrapped(name: str) -> str:
    """Return a name on as many short lines as it needs, broken after a space or an underscore."""
    label = plain(name).replace(r"\$", "$")  # a break must not part a sign from its escape
    lines = textwrap.wrap(
        label.replace("_", "_\t"), _LINE, expand_tabs=False, replace_whitespace=False
    )
    return "\n".join(lines).replace("\t", "").replace("$", r"\$")
