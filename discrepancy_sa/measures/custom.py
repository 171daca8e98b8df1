"""A user's function f(x, y) as a measure."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._arrays import Floats
from .planes import Axis, Planes
from .ties import has_ties


class MeasureError(ValueError):
    """A user's function failed, or gave something other than a score for each input."""


@dataclass(frozen=True)
class OnCoordinates:
    """Adapts a user's function f(x, y) to `Planes`, by calling it on their `coordinates`."""

    function: Callable[[Floats, Floats], ArrayLike]
    name: str

    def __call__(self, planes: Planes) -> Floats:
        x, y = coordinates(planes)
        try:
            returned = self.function(x, y)
        except Exception as error:
            raise MeasureError(
                f"the measure {self.name!r} failed on x of shape {x.shape} and y of shape "
                f"{y.shape}, with {type(error).__name__}: {error}"
            ) from error
        return checked_scores(returned, len(planes.inputs), self.name)


def checked_scores(returned: object, d: int, name: str) -> Floats:
    """Return what a user's measure returned as d finite scores, or raise `MeasureError`.

    A dict or Series must be labelled by the columns of x: 0 to d − 1, or x1 to xd.
    """
    if isinstance(returned, dict):
        returned = pd.Series(returned)
    if isinstance(returned, pd.Series):
        returned = _sort_scores_by_column(returned, d, name)
    try:
        scores = np.ma.filled(
            np.ma.asarray(returned).astype(np.float64, casting="same_kind"), np.nan
        )
    except (TypeError, ValueError):
        raise MeasureError(
            f"the measure {name!r} must return a real number for each column of x; "
            f"got {type(returned).__name__}"
        ) from None
    if scores.shape != (d,):
        got = len(scores) if scores.ndim == 1 else f"the shape {scores.shape}"
        raise MeasureError(f"{name!r} must give {d} scores, one for each column of x; got {got}")
    if not np.isfinite(scores).all():
        column = int(np.isfinite(scores).argmin())
        raise MeasureError(
            f"the measure {name!r} gave {scores[column]} for column {column} of x; "
            "every score must be finite"
        )
    return scores


def _sort_scores_by_column(scores: pd.Series, d: int, name: str) -> pd.Series:
    for labels in (list(range(d)), [f"x{k + 1}" for k in range(d)]):
        if len(scores) == d and set(scores.index) == set(labels):
            return scores.loc[labels]
    raise MeasureError(
        f"the measure {name!r} gave scores whose labels are not the {d} columns of x; "
        "return a list with a score for each column, in their order"
    )


def coordinates(planes: Planes) -> tuple[Floats, Floats]:
    """Return the inputs, of shape (N, d), and the output, mapped to [0, 1] and in the runs' order.

    On ranks, ties are broken at random and a category's levels are put in a random order.
    """
    axes, rows = [*planes.inputs, planes.output], np.arange(planes.n_runs)
    if any(not axis.bounds and has_ties(np.sort(axis.values)) for axis in axes):
        ordered, rows = planes.in_canonical_order()  # so that the file's order breaks no tie
        axes = [*ordered.inputs, ordered.output]
    rng = np.random.default_rng(planes.seed)
    points = np.empty((planes.n_runs, len(axes)))
    for k, axis in enumerate(axes):
        points[rows, k] = _scale_or_rank(axis, rng)
    return points[:, :-1].copy(), points[:, -1].copy()


def _scale_or_rank(axis: Axis, rng: np.random.Generator) -> Floats:
    """Map a column to [0, 1]: linearly from its bounds, or else by rank with random tie-breaks."""
    values, n = axis.values, len(axis.values)
    if axis.bounds:
        low, high = axis.bounds
        return (values - low) / (high - low)
    if axis.categorical:
        levels, level_of_run = np.unique(values, return_inverse=True)
        values = rng.permutation(levels)[level_of_run]
    ranks = np.empty(n)
    ranks[np.lexsort([rng.permutation(n), values])] = np.arange(0.5, n)
    return ranks / n
