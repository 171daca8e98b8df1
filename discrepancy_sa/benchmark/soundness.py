"""What a reader of r must be told: how high it can go, and when it may mislead."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from .._arrays import Floats
from ..simulation import Simulation
from ..statistics import pearson, savage_correlation
from .given_models import GivenModel

RANDOM_MODELS = "random test functions"  # stands for the model's name if the user gave none
# Random functions have a few ties by chance. A ceiling above this gets no remark; a convention.
_NEAR_ONE = 0.99
_MOSTLY = 0.8  # the share of negative r from which a sign is questioned; a convention
_SIGN_LEVEL = 0.01  # the p-value that a sign test must also reach, which takes 7 simulations


class BenchmarkWarning(UserWarning):
    """A reason to distrust the values of r that `benchmark.run` gives."""


def highest_r(simulation: Simulation, yardstick: Floats) -> float:
    """Return the r of a measure that orders the inputs as the yardstick does, but ties none."""
    order = yardstick.argsort().argsort().astype(np.float64)
    return pearson(simulation.savage_scores(yardstick), simulation.savage_scores(order))


def ceilings(highest: Floats, models: Iterable[GivenModel | None]) -> dict[str, float]:
    """Return each model's mean `highest_r`, or nothing if ties lower none of them.

    On a user's model even a small loss counts, as it can decide who wins every simulation.
    """
    names = np.array([model.name if model else RANDOM_MODELS for model in models])
    means = pd.Series(highest).groupby(names, sort=False).mean().dropna().round(6)
    limit = _NEAR_ONE if RANDOM_MODELS in means else 1
    return means.to_dict() if (means < limit).any() else {}


def rough_truths(models: Mapping[str, GivenModel]) -> list[str]:
    """Return a warning for each model whose estimated indices leave its inputs' order open."""
    warnings = []
    for name, model in models.items():
        truth, unresolved = model.truth
        # One of the orders that the estimate allows: inputs that it could not resolve are parted.
        places = np.sort(truth).searchsorted(truth)
        rival = places + unresolved * np.linspace(0.1, 0.9, model.d)
        if unresolved.any() and not savage_correlation(rival, places) >= _NEAR_ONE:  # or is NaN
            inputs = ", ".join(str(k + 1) for k in np.flatnonzero(unresolved))
            warnings.append(
                f"The estimated total indices of the model {name!r} are too rough to order its "
                f"inputs {inputs}, so even a perfect measure may get a low r, or none. Give the "
                "exact ones as a third entry: (function, distributions, indices)."
            )
    return warnings


def wrong_signs(r: pd.DataFrame) -> list[str]:
    """Return a warning for each of a user's measures whose r is nearly always negative."""
    warnings = []
    for name, negative in (r < 0).sum().items():
        n = r[name].count()
        is_mostly = n > 0 and negative >= _MOSTLY * n
        if is_mostly and binomtest(negative, n, alternative="greater").pvalue <= _SIGN_LEVEL:
            warnings.append(
                f"The measure {name!r} has a negative r in {negative:,} of {n:,} simulations. Its "
                "scores seem to fall with influence, and must rise with it: check their sign."
            )
    return warnings
