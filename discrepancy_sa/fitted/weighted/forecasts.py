"""Forecasts of points that were held out of the fit, and the parts of which they consist.

The *effect* of a player is the sum of a forecast's terms that hold one or more of its inputs.
The effect of a pair is the sum of those that hold its two inputs and no other.
"""

from copy import copy

import numpy as np

from ..._arrays import Floats, Mask, Numbers
from .kernel import ONE, KernelFit
from .prior import Weights
from .terms import TermFit

Pair = tuple[int, int]


class KernelForecasts:
    """Cross-validated forecasts of every point by the exact kernel.

    Each is made from the other units' outputs, with weights and steps from the other folds.
    """

    def __init__(self, kernel: KernelFit) -> None:
        n = len(kernel.y)
        self.held_out, self.residuals = np.arange(n), np.empty(n)
        self._spans = kernel.spans
        self._alphas = np.empty((n, n))  # row i made the forecast of point i
        self._folds: list[tuple[Mask, Floats, Weights]] = []  # with their functions and weights

    def add_fold(self, kernel: KernelFit, units: Numbers, fold: Mask) -> None:
        """Forecast the points of a `fold` under the `kernel`'s present functions and weights."""
        self._folds.append((fold, kernel.functions, kernel.weights))
        for unit in np.unique(units[fold]):
            rows = np.flatnonzero(units == unit)
            self.residuals[rows], self._alphas[rows] = kernel.leave_out(rows)

    def effects(self, players: list[list[int]]) -> Floats:
        """Return each player's effect in the forecasts, of shape (players, points)."""
        factors = [ONE + self._gram(k) for k in range(len(self._spans))]
        product, effects = np.prod(factors, axis=0), []
        for inputs in players:
            share_without = np.prod([ONE / factors[k] for k in inputs], axis=0)
            additive = sum(self._gram(k, is_additive=True) for k in inputs)
            effects.append(self._apply_coefficients(product * (1 - share_without) + additive))
        return np.array(effects)

    def pair_effects(self, pairs: list[Pair]) -> Floats:
        """Return each pair's effect in the forecasts, of shape (pairs, points)."""
        grams = [self._gram(k) for k in range(len(self._spans))]
        return np.array([self._apply_coefficients(grams[i] * grams[j]) for i, j in pairs])

    def _gram(self, k: int, is_additive: bool = False) -> Floats:
        """Return input k's product or additive kernel, with each row as its own fold had it."""
        gram, span = np.empty_like(self._alphas), self._spans[k]
        for fold, functions, weights in self._folds:
            variances = weights.additive if is_additive else weights.product
            gram[fold] = (functions[span, fold].T * variances[span]) @ functions[span]
        return gram

    def _apply_coefficients(self, kernel: Floats) -> Floats:
        return np.einsum("ij,ij->i", kernel, self._alphas)


class TermForecasts:
    """Forecasts of the `held_out` points by a fit on terms, with `KernelForecasts`' methods."""

    def __init__(self, fit: TermFit, held_out: Numbers) -> None:
        self._fit = copy(fit)  # the original goes on to other terms and coefficients
        self.held_out, self.residuals = held_out, fit.residuals(held_out)

    def effects(self, players: list[list[int]]) -> Floats:
        return self._fit.partial_sums(self._fit.terms_of_players(players), self.held_out)

    def pair_effects(self, pairs: list[Pair]) -> Floats:
        return self._fit.partial_sums(self._fit.terms_of_pairs(pairs), self.held_out)
