"""Regression with the weighted product kernel, exactly: O(N²d + N³) for each step.

K = ∏_k (1 + P_kᵀ Λ_k P_k) + Σ_k P_kᵀ M_k P_k, elementwise. Its variance shares have closed forms
(Durrande, Ginsbourger, Roustant and Carraro, arXiv:1106.3571).
"""

import numpy as np

from ..._arrays import Floats, Grid, Numbers
from .weights import Weights, inverse

_STRIP = 64  # the kernel is symmetric, so the search builds it in strips up to the diagonal
_ONE = 1 + 1e-12  # factors are divided by, so none may be exactly 0
_MOST_NODES = 16  # exact up to 32 inputs, and past that for terms of up to 32


class KernelFit:
    """`functions` are rows, each of the input that `owner` names. `y` is a mean of `counts`."""

    def __init__(self, functions: Floats, owner: Numbers, y: Floats, counts: Floats) -> None:
        self.functions, self.y, self.counts = functions.astype(np.float64, order="C"), y, counts
        ends = np.bincount(owner).cumsum().tolist()
        self.spans = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self._strips = [slice(i, min(i + _STRIP, len(y))) for i in range(0, len(y), _STRIP)]
        self._factors = [np.empty((len(ends), s.stop - s.start, s.stop)) for s in self._strips]

    def gram(self, k: int, weights: Floats, runs: Grid | slice = slice(None)) -> Floats:
        rows = self.functions[self.spans[k]]
        return (rows.T[runs] * weights[self.spans[k]]) @ rows

    def solve(self, weights: Weights) -> float:
        """Fit, and give the negative log likelihood with the scale of y profiled out."""
        n, self.weights, self._products = len(self.y), weights, []
        joint, own = self.functions.T * weights.joint, self.functions.T * weights.own
        kernel = np.zeros((n, n), order="F")
        for strip, factors in zip(self._strips, self._factors, strict=True):
            earlier = self.functions[:, : strip.stop]
            for span, factor in zip(self.spans, factors, strict=True):
                np.matmul(joint[strip, span], earlier[span], out=factor)
            factors += _ONE
            self._products.append(factors.prod(axis=0))
            kernel[strip, : strip.stop] = self._products[-1] + own[strip] @ earlier
        self._noise = weights.nugget * kernel.diagonal().mean() / self.counts
        kernel[np.diag_indices(n)] += self._noise
        self.inverse, log_determinant = inverse(kernel)
        self.alpha = self.inverse @ self.y
        self._scale = max(float(self.y @ self.alpha) / n, 1e-300)
        return float(n * np.log(self._scale) + log_determinant) / 2

    def loss(self, weights: Weights) -> tuple[float, Weights]:
        value, n = self.solve(weights), len(self.y)
        slope = self.inverse - np.outer(self.alpha, self.alpha / self._scale)
        by_nugget = self._noise @ slope.diagonal() / 2
        # The nugget is relative to the mean diagonal, and so moves with every weight.
        slope[np.diag_indices(n)] += (
            2 * by_nugget * weights.nugget / (n * self._noise * self.counts)
        )
        joint, own = np.empty((2, n, len(self.functions)))
        for strip, factors, product in zip(
            self._strips, self._factors, self._products, strict=True
        ):
            earlier, part = self.functions[:, : strip.stop].T, slope[strip, : strip.stop]
            part[:, strip] /= 2  # what lies left of this square stands for its mirror image too
            own[strip] = part @ earlier
            for span, others in zip(self.spans, part * product / factors, strict=True):
                joint[strip, span] = others @ earlier[:, span]
        joint, own = (np.einsum("nj,jn->j", rows, self.functions) for rows in (joint, own))
        return value, Weights(weights.joint * joint, weights.own * own, by_nugget)

    def left_out(self, units: Numbers, wanted: Grid) -> tuple[Floats, Floats]:
        """For the `wanted` runs, each without its unit: the residual, and each input's part."""
        residuals, alphas = np.empty(len(units)), np.empty_like(self.inverse)
        for rows in (np.flatnonzero(units == unit) for unit in np.unique(units[wanted])):
            residuals[rows] = np.linalg.solve(self.inverse[np.ix_(rows, rows)], self.alpha[rows])
            alphas[rows] = self.alpha - residuals[rows] @ self.inverse[rows]
        inputs, (joint, own, _) = range(len(self.spans)), self.weights
        factors = [_ONE + self.gram(k, joint, wanted) for k in inputs]
        product, alphas = np.prod(factors, axis=0), alphas[wanted]
        parts = (product * (1 - _ONE / factors[k]) + self.gram(k, own, wanted) for k in inputs)
        return residuals[wanted], np.array([np.einsum("ij,ij->i", part, alphas) for part in parts])

    def variances(self, players: list[list[int]]) -> Floats:
        """Rows of total, first-order and Shapley variances, with a column for each set of inputs.

        With G_k = P_kᵀ Λ_k² P_k, the term in the inputs u has the variance αᵀ(∏_{k∈u} G_k)α.
        """
        joint, own, _ = self.weights
        squares = []
        for inputs in players:
            squares.append(np.zeros_like(self.inverse))
            for k in inputs:
                squares[-1] += (1 + squares[-1]) * self.gram(k, joint**2)
        by_function = (self.functions @ self.alpha) ** 2 * own * (own + 2 * joint)
        of_its_own = [sum(by_function[self.spans[k]].sum() for k in inputs) for inputs in players]

        def through(t: float) -> Floats:
            """The variance of the terms that hold each player, weighed by t for every other."""
            factors = [_ONE + t * square for square in squares]
            whole = np.prod(factors, axis=0)
            pairs = zip(factors, squares, strict=True)
            return np.array([self.alpha @ (whole / f * g) @ self.alpha for f, g in pairs])

        nodes, shares = np.polynomial.legendre.leggauss(min(len(players) // 2 + 1, _MOST_NODES))
        shapley = shares / 2 @ [through(node) for node in (nodes + 1) / 2]
        return np.maximum(np.array([through(1), through(0), shapley]) + of_its_own, 0)
