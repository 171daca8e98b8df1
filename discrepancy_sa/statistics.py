"""The statistics with which the paper judges and compares measures."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.cluster import hierarchy

from ._arrays import Floats, finite_array
from ._options import require_whole

__all__ = ["cluster", "jansen_total", "mood_tests", "savage_correlation", "savage_scores"]


def jansen_total(y: ArrayLike, d: int) -> Floats:
    """Jansen's (1999) total-order indices, from the outputs of `samplers.jansen_design`."""
    outputs, d = finite_array(y, "y", ndim=1), require_whole(d, "d", 1)
    if len(outputs) % (d + 1):
        raise ValueError(f"y must have a multiple of d + 1 = {d + 1} values; got {len(outputs)}")
    blocks = outputs.reshape(d + 1, -1)
    if np.ptp(blocks[0]) == 0:
        raise ValueError("y is constant on matrix A, so it has no variance to apportion")
    return ((blocks[0] - blocks[1:]) ** 2).mean(axis=1) / 2 / blocks[0].var()


def savage_scores(importance: ArrayLike) -> Floats:
    """The j-th largest of d values scores Σ_{i=j..d} 1/i; tied values share their mean score."""
    values = finite_array(importance, "importance", ndim=1)
    ascending = np.cumsum(1 / np.arange(len(values), 0, -1))
    _, group, sizes = np.unique(values, return_inverse=True, return_counts=True)
    return (np.add.reduceat(ascending, np.cumsum(sizes) - sizes) / sizes)[group]


def savage_correlation(a: ArrayLike, b: ArrayLike) -> float:
    """The paper's r: Pearson's correlation of Savage scores. NaN if either side is all ties."""
    return pearson(savage_scores(a), savage_scores(b))


def pearson(a: Floats, b: Floats) -> float:
    if len(a) != len(b):
        raise ValueError(f"a and b must have the same length; got {len(a)} and {len(b)}")
    if a.min() == a.max() or b.min() == b.max():
        return float("nan")
    a, b = a - a.mean(), b - b.mean()
    return float(min(1.0, max(-1.0, (a * b).sum() / np.sqrt((a * a).sum() * (b * b).sum()))))


def mood_tests(table: pd.DataFrame) -> pd.DataFrame:
    """Mood's median test for each pair of columns: a, b, p_raw, p_adjusted.

    Each test is about its own pair's pooled median, with Yates's correction. The adjustment is
    Benjamini and Hochberg's. (`scikit_posthocs.posthoc_median` pools all columns instead.)
    """
    _require_comparable(table)
    rows = [
        (b, a, stats.median_test(table[a], table[b], ties="below", correction=True).pvalue)
        for a, b in combinations(table.columns, 2)
    ]
    tests = pd.DataFrame(rows, columns=["a", "b", "p_raw"])
    return tests.assign(p_adjusted=stats.false_discovery_control(tests["p_raw"]))


def cluster(table: pd.DataFrame) -> Floats:
    """SciPy's linkage matrix for the columns: complete linkage, Euclidean distance."""
    return hierarchy.linkage(_require_comparable(table).T, method="complete")


def _require_comparable(table: pd.DataFrame) -> Floats:
    values = finite_array(table, "table", ndim=2)
    if values.shape[1] < 2:
        raise ValueError("table must have at least two columns to compare")
    return values
