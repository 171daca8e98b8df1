"""The statistics with which the paper judges and compares measures."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.cluster import hierarchy

from ._arrays import Floats, finite_array
from ._options import require_unique_names, require_whole

__all__ = [
    "cluster",
    "jansen_total",
    "mood_tests",
    "paired_differences",
    "savage_correlation",
    "savage_scores",
]

_DECIMALS = 10  # values of r that agree to this many decimals differ only by rounding


def jansen_total(y: ArrayLike, d: int) -> Floats:
    """Return Jansen's estimate of the total-order Sobol' indices.

    Parameters
    ----------
    y : array_like of shape (n * (d + 1),)
        The model's outputs on the rows of `samplers.jansen_design`, in their order.
    d : int
        The number of inputs.

    Returns
    -------
    ndarray of shape (d,)
        For each input, the share of the output's variance in which it has a part.

    References
    ----------
    Jansen (1999). Analysis of variance designs for model output. Computer Physics
    Communications 117, 35–43.

    Examples
    --------
    >>> from discrepancy_sa import samplers, statistics
    >>> points = samplers.sample(1024, 4)
    >>> runs = samplers.jansen_design(points[:, :2], points[:, 2:])
    >>> statistics.jansen_total(2 * runs[:, 0] + runs[:, 1], d=2).round(2).tolist()
    [0.8, 0.2]
    """
    outputs, d = finite_array(y, "y", ndim=1), require_whole(d, "d", 1)
    if len(outputs) % (d + 1):
        raise ValueError(f"y must have a multiple of d + 1 = {d + 1} values; got {len(outputs)}")
    blocks = outputs.reshape(d + 1, -1)
    if np.ptp(blocks[0]) == 0:
        raise ValueError("y is constant on matrix A, so it has no variance to apportion")
    return ((blocks[0] - blocks[1:]) ** 2).mean(axis=1) / 2 / blocks[0].var()


def savage_scores(importance: ArrayLike) -> Floats:
    """Return scores for ranks, far apart for the leading inputs and close together for the last.

    The j-th largest of d values scores 1/j + 1/(j + 1) + ... + 1/d.

    Parameters
    ----------
    importance : array_like of shape (d,)
        A value for each input; higher is more important.

    Returns
    -------
    ndarray of shape (d,)
        The scores, in the order given. Tied values share their mean score.

    References
    ----------
    Iman and Conover (1987). A measure of top-down correlation. Technometrics 29, 351–357.

    Examples
    --------
    >>> from discrepancy_sa import statistics
    >>> statistics.savage_scores([0.1, 0.7, 0.2]).round(2).tolist()
    [0.33, 1.83, 0.83]
    """
    values = finite_array(importance, "importance", ndim=1)
    ascending = np.cumsum(1 / np.arange(len(values), 0, -1))
    below = np.sort(values).searchsorted(values)  # tied values have as many below them
    if below.sum() == len(values) * (len(values) - 1) // 2:  # no ties, the usual case
        return ascending[below]
    starts, group, sizes = np.unique(below, return_inverse=True, return_counts=True)
    return (np.add.reduceat(ascending, starts) / sizes)[group]


def savage_correlation(a: ArrayLike, b: ArrayLike) -> float:
    """Return the paper's r: how well two rankings agree, above all on the leading inputs.

    It is Pearson's correlation of their `savage_scores`.

    Parameters
    ----------
    a, b : array_like of shape (d,)
        Two values for each input; higher is more important.

    Returns
    -------
    float
        1 if the rankings are the same. NaN if all values of either side are tied.

    References
    ----------
    Iman and Conover (1987). A measure of top-down correlation. Technometrics 29, 351–357.

    Examples
    --------
    Swapping the first two inputs costs more than swapping the last two.

    >>> from discrepancy_sa import statistics
    >>> round(statistics.savage_correlation([4, 3, 2, 1], [3, 4, 2, 1]), 2)
    0.48
    >>> round(statistics.savage_correlation([4, 3, 2, 1], [4, 3, 1, 2]), 2)
    0.94
    """
    return pearson(savage_scores(a), savage_scores(b))


def pearson(a: Floats, b: Floats) -> float:
    """Return Pearson's correlation, or NaN if either side is constant."""
    if len(a) != len(b):
        raise ValueError(f"a and b must have the same length; got {len(a)} and {len(b)}")
    if a.min() == a.max() or b.min() == b.max():
        return float("nan")
    a, b = a - a.mean(), b - b.mean()
    return float(min(1.0, max(-1.0, (a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()))))


