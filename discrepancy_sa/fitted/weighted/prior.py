"""The prior variance of each basis function, and the search for those that suit the runs.

An input has two spectra of prior variances: one for its factor in the product kernel, and one for
an additive effect on top. Each has an amplitude and falls geometrically with the degree, and
single degrees may deviate from that. These hyperparameters maximise the marginal likelihood times
a hyperprior (Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006, chapter 5).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..._arrays import Floats, Mask
from .bases import Basis

# The centre of the hyperprior, for the product spectrum and then the additive one. Set by trial.
_AMPLITUDES = np.array([[0.5], [0.2]])  # the variance at the lowest degree, summed over the inputs
_DECAY_RATES = np.array([[1.5], [0.7]])  # the fall of the log variance with each degree
# The hyperprior's standard deviations. Set by trial.
_AMPLITUDE_SD = 5.0  # of a log amplitude
_DECAY_SD = 1.0  # of a log decay rate
_DEVIATION_SD = 1.5  # of a single degree's log variance
# The unit in which the search measures a log decay rate, as the loss is steep in it. Set by trial.
_DECAY_UNIT = 0.3
# The search's bounds. They keep the matrices finite and invertible, and are otherwise arbitrary.
MIN_NUGGET = 1e-9  # the smallest variance of the noise, relative to that of the fit
_NUGGET_BOUNDS = (np.log(MIN_NUGGET), 8)  # on the log nugget
_AMPLITUDE_BOUNDS = (-25, 6)  # on a log amplitude
_DECAY_BOUNDS = (-12, 7)  # on a log decay rate, in its unit
_DEVIATION_BOUNDS = (-12, 12)  # on a single degree's log variance
_MIN_LOG_VARIANCE = -50  # smaller variances would underflow in products
_TOLERANCE = 1e-5  # the relative gain at which L-BFGS-B stops; set by trial
_MEMORY = 25  # the iterations that it remembers; set by trial

# The test for fast waves in an input. Set by trial.
_HIGH_DEGREE = 5  # it sums the squared z-scores of the m degrees above this one
_WAVES_THRESHOLD = 4  # the sum must exceed m by this multiple of √m
_SLOW_DECAY = 7.0  # the additive decay then starts lower by this, at 0.7 exp(−2.1) = 0.09

# The sparsity penalty on an input is strength × log((1 + s) / (1 + s / _SATURATION)), where s is
# its prior variance over the variance of an estimate. It levels off, and so leaves inputs that
# clearly act unshrunk. All five constants were set by trial.
_SATURATION = 300
_RUNS_PER_STRENGTH = 40  # the runs for each input that give a strength of 1
_MAX_STRENGTH = 0.3  # its upper limit
_RUNS_PER_STRENGTH_IF_IDLE = 24  # the same, for inputs that did not help the held-out forecasts
_MAX_STRENGTH_IF_IDLE = 1.5  # its upper limit for those


class Weights(NamedTuple):
    """Prior variances for the functions of all inputs, end to end; and that of the noise."""

    product: Floats
    additive: Floats
    nugget: float


# The negative log marginal likelihood, and its gradient in the logarithms of the weights.
Loss = Callable[[Weights], tuple[float, Weights]]


class Parameters(NamedTuple):
    """Views of the parts of the vector that the search moves. All are on a logarithmic scale."""

    nugget: Floats  # (1,)
    amplitudes: Floats  # (2 spectra, inputs)
    decays: Floats  # (2 spectra, inputs)
    deviations: Floats  # (functions,)


class Prior:
    """The `Weights` as a function of a vector of parameters, and the hyperprior on that vector.

    All parameters are 0 at the `start`. The nugget is then 1: from a small one, the search would
    fit noise.
    """

    def __init__(self, bases: list[Basis]) -> None:
        sizes = [len(one.degrees) for one in bases]
        self.n_inputs = len(bases)
        self.input_of = np.repeat(np.arange(self.n_inputs), sizes)  # for each function
        self.degrees = np.concatenate([one.degrees for one in bases])
        # Contrasts of levels have no order, so they share their input's amplitude equally.
        self._ordered = np.repeat([one.degrees.any() for one in bases], sizes)
        sharing = np.where(self._ordered, 1, np.repeat(sizes, sizes))
        self._log_amplitudes = np.log(_AMPLITUDES / self.n_inputs / sharing)

        lengths = [1, 2 * self.n_inputs, 2 * self.n_inputs, len(self.input_of)]
        sds = [np.inf, _AMPLITUDE_SD, _DECAY_SD / _DECAY_UNIT, _DEVIATION_SD]
        bounds = [_NUGGET_BOUNDS, _AMPLITUDE_BOUNDS, _DECAY_BOUNDS, _DEVIATION_BOUNDS]
        self._sds = np.repeat(sds, lengths)
        self._bounds = np.repeat(bounds, lengths, axis=0)
        self.start = np.zeros(sum(lengths))

    def start_for(self, functions: Floats, y: Floats) -> Floats:
        """Return starting parameters, with a slow decay for inputs whose high degrees follow y.

        From the usual start, the search takes fast waves for noise and never finds them.
        """
        products = functions * (y - y.mean())
        z_squared = products.sum(axis=1) ** 2 / ((products**2).sum(axis=1) + 1e-300)
        high = self.degrees > _HIGH_DEGREE
        observed, expected = (
            self._sum_by_input(high * z_squared),
            self._sum_by_input(high.astype(float)),
        )
        has_waves = observed > expected + _WAVES_THRESHOLD * np.sqrt(expected)
        start = self.start.copy()
        additive_decays = self._unpack(start).decays[1]
        additive_decays[has_waves] -= _SLOW_DECAY
        return start

    def with_additive_weights(self, vector: Floats, wanted: Floats) -> Floats:
        """Return `vector`, with additive amplitudes raised to give each function `wanted`."""
        ratios = np.ones(self.n_inputs)
        np.maximum.at(ratios, self.input_of, wanted / self.weights(vector).additive)
        raised = vector.copy()
        self._unpack(raised).amplitudes[1] += np.log(ratios)
        return raised

    def weights(self, vector: Floats) -> Weights:
        """Return the prior variances that a vector of parameters stands for."""
        parameters = self._unpack(vector)
        logs = (
            self._log_amplitudes
            + parameters.amplitudes[:, self.input_of]
            - _decay_rates(parameters)[:, self.input_of] * self.degrees
            + parameters.deviations * self._ordered
        )
        product, additive = np.exp(np.maximum(logs, _MIN_LOG_VARIANCE))
        return Weights(product, additive, float(np.exp(parameters.nugget[0])))

    def objective(
        self, vector: Floats, loss: Loss, n_runs: int, strengths: Floats
    ) -> tuple[float, Floats]:
        """Return the negative log posterior density of the parameters, and its gradient."""
        weights = self.weights(vector)
        value, gradient = loss(weights)
        penalty, penalty_gradient = self._sparsity_penalty(weights, n_runs, strengths)

        # The chain rule, from the logarithms of the weights to the parameters.
        by_weight = np.array([gradient.product, gradient.additive]) + penalty_gradient
        by_nugget = gradient.nugget - penalty_gradient.sum()
        by_amplitude = np.array([self._sum_by_input(row) for row in by_weight])
        by_rate = np.array([self._sum_by_input(row) for row in -by_weight * self.degrees])
        by_decay = by_rate * _DECAY_UNIT * _decay_rates(self._unpack(vector))
        by_deviation = by_weight.sum(axis=0) * self._ordered
        by_parameter = np.r_[by_nugget, by_amplitude.ravel(), by_decay.ravel(), by_deviation]

        z = vector / self._sds  # the hyperprior is normal
        return value + penalty + z @ z / 2, by_parameter + z / self._sds

    def search(
        self, loss: Loss, n_runs: int, start: Floats, steps: int, idle: Mask | None = None
    ) -> tuple[Floats, float]:
        """Minimise `objective` for up to `steps` iterations. Return the parameters and its value.

        Inputs that seem `idle` get a stronger sparsity penalty. The bounds widen to hold `start`.
        """
        strength = min(_MAX_STRENGTH, n_runs / (_RUNS_PER_STRENGTH * self.n_inputs))
        strengths = np.full(self.n_inputs, strength)
        if idle is not None and idle.any():
            strength = n_runs / (_RUNS_PER_STRENGTH_IF_IDLE * idle.sum())
            strengths[idle] = min(_MAX_STRENGTH_IF_IDLE, strength)
        found = minimize(
            self.objective,
            start,
            args=(loss, n_runs, strengths),
            method="L-BFGS-B",
            jac=True,
            bounds=np.c_[self._bounds[:, 0], np.maximum(self._bounds[:, 1], start)],
            options={
                "maxiter": steps,
                "maxfun": steps + steps // 4,
                "ftol": _TOLERANCE,
                "maxcor": _MEMORY,
            },
        )
        return found.x, float(found.fun)

    def _sparsity_penalty(
        self, weights: Weights, n_runs: int, strengths: Floats
    ) -> tuple[float, Floats]:
        """Return the penalty on inputs that rise above the noise, and its gradient.

        Without it, idle inputs would help to fit the noise, and get a share for that.
        """
        signal_to_noise = np.array([weights.product, weights.additive]) * n_runs / weights.nugget
        of_input = self._sum_by_input(signal_to_noise.sum(axis=0))
        penalty = float(strengths @ np.log((1 + of_input) / (1 + of_input / _SATURATION)))
        slopes = strengths / (1 + of_input) - strengths / (_SATURATION + of_input)
        return penalty, signal_to_noise * slopes[self.input_of]

    def _unpack(self, vector: Floats) -> Parameters:
        d = self.n_inputs
        amplitudes, decays = vector[1 : 1 + 4 * d].reshape(2, 2, d)
        return Parameters(vector[:1], amplitudes, decays, vector[1 + 4 * d :])

    def _sum_by_input(self, of_functions: Floats) -> Floats:
        return np.asarray(np.bincount(self.input_of, of_functions), np.float64)


def _decay_rates(parameters: Parameters) -> Floats:
    return _DECAY_RATES * np.exp(_DECAY_UNIT * parameters.decays)
