"""Whether runs fill the space more evenly than random draws do, as Sobol' points do."""

from itertools import combinations

import numpy as np

from ..._arrays import Floats, Numbers
from ...measures.ties import midranks

_PARTS = 4  # each input is cut into quarters, so that a pair makes a 4 × 4 contingency table
_MOST_INPUTS = 8  # the most inputs whose pairs are examined, to bound the cost
# A pair is balanced if its χ² is under this share of its degrees of freedom less one. With the
# usual nine, 1.7% of random pairs are.
_BALANCED = 0.3
# A design is space-filling if over one pair in this number is balanced. Not all Sobol' pairs are.
_PAIRS_PER_BALANCED = 3
# Set by trial on the Sobol' tables of benchmarks/designs.py, which then give no false alarm:
_ALIASED_RUNS = 6  # N such points can give an idle input a share of variance of this over N
_LEAST_ALIASED_SHARE = 0.001  # the floor of that share, however large N is
# The binary digits of a rank in which a lattice is sought. Finer ones hardly bend a correlation.
_DIGITS = 4


def is_even(table: Numbers) -> bool:
    """Return whether the runs are space-filling: pairs of inputs have a χ² far below chance's."""
    balanced = [
        _is_balanced(a, b) for a, b in combinations(map(_quarters, table[:_MOST_INPUTS]), 2)
    ]
    return _PAIRS_PER_BALANCED * sum(balanced) > len(balanced)


def _quarters(codes: Numbers) -> np.ndarray:
    """Return the quarter of the column's ranks, from 0 to 3, in which each run lies."""
    sizes = np.bincount(codes)
    return (_PARTS * (sizes.cumsum() - sizes / 2) // len(codes)).astype(np.uint8)[codes]


def _is_balanced(a: np.ndarray, b: np.ndarray) -> bool:
    """Return whether Pearson's χ² of two columns of quarters is far lower than random draws'."""
    found = np.bincount(_PARTS * a + b, minlength=_PARTS**2).reshape(_PARTS, _PARTS)
    found = found[found.any(axis=1)][:, found.any(axis=0)]
    expected = np.outer(found.sum(axis=1), found.sum(axis=0)) / len(a)
    freedom = (found.shape[0] - 1) * (found.shape[1] - 1)
    chi_squared = ((found - expected) ** 2 / expected).sum()
    return bool(chi_squared <= _BALANCED * (freedom - 1) + 1e-9)  # 0 may round to a little more


def shared_digits(a: Floats, b: Floats) -> float:
    """Return, from 0 to 1, how closely binary digits of one column's ranks fix the other's.

    Among a few Sobol' points, two inputs may fill only the black squares of a chessboard, and
    this is then 1. It is the largest correlation between Walsh's (1923) square waves in the two.
    A column with too few distinct values to have those digits gives 0.
    """
    from scipy.linalg import hadamard  # slow to import, and few tables get here

    n_parts = 2**_DIGITS
    rows, columns = ((n_parts * midranks(values)).astype(np.intp) for values in (a, b))
    cells = np.bincount(n_parts * rows + columns, minlength=n_parts**2).reshape(n_parts, n_parts)
    if not (cells.any(axis=0).all() and cells.any(axis=1).all()):
        return 0.0
    waves = hadamard(n_parts)[1:]  # the first is constant
    return float(np.abs(waves @ cells @ waves.T).max() / len(a))


def aliased_share(n_runs: int) -> float:
    """Return the share of variance that aliasing can give an idle input in space-filling runs."""
    return max(_LEAST_ALIASED_SHARE, _ALIASED_RUNS / n_runs)
