"""A user's models, which take the place of the paper's random metafunction.

Their true total indices have no formula, so they come from Jansen's estimator on far more runs
than a simulation has. Indices that it cannot tell apart are tied: two inputs that matter equally
have no true order, and a measure must not be marked on one that came from the sampling error.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._arrays import Floats
from .._references import is_reference, resolve_reference
from ..samplers import sample
from ..simulation import totals_from

Models = Mapping[str, tuple[Callable[[Floats], ArrayLike], Sequence[Any]]]

FEWEST_INPUTS = 2  # that have an order
# The truth is the mean over so many scrambled Sobol' samples of this size, whose spread gives its
# error. A convention: on Ishigami's function that error is about 0.0005.
_TRUTH_SAMPLES, _TRUTH_BASE = 8, 2**12
_PARTED_BY_LUCK = 0.001  # the chance that two equal indices are taken to differ; a convention
_LEAST_UNIFORM = 2.0**-53  # the quantile at exactly 0 may be infinite


@dataclass
class GivenModel:
    """A named function of an (N, d) array, with a SciPy distribution for each input."""

    name: str
    function: Callable[[Floats], ArrayLike]
    distributions: Sequence[Any]
    _truth: Floats | None = None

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
        """The inputs' quantiles at uniform `points`."""
        columns = zip(self.distributions, np.maximum(points, _LEAST_UNIFORM).T, strict=True)
        return np.array([_quantile_function(law)(u) for law, u in columns], dtype=np.float64).T

    def jansen(self, draw: Floats) -> Floats:
        """Jansen's indices from uniform columns A then B. NaN if the output does not vary."""
        a, b = (self.inputs(half) for half in np.hsplit(draw, 2))
        # Block by block, as the truth's whole design would take gigabytes with 100 inputs.
        mixed = (np.where(np.arange(self.d) == k, b, a) for k in range(self.d))
        return totals_from(np.concatenate([self(a), *map(self, mixed)]), self.d)

    def total_indices(self, distributions: object = None) -> Floats:
        """The true total indices under the model's own distributions, computed once."""
        if self._truth is None:
            draws = (sample(_TRUTH_BASE, 2 * self.d, seed=seed) for seed in range(_TRUTH_SAMPLES))
            self._truth = tied_means(np.array([self.jansen(draw) for draw in draws]))
        return self._truth


def tied_means(estimates: Floats) -> Floats:
    """The mean of each column, where columns that cannot be told apart share one mean.

    From the largest down, a column joins the group before it unless a paired t-test parts it from
    that group's leader.
    """
    means, n = estimates.mean(axis=0), len(estimates)
    critical = stats.t.isf(_PARTED_BY_LUCK / 2, n - 1)
    leader, *others = np.argsort(-means, kind="stable")
    groups = [[leader]]
    for k in others:
        gaps = estimates[:, groups[-1][0]] - estimates[:, k]
        if gaps.mean() <= critical * gaps.std(ddof=1) / np.sqrt(n):
            groups[-1].append(k)
        else:
            groups.append([k])
    for group in groups:
        means[group] = means[group].mean()
    return means


def find_models(models: Models | str) -> dict[str, GivenModel]:
    """The models of a mapping, or of the one that "file.py:NAME" names, each checked."""
    is_named = isinstance(models, str) and is_reference(models)
    found = resolve_reference(str(models)) if is_named else models
    if not isinstance(found, Mapping) or not found:
        raise ValueError(
            'models must be a dict such as {"name": (function, distributions)} with at least one '
            'entry, or "file.py:NAME" naming such a dict'
        )
    return {name: _checked(name, entry) for name, entry in found.items()}


def _checked(name: object, entry: Any) -> GivenModel:
    if not isinstance(name, str):
        raise ValueError(f"the name of a model must be text; got {name!r}")
    if not (isinstance(entry, tuple | list) and len(entry) == 2 and callable(entry[0])):
        raise ValueError(f"the model {name!r} must be a pair (function, distributions)")
    function, laws = entry
    is_list = isinstance(laws, Iterable) and not isinstance(laws, str | Mapping)
    laws = list(laws) if is_list else []
    if len(laws) < FEWEST_INPUTS:
        raise ValueError(
            f"the model {name!r} needs a list with a SciPy distribution for each input, and at "
            f"least {FEWEST_INPUTS} inputs to rank"
        )
    for k, law in enumerate(laws):
        if not _has_one_median(law):
            raise ValueError(
                f"input {k + 1} of the model {name!r} needs a SciPy distribution of one variable "
                "with valid parameters, such as scipy.stats.uniform(0, 1)"
            )
    return GivenModel(name, function, laws)


def _quantile_function(law: Any) -> Callable[[Any], Any]:
    return law.icdf if hasattr(law, "icdf") else law.ppf  # SciPy's newer classes say icdf


def _has_one_median(law: object) -> bool:
    try:
        median = np.asarray(_quantile_function(law)(0.5), dtype=np.float64)
    except (AttributeError, TypeError, ValueError):
        return False
    return median.ndim == 0 and bool(np.isfinite(median))
