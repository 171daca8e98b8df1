"""A user's models, which take the place of the paper's random metafunction.

Unless a model brings its exact total indices, they come from Jansen's estimator on far more runs
than a simulation has. Indices that it cannot tell apart are tied: two inputs that matter equally
have no true order, and a measure must not be marked on one that came from the sampling error.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

from .._arrays import Floats, finite_array
from .._references import is_reference, resolve_reference
from ..samplers import sample
from ..simulation import totals_from

# By name, a model's function and its inputs' distributions, and optionally its total indices.
Models = Mapping[str, tuple[Any, ...]]

FEWEST_INPUTS = 2  # a ranking needs two
_TRUTH_SAMPLES = 8  # scrambled Sobol' samples, whose spread gives the truth's error; a convention
_TRUTH_BASE = 2**12  # the base size of each; on Ishigami's function the error is then about 0.0005
_TIE_LEVEL = 0.001  # the chance that two equal indices are taken to differ; a convention
# Tied indices are unresolved if their gap's margin of error exceeds this share of their size.
# Chosen on 226 models with known indices, as a balance of false alarms and misses.
_WIDEST_TIE = 0.1
_ROUNDING = 1e-12  # indices that differ by less than this share are equal but for rounding
_LEAST_UNIFORM = 2.0**-53  # the quantile at exactly 0 may be infinite


class Truth(NamedTuple):
    """A model's total indices, and a mask of those that are tied only for lack of precision."""

    indices: Floats
    unresolved: NDArray[np.bool_]


@dataclass
class GivenModel:
    """A named function of an (N, d) array, with a SciPy distribution for each input."""

    name: str
    function: Callable[[Floats], ArrayLike]
    distributions: Sequence[Any]
    exact: Floats | None = None  # its total indices, if the user gave them

    @property
    def d(self) -> int:
        return len(self.distributions)

    def __call__(self, x: Floats) -> Floats:
        try:
            y = np.asarray(self.function(np.array(x)))  # a copy, which it may overwrite
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise ValueError(f"the model {self.name!r} failed with {cause}") from error
        if y.shape not in ((len(x),), (len(x), 1)) or y.dtype.kind not in "biuf":
            raise ValueError(
                f"the model {self.name!r} must return a real number for each of the {len(x):,} "
                f"rows that it gets; got {y.dtype} of shape {y.shape}"
            )
        y = y.ravel().astype(np.float64)
        if not np.isfinite(y).all():
            first = np.flatnonzero(~np.isfinite(y))[0]
            raise ValueError(
                f"the model {self.name!r} gave {y[first]} for the inputs {x[first].tolist()}; "
                "its distributions must keep to where it is finite"
            )
        return y

    def inputs(self, points: Floats) -> Floats:
        """Return the inputs' quantiles at uniform `points`."""
        columns = zip(self.distributions, np.maximum(points, _LEAST_UNIFORM).T, strict=True)
        return np.array([_quantile_function(one)(u) for one, u in columns], dtype=np.float64).T

    def jansen(self, draw: Floats) -> Floats:
        """Return Jansen's indices from uniform columns A then B, or NaN for a constant output."""
        a, b = (self.inputs(half) for half in np.hsplit(draw, 2))
        # Block by block, as the truth's whole design would take gigabytes with 100 inputs.
        mixed = (np.where(np.arange(self.d) == k, b, a) for k in range(self.d))
        return totals_from(np.concatenate([self(a), *map(self, mixed)]), self.d)

    def total_indices(self, distributions: object = None) -> Floats:
        """Return the true total indices under the model's own distributions."""
        return self.truth.indices

    @cached_property
    def truth(self) -> Truth:
        """The exact indices if the user gave them, or else an estimate, which is made once."""
        if self.exact is not None:
            return Truth(self.exact, np.zeros(self.d, dtype=bool))
        draws = (sample(_TRUTH_BASE, 2 * self.d, seed=seed) for seed in range(_TRUTH_SAMPLES))
        estimates = np.array([self.jansen(draw) for draw in draws])
        indices = tied_means(estimates)
        return Truth(indices, _unresolved(estimates, indices))


