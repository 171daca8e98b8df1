"""A measure of your own is a function that gives a score for each input."""

import numpy as np


def xi(x, y):
    """Chatterjee's (2021) ξ: near 1 if y is a function of the input, and near 0 if unrelated.

    This is its formula for outputs that have no ties.
    """
    ranks = y.argsort().argsort()
    jumps = np.abs(np.diff(ranks[x.argsort(axis=0)], axis=0)).sum(axis=0)
    return 1 - 3 * jumps / (len(y) ** 2 - 1)
