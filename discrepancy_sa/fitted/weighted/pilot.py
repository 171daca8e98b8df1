"""A quick regression, which takes the other inputs' effects off y in the search for steps."""

import numpy as np

from ..._arrays import Floats, Mask, Numbers

# A smaller share of the output's variance counts as nothing. Set by trial.
NEGLIGIBLE_SHARE = 1e-5
# Added to a norm that is divided by, since it may be 0.
TINY = 1e-9
# The robust squared z-score that a product needs. It cannot pass the number of runs that bear on
# the term, so a few runs past a cut are not fitted one by one. Set by trial.
_MIN_ROBUST_Z2 = 8


class Pilot:
    """A least-squares fit of y on products of the `functions`, at most one of each input.

    It starts with the constant and the first `n_given` functions. Each further term is an earlier
    one times the function that best follows the residual, as in MARS (Friedman, 1991).
    """

    def __init__(
        self, y: Floats, functions: Floats, input_of: Numbers, n_given: int, max_added: int
    ) -> None:
        self.y, self.functions, self.input_of = y, functions, input_of
        self.uses, self.terms = self._select_terms(n_given, 1 + n_given + max_added)
        self.coefficients = np.linalg.lstsq(self.terms.T, y, rcond=None)[0]
        self.variances = self.coefficients**2 * self.terms.var(axis=1)
        self.input_variances = np.bincount(input_of, self.variances @ self.uses)

    def multiplier(self, j: int) -> Floats:
        """Return what the fit multiplies function j by at each run, with a mean square of 1."""
        holding, is_other = self.uses[:, j], np.arange(len(self.functions)) != j
        rests = [self.functions[uses & is_other].prod(axis=0) for uses in self.uses[holding]]
        multiplier = self.coefficients[holding] @ np.array(rests)
        return multiplier / (np.sqrt(np.mean(multiplier**2)) or 1.0)

    def _select_terms(self, n_given: int, max_terms: int) -> tuple[Mask, Floats]:
        """Return which functions each term uses, and the terms' values at the runs."""
        functions = self.functions.astype(np.float32)  # twice as fast, and enough to choose by
        squares, residuals = functions**2, self.y.copy()
        uses, terms = np.zeros((max_terms, len(functions)), bool), np.ones((max_terms, len(self.y)))
        directions, norms = np.zeros(terms.shape), np.empty(uses.shape)
        # The largest of m squared z-scores of noise is about 2 log m.
        hurdles = 2 * np.log(len(functions) * np.arange(1, max_terms + 1))[:, None]
        # Each pass takes the newest term off the residuals, and writes the next row of `terms`.
        for size, term in enumerate(terms, start=1):
            new = term - (directions @ term) @ directions
            directions[size - 1] = new = new / (np.linalg.norm(new) + TINY)
            residuals -= (new @ residuals) * new
            is_held = np.isin(self.input_of, self.input_of[uses[size - 1]])
            norms[size - 1] = np.where(
                is_held, np.inf, squares @ term.astype(np.float32) ** 2 + TINY
            )
            parent, j = 0, size - 1
            if size > n_given:
                noise = max(float(residuals @ residuals) / (len(term) - size), NEGLIGIBLE_SHARE)
                weighted = (terms[:size] * residuals).astype(np.float32)
                scores = (weighted @ functions.T) ** 2
                excess = scores / norms[:size] / noise - hurdles[:size]
                while excess.max() > 0:
                    parent, j = divmod(int(excess.argmax()), len(functions))
                    robust_z2 = scores[parent, j] / (weighted[parent] ** 2 @ squares[j])
                    if parent == 0 or robust_z2 > _MIN_ROBUST_Z2:
                        break
                    excess[parent, j] = 0
                if size == max_terms or excess.max() <= 0:
                    break
            terms[size], uses[size] = terms[parent] * self.functions[j], uses[parent]
            uses[size, j] = True
        return uses[:size], terms[:size]