def tied_means(estimates: Floats) -> Floats:
    """Return the mean of each column, where columns that cannot be told apart share one mean.

    From the largest down, a column joins the group before it unless a paired t-test parts it from
    that group's leader.
    """
    means = estimates.mean(axis=0)
    leader, *others = np.argsort(-means, kind="stable")
    groups = [[leader]]
    for k in others:
        gaps = estimates[:, groups[-1][0]] - estimates[:, k]
        if gaps.mean() <= _margin(gaps):
            groups[-1].append(k)
        else:
            groups.append([k])
    for group in groups:
        means[group] = means[group].mean()
    return means


def _margin(gaps: Floats) -> float:
    """Return how far the mean of these gaps may be from 0 by luck, by a t-test at `_TIE_LEVEL`."""
    return stats.t.isf(_TIE_LEVEL / 2, len(gaps) - 1) * gaps.std(ddof=1) / np.sqrt(len(gaps))


def _unresolved(estimates: Floats, indices: Floats) -> NDArray[np.bool_]:
    """Return a mask of the tied `indices` whose `estimates` allow a large gap between them."""
    unresolved = np.isnan(indices) & np.isfinite(estimates).any()  # it varied in some samples only
    for index in np.unique(indices[indices > _ROUNDING]):
        tied = estimates[:, indices == index].T
        leader = tied[tied.mean(axis=1).argmax()]
        if max(_margin(leader - other) for other in tied) > _WIDEST_TIE * index:
            unresolved[indices == index] = True
    return unresolved


def find_models(models: Models | str) -> dict[str, GivenModel]:
    """Return the models of a mapping, or of the one that "file.py:NAME" names, each checked."""
    is_named = isinstance(models, str) and is_reference(models)
    found = resolve_reference(str(models)) if is_named else models
    if not isinstance(found, Mapping) or not found:
        raise ValueError(
            'models must be a dict such as {"name": (function, distributions)} with at least one '
            'entry, or "file.py:NAME" naming such a dict'
        )
    return {name: _checked_model(name, entry) for name, entry in found.items()}


def _checked_model(name: object, entry: Any) -> GivenModel:
    if not isinstance(name, str):
        raise ValueError(f"the name of a model must be text; got {name!r}")
    if not (isinstance(entry, tuple | list) and len(entry) in (2, 3) and callable(entry[0])):
        raise ValueError(
            f"the model {name!r} must be a pair (function, distributions), or have its exact total "
            "indices as a third entry"
        )
    function, distributions, *third = entry
    is_list = isinstance(distributions, Iterable) and not isinstance(distributions, str | Mapping)
    distributions = list(distributions) if is_list else []
    if len(distributions) < FEWEST_INPUTS:
        raise ValueError(
            f"the model {name!r} needs a list with a SciPy distribution for each input, and at "
            f"least {FEWEST_INPUTS} inputs to rank"
        )
    for k, distribution in enumerate(distributions):
        if not _has_one_median(distribution):
            raise ValueError(
                f"input {k + 1} of the model {name!r} needs a SciPy distribution of one variable "
                "with valid parameters, such as scipy.stats.uniform(0, 1)"
            )
    indices = _checked_indices(third[0], len(distributions), name) if third else None
    return GivenModel(name, function, distributions, indices)


def _checked_indices(given: ArrayLike, d: int, name: str) -> Floats:
    """Return a model's exact total indices, with those that differ only by rounding made equal."""
    what = f"the total indices of the model {name!r}"
    indices = finite_array(given, what, ndim=1)
    if len(indices) != d or indices.min() < 0 or indices.max() == 0:
        raise ValueError(f"{what} must be {d} numbers, none negative and not all 0")
    return indices[np.isclose(indices[:, None], indices, rtol=_ROUNDING, atol=0).argmax(axis=1)]


def _quantile_function(distribution: Any) -> Callable[[Any], Any]:
    """Return its `ppf`, which SciPy's newer classes call `icdf`."""
    return distribution.icdf if hasattr(distribution, "icdf") else distribution.ppf


def _has_one_median(distribution: object) -> bool:
    """Return whether it is a distribution of one variable, with valid parameters."""
    try:
        median = np.asarray(_quantile_function(distribution)(0.5), dtype=np.float64)
    except (AttributeError, TypeError, ValueError):
        return False
    return median.ndim == 0 and bool(np.isfinite(median))