def paired_differences(r: pd.DataFrame) -> pd.DataFrame:
    """Compare each pair of measures, simulation by simulation: which is better, and by how much?

    Parameters
    ----------
    r : DataFrame
        A column of r for each of two or more measures, and a row for each simulation. A pair is
        compared on the simulations in which both have an r.

    Returns
    -------
    DataFrame
        A row for each pair of columns `a` and `b`. `difference` is the mean of a's r less b's, and
        `low` and `high` are its 95% interval. `wins` and `losses` count the simulations in which
        a's r is higher and lower. `p` is from Wilcoxon's two-sided signed-rank test, which leaves
        out draws, with Holm's correction for the number of pairs.

    Notes
    -----
    The interval is Student's, widened for skewed and for tied differences (`mean_interval`). It
    has no correction for the number of pairs, and is NaN with fewer than two simulations.

    References
    ----------
    Wilcoxon (1945). Individual comparisons by ranking methods. Biometrics Bulletin 1, 80–83.

    Holm (1979). A simple sequentially rejective multiple test procedure. Scandinavian Journal of
    Statistics 6, 65–70.

    Examples
    --------
    >>> import pandas as pd
    >>> from discrepancy_sa import statistics
    >>> r = pd.DataFrame({"new": [0.9, 0.8, 0.5, 0.7, 1.0], "old": [0.8, 0.5, 0.3, 0.7, 0.6]})
    >>> statistics.paired_differences(r).round(2)
         a    b  difference  low  high  wins  losses     p
    0  new  old         0.2  0.0   0.4     4       0  0.12
    """
    if not isinstance(r, pd.DataFrame) or r.shape[1] < 2:
        raise ValueError("r must be a DataFrame with at least two columns to compare")
    require_unique_names(r.columns)
    for name, values in r.items():
        if not pd.api.types.is_numeric_dtype(values) or np.isinf(values).any():
            raise ValueError(f"the column {name!r} must hold finite numbers, or NaN for no r")
    r = r.astype(float)
    rows = [(a, b, *_compare((r[a] - r[b]).dropna().to_numpy())) for a, b in combinations(r, 2)]
    columns = ["a", "b", "difference", "low", "high", "wins", "losses", "p"]
    table = pd.DataFrame(rows, columns=columns)
    rising = table["p"].dropna().sort_values()
    return table.assign(p=(rising * np.arange(len(rising), 0, -1)).cummax().clip(upper=1))


def _compare(differences: Floats) -> tuple[float, float, float, int, int, float]:
    """Return one pair's mean difference, its interval, the wins and losses, and the raw p-value."""
    rounded = differences.round(_DECIMALS)
    p = 1.0 if len(rounded) else np.nan
    if rounded.any() and len(rounded) > 1:
        p = stats.wilcoxon(rounded).pvalue
    return *mean_interval(differences), (rounded > 0).sum(), (rounded < 0).sum(), p


