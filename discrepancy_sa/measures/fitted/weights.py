"""The prior variance of each basis function, and the search for those that suit the runs.

An input has two spectra: one for its factor in the product kernel, and one for an effect of its
own on top. Each falls geometrically with the degree, and single degrees may depart from that.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize

from ..._arrays import Floats, Grid
from .bases import Basis

# Beforehand, for the joint spectrum and for an input's own: the size, and the decay per degree.
_SIZES, _DECAYS = np.array([[0.5], [0.2]]), np.array([[1.5], [0.7]])
# How far the logarithms of a size, a decay and a single degree's weight are likely to stray.
_SIZE_SPREAD, _DECAY_SPREAD, _DEPARTURE = 5.0, 1.0, 1.5
_DECAY_STEP = 0.3  # the loss is steeper in a decay than in the other parameters
_SLOW = 7.0  # steps, to a decay of under a tenth
_SMALLEST_NUGGET = 1e-9
_CLEAR = 300  # an input this far above the noise of its estimate has paid its whole toll


class Weights(NamedTuple):
    joint: Floats  # for the functions of all inputs, end to end
    own: Floats
    nugget: float


# The negative log likelihood, and its slopes in the logarithms of the weights.
Loss = Callable[[Weights], tuple[float, Weights]]


class Prior:
    """Weights as a function of parameters: the nugget, then sizes, decays and departures.

    All are 0 at the start, where the nugget is 1: from a small one, the search fits noise.
    """

    def __init__(self, bases: list[Basis]) -> None:
        counts, self.d = [len(one.degrees) for one in bases], len(bases)
        self.owner = np.repeat(np.arange(self.d), counts)
        self.degrees = np.concatenate([one.degrees for one in bases])
        # Level contrasts have no order, so they share one weight.
        self._graded = np.repeat([one.degrees.any() for one in bases], counts)
        self._centre = np.log(
            _SIZES / self.d / np.where(self._graded, 1, np.repeat(counts, counts))
        )
        lengths = [1, 2 * self.d, 2 * self.d, len(self.owner)]
        spreads = [np.inf, _SIZE_SPREAD, _DECAY_SPREAD / _DECAY_STEP, _DEPARTURE]
        limits = [(np.log(_SMALLEST_NUGGET), 8), (-25, 6), (-12, 7), (-12, 12)]
        self._spreads, self._limits = (np.repeat(v, lengths, axis=0) for v in (spreads, limits))
        self.start = np.zeros(sum(lengths))

    def start_for(self, functions: Floats, y: Floats) -> Floats:
        """The start, with a slow decay for inputs whose high degrees follow y: fast waves."""
        products, high = functions * (y - y.mean()), self.degrees > 5
        z2 = products.sum(axis=1) ** 2 / ((products**2).sum(axis=1) + 1e-300)
        found, by_chance = (np.bincount(self.owner, high * v) for v in (z2, 1))
        start = self.start.copy()
        start[1 + 3 * self.d : 1 + 4 * self.d] -= _SLOW * (found > by_chance + 4 * by_chance**0.5)
        return start

    def _rates(self, parameters: Floats) -> Floats:
        decays = parameters[1 + 2 * self.d : 1 + 4 * self.d].reshape(2, -1)
        return _DECAYS * np.exp(_DECAY_STEP * decays)

    def weights(self, parameters: Floats) -> Weights:
        sizes = parameters[1 : 1 + 2 * self.d].reshape(2, -1)[:, self.owner]
        logs = self._centre + sizes - self._rates(parameters)[:, self.owner] * self.degrees
        joint, own = np.exp(np.maximum(logs + parameters[1 + 4 * self.d :] * self._graded, -50))
        return Weights(joint, own, float(np.exp(parameters[0])))

    def objective(
        self, parameters: Floats, loss: Loss, n: int, toll: Floats
    ) -> tuple[float, Floats]:
        """The negative log posterior density, and its gradient."""
        weights = self.weights(parameters)
        value, slopes = loss(weights)
        visible = np.array([weights.joint, weights.own]) * n / weights.nugget
        u = np.bincount(self.owner, visible.sum(axis=0))
        value += float(toll @ np.log((1 + u) / (1 + u / _CLEAR)))
        tolls = visible * (toll / (1 + u) - toll / (_CLEAR + u))[self.owner]
        both = np.array([slopes.joint, slopes.own]) + tolls
        sizes, decays = (
            np.array([np.bincount(self.owner, row) for row in rows])
            for rows in (both, -both * self.degrees)
        )
        decays = decays * _DECAY_STEP * self._rates(parameters)
        gradient = np.r_[
            slopes.nugget - tolls.sum(), sizes.ravel(), decays.ravel(), both.sum(0) * self._graded
        ]
        strays = parameters / self._spreads
        return value + strays @ strays / 2, gradient + strays / self._spreads

    def search(
        self, loss: Loss, n: int, start: Floats, steps: int, doubted: Grid | None = None
    ) -> tuple[Floats, float]:
        """The best parameters for `n` runs, and the objective there.

        An input pays a toll to rise above the noise, or idle ones would help to fit it. The toll
        is high for `doubted` inputs, and otherwise low while the runs are few.
        """
        toll = np.full(self.d, min(0.3, n / (40 * self.d)))
        if doubted is not None:
            toll[doubted] = min(1.5, n / (24 * max(1, doubted.sum())))
        options = {"maxiter": steps, "maxfun": steps + steps // 4, "ftol": 1e-5, "maxcor": 25}
        found = minimize(
            self.objective,
            start,
            (loss, n, toll),
            "L-BFGS-B",
            True,
            bounds=self._limits,
            options=options,
        )
        return found.x, float(found.fun)


def inverse(matrix: Floats) -> tuple[Floats, float]:
    """Of a positive definite matrix, given by its lower triangle; and its log determinant."""
    for jitter in (0, *np.logspace(-12, 0, 7)):  # for when rounding beats the nugget
        steady = matrix + np.diag(jitter * matrix.diagonal()) if jitter else matrix
        root, failed = lapack.dpotrf(steady, lower=True)
        if not failed:
            break
    log_determinant = 2 * np.log(root.diagonal()).sum()
    lower = lapack.dpotri(root, lower=True, overwrite_c=True)[0]
    whole = lower + lower.T
    whole.flat[:: len(whole) + 1] /= 2
    return whole.T, float(log_determinant)
