"""Gaussian process regression with the weighted product kernel: O(N²d + N³) for each step.

    K = ∏_k (1 + P_kᵀ Λ_k P_k) + Σ_k P_kᵀ M_k P_k, elementwise

P_k holds input k's basis functions at the runs. The diagonal matrices Λ_k and M_k hold their
product and additive weights. For independent inputs the fit's variance shares have closed forms
(Durrande, Ginsbourger, Roustant and Carraro, arXiv:1106.3571). The likelihood, its gradient and
the leave-out residuals are those of Rasmussen and Williams (2006), section 5.4.
"""

from itertools import pairwise

import numpy as np

from ..._arrays import Floats, Numbers
from .cholesky import inverse_and_log_determinant
from .prior import Weights

# The rows in one strip. The kernel is symmetric, so it is built in strips that end at the
# diagonal. This affects only the speed.
_STRIP_ROWS = 64
# The 1 in each factor. Factors are divided by, so none may be exactly 0.
ONE = 1 + 1e-12
# The most nodes in the Gauss–Legendre integral for Shapley effects. With 16 it is exact for every
# term that holds up to 32 players.
_MAX_NODES = 16


class KernelFit:
    """The exact Gaussian process fit. Call `solve` or `loss` before reading anything from it.

    Each row of `functions` belongs to the input that `input_of` names. The noise of each value
    of `y` has the variance of the nugget over its entry in `precisions`.
    """

    def __init__(self, functions: Floats, input_of: Numbers, y: Floats, precisions: Floats) -> None:
        self.functions = functions.astype(np.float64, order="C")
        self.y, self.precisions = y, precisions
        self._sizes = np.bincount(input_of)
        ends = self._sizes.cumsum().tolist()
        self.spans = [slice(*limits) for limits in pairwise([0, *ends])]  # each input's functions
        self._strips = [
            slice(first, min(first + _STRIP_ROWS, len(y)))
            for first in range(0, len(y), _STRIP_ROWS)
        ]
        # For each strip, every input's factor and their product. The gradient reuses them.
        self._factors = [np.empty((len(ends), s.stop - s.start, s.stop)) for s in self._strips]
        self._products: list[Floats] = []

    def solve(self, weights: Weights) -> float:
        """Fit, and return the negative log marginal likelihood, with y's scale profiled out."""
        n = len(self.y)
        self.weights = weights
        kernel = self._lower_triangle(weights)
        self._noise = weights.nugget * kernel.diagonal().mean() / self.precisions
        kernel[np.diag_indices(n)] += self._noise
        self.inverse, log_determinant = inverse_and_log_determinant(kernel)
        self.alpha = self.inverse @ self.y
        self._scale = max(float(self.y @ self.alpha) / n, 1e-300)
        return float(n * np.log(self._scale) + log_determinant) / 2

    def loss(self, weights: Weights) -> tuple[float, Weights]:
        """Fit, and return `solve`'s value and its gradient in the logarithms of the weights."""
        value, n = self.solve(weights), len(self.y)
        by_entry = self.inverse - np.outer(self.alpha, self.alpha / self._scale)  # 2 ∂loss/∂K
        by_nugget = self._noise @ by_entry.diagonal() / 2
        # The nugget is relative to the mean diagonal, and so moves with every weight.
        by_entry[np.diag_indices(n)] += (
            2 * by_nugget * weights.nugget / (n * self._noise * self.precisions)
        )
        through_product, through_sum = np.empty((2, n, len(self.functions)))
        strips = zip(self._strips, self._factors, self._products, strict=True)
        for strip, factors, product in strips:
            earlier, entries = self.functions[:, : strip.stop].T, by_entry[strip, : strip.stop]
            entries[:, strip] /= 2  # what lies left of this square stands for its mirror image too
            through_sum[strip] = entries @ earlier
            for span, others in zip(self.spans, entries * product / factors, strict=True):
                through_product[strip, span] = others @ earlier[:, span]
        by_product = np.einsum("nj,jn->j", through_product, self.functions)
        by_additive = np.einsum("nj,jn->j", through_sum, self.functions)
        return value, Weights(
            weights.product * by_product, weights.additive * by_additive, by_nugget
        )

    def missed_effects(self) -> tuple[Floats, Floats]:
        """Return two measures of what each function would add to the fit as an additive term.

        These are the squared z-score of its score test, and the further weight that would maximise
        the likelihood (Tipping and Faul, "Fast marginal likelihood maximisation", 2003).
        """
        information = np.einsum("jn,jn->j", self.functions @ self.inverse, self.functions)
        information = np.maximum(information, 1e-100)
        z_squared = (self.functions @ self.alpha) ** 2 / self._scale / information
        return z_squared, np.maximum(z_squared - 1, 0) / information

    def leave_one_out_residuals(self) -> Floats:
        return self.alpha / self.inverse.diagonal()

    def leave_out(self, rows: Numbers) -> tuple[Floats, Floats]:
        """Return those runs' residuals under a fit to all other runs, and that fit's α = K⁻¹y."""
        block = self.inverse[np.ix_(rows, rows)]
        residuals = np.asarray(np.linalg.solve(block, self.alpha[rows]), np.float64)
        return residuals, self.alpha - residuals @ self.inverse[rows]

    def variances(self, players: list[list[int]]) -> Floats:
        """Return rows of total, first-order and Shapley variances, with a column per player.

        With G_k = P_kᵀ Λ_k² P_k, the term in the inputs u has the variance αᵀ(∏_{k∈u} G_k)α.
        Shapley's value shares each term equally among its players (Owen, 2014). As 1/m is the
        integral of t^(m − 1) from 0 to 1, that is an integral of `weighed_by` below.
        """
        grams = [self._gram_of_player(inputs) for inputs in players]

        def weighed_by(t: float) -> Floats:
            """Return the variance of each player's terms, times t for each other player in them."""
            factors = [ONE + t * gram for gram in grams]
            product = np.prod(factors, axis=0)
            pairs = zip(factors, grams, strict=True)
            return np.array([self.alpha @ (product / f * gram) @ self.alpha for f, gram in pairs])

        nodes, quadrature = np.polynomial.legendre.leggauss(min(len(players) // 2 + 1, _MAX_NODES))
        shapley = quadrature / 2 @ [weighed_by(node) for node in (nodes + 1) / 2]

        # The additive kernel lifts the coefficient of a single function from λ Pα to (λ + μ) Pα.
        product, additive, _ = self.weights
        lifts = (self.functions @ self.alpha) ** 2 * additive * (additive + 2 * product)
        lift_of_player = [sum(lifts[self.spans[k]].sum() for k in inputs) for inputs in players]
        return np.maximum(np.array([weighed_by(1), weighed_by(0), shapley]) + lift_of_player, 0)

    def pair_variances(self, pairs: list[tuple[int, int]]) -> Floats:
        """Return for each pair the variance of the term in its two inputs and no other."""
        grams = [self._gram_of_player([k]) for k in range(len(self.spans))]
        return np.maximum([self.alpha @ (grams[i] * grams[j]) @ self.alpha for i, j in pairs], 0)

    @property
    def constant(self) -> float:
        """The fit's mean under the inputs' distributions."""
        return float(self.alpha.sum())

    def main_effects(self, points: list[Numbers], doubts: Floats) -> list[Floats]:
        """Return for each input an array of three rows, with a column for each of its `points`.

        Its rows are the main effect, that effect's posterior variance, and the variance of the
        input's two-way interactions, each times the other input's entry in `doubts`.
        """
        product, additive, _ = self.weights
        with_any = (self.functions.T * product**2 * np.repeat(doubts, self._sizes)) @ self.functions
        found = []
        for k, (span, places) in enumerate(zip(self.spans, points, strict=True)):
            functions, prior = self.functions[span], (product + additive)[span]
            at_points = functions[:, places].T
            covariances = (at_points * prior) @ functions  # of the effect there, with each run
            explained = np.einsum("ij,ij->i", covariances @ self.inverse, covariances)
            variance = self._scale * (at_points**2 @ prior - explained)
            in_pairs = (at_points * product[span]) @ functions * self.alpha
            with_others = with_any - doubts[k] * self._gram_of_player([k])
            shared = np.einsum("ij,ij->i", in_pairs @ with_others, in_pairs)
            found.append(np.vstack([covariances @ self.alpha, np.maximum([variance, shared], 0)]))
        return found

    def _lower_triangle(self, weights: Weights) -> Floats:
        """Return the lower triangle of the kernel matrix, without noise."""
        kernel = np.zeros((len(self.y), len(self.y)), order="F")
        for_product = self.functions.T * weights.product
        for_sum = self.functions.T * weights.additive
        self._products = []
        for strip, factors in zip(self._strips, self._factors, strict=True):
            earlier = self.functions[:, : strip.stop]
            for span, factor in zip(self.spans, factors, strict=True):
                np.matmul(for_product[strip, span], earlier[span], out=factor)
            factors += ONE
            self._products.append(factors.prod(axis=0))
            kernel[strip, : strip.stop] = self._products[-1] + for_sum[strip] @ earlier
        return kernel

    def _gram_of_player(self, inputs: list[int]) -> Floats:
        """Return ∏(1 + G_k) − 1 over those inputs, which holds all terms in one or more of them."""
        gram = np.zeros_like(self.inverse)
        for k in inputs:
            functions, weights = self.functions[self.spans[k]], self.weights.product[self.spans[k]]
            gram += (1 + gram) * ((functions.T * weights**2) @ functions)
        return gram