def mean_interval(values: Floats) -> tuple[float, float, float]:
    """Return the mean of values of r, or of their differences, and the ends of its 95% interval.

    Student's interval is too short for such values in two ways. They are skewed, so the side of
    the long tail gains the Cornish–Fisher term for skewness. And with few inputs most are equal,
    while a value that n simulations did not show may still have a chance of 3/n (the rule of
    three). So each side has room for that, in step with the share of values that repeat another.
    """
    if (n := len(values)) < 2:
        return (values[0] if n else np.nan), np.nan, np.nan
    mean, rounded = values.mean(), values.round(_DECIMALS)
    t, deviation = stats.t.isf(0.025, n - 1), values.std(ddof=1)
    repeats = (n - len(np.unique(rounded))) / (n - 1)
    skewness = ((values - mean) ** 3).mean() / deviation**3 if repeats < 1 else 0
    error, shift = deviation / np.sqrt(n), skewness * (2 * t**2 + 1) / (6 * np.sqrt(n))
    # How far off an unseen value may lie is a heuristic, tuned by simulation: twice the largest
    # value, or the share of draws if that is more, since draws tell nothing of sizes. At most 1.
    unseen = min(1, max(2 * np.abs(values).max(), (rounded == 0).mean()))
    least = 3 / n * repeats * unseen
    below, above = (max(error * (t + max(side, 0)), least) for side in (-shift, shift))
    return mean, mean - below, mean + above


def mood_tests(table: pd.DataFrame) -> pd.DataFrame:
    """Test each pair of columns for a difference in their medians, by Mood's test.

    Parameters
    ----------
    table : DataFrame
        Two or more columns of numbers, such as each measure's r in each simulation.

    Returns
    -------
    DataFrame
        A row for each pair: its columns `a` and `b`, the p-value `p_raw`, and `p_adjusted`,
        which allows for the number of pairs by Benjamini and Hochberg's method.

    Notes
    -----
    Each test is about its own pair's pooled median, with Yates's correction. Values at that
    median count as below it, unless it is also the largest value, as when most r are 1.
    `scikit_posthocs.posthoc_median` pools all columns instead.

    References
    ----------
    Mood (1950). Introduction to the Theory of Statistics. McGraw-Hill, 394–399.

    Benjamini and Hochberg (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing. Journal of the Royal Statistical Society B 57, 289–300.

    Examples
    --------
    >>> import pandas as pd
    >>> from discrepancy_sa import statistics
    >>> table = pd.DataFrame({"low": range(10), "high": range(10, 20)})
    >>> statistics.mood_tests(table)["p_raw"].round(5).tolist()
    [6e-05]
    """
    _require_comparable(table)
    rows = [(b, a, _mood_p_value(table[a], table[b])) for a, b in combinations(table.columns, 2)]
    tests = pd.DataFrame(rows, columns=["a", "b", "p_raw"])
    return tests.assign(p_adjusted=stats.false_discovery_control(tests["p_raw"]))


def _mood_p_value(a: pd.Series, b: pd.Series) -> float:
    pooled = np.concatenate([a, b])
    if pooled.min() == pooled.max():
        return 1.0
    ties = "below" if pooled.max() > np.median(pooled) else "above"
    return float(stats.median_test(a, b, ties=ties, correction=True).pvalue)


def cluster(table: pd.DataFrame) -> Floats:
    """Group the columns that are alike, by complete linkage on their Euclidean distances.

    Parameters
    ----------
    table : DataFrame
        Two or more columns of numbers, such as each measure's r in each simulation.

    Returns
    -------
    ndarray of shape (columns - 1, 4)
        SciPy's linkage matrix, which `scipy.cluster.hierarchy.dendrogram` draws. Each row
        joins two groups, and gives their numbers, their distance and the size of the new group.

    Examples
    --------
    Columns 0 and 2 are joined first, at a distance of 1.

    >>> import pandas as pd
    >>> from discrepancy_sa import statistics
    >>> table = pd.DataFrame({"a": [0, 0], "b": [5, 5], "c": [0, 1]})
    >>> statistics.cluster(table)[0].tolist()
    [0.0, 2.0, 1.0, 2.0]
    """
    return hierarchy.linkage(_require_comparable(table).T, method="complete")


def _require_comparable(table: pd.DataFrame) -> Floats:
    """Return the table's values, which must be finite and fill two or more columns."""
    values = finite_array(table, "table", ndim=2)
    if values.shape[1] < 2:
        raise ValueError("table must have at least two columns to compare")
    return values
