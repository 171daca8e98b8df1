"""The random test function of the benchmark, after Becker (2020)."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from math import ceil, comb, isfinite, prod
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, unit_array
from ._options import require_choice, require_whole
from .samplers import DISTRIBUTIONS, Seed, one_per_input

__all__ = ["FUNCTIONS", "Metafunction"]


def _zigzag(x: Floats, pieces: int) -> Floats:
    """Return a triangle wave on [0, 1] of `pieces` straight pieces, from 1/pieces down to 0."""
    piece = np.floor(x * pieces)
    half = 0.5 / pieces
    return (1 - 2 * (piece.astype(np.int64) & 1)) * (half - (x - piece / pieces)) + half


FUNCTIONS: dict[str, Callable[[Floats], Floats]] = {
    "linear": lambda x: x,
    "quadratic": lambda x: x * x,
    "cubic": lambda x: x * x * x,
    "exponential": lambda x: np.exp(x) / (np.e - 1),
    "periodic": lambda x: np.sin(2 * np.pi * x) / 2,
    "discontinuous": lambda x: np.where(x > 0.5, 1.0, 0.0),
    "non_monotonic": lambda x: 4 * (x - 0.5) ** 2,
    "inverse": lambda x: 1 / ((10 - 1 / 1.1) * (x + 0.1)),
    "no_effect": lambda x: np.zeros_like(x),
    "trigonometric": lambda x: np.cos(x),
    "piecewise_large": lambda x: _zigzag(x, 4),
    "piecewise_small": lambda x: _zigzag(x, 32),
    "oscillation": lambda x: x * x - 0.2 * np.cos(7 * np.pi * x),
}


def interaction_counts(d: int) -> dict[int, int]:
    """Return {2: pairs, 3: triples}: how many of each a random metafunction of `d` inputs has."""
    return {2: min(ceil(d / 2), comb(d, 2)), 3: min(ceil(d / 5), comb(d, 3))}


def coefficient_deviations(uniform: Floats) -> Floats:
    """Return a standard deviation for each uniform draw: √0.5 with probability 0.7, else √5."""
    return np.sqrt(np.where(uniform <= 0.7, 0.5, 5.0))


@dataclass(frozen=True)
class Metafunction:
    """A test function whose true sensitivity indices are known.

    It is a sum of terms, each a coefficient times a product of functions f_k(x_k) of single
    inputs in [0, 1]. Print it to see its formula, and call it on an (n, d) array to get n outputs.

    Parameters
    ----------
    functions : sequence of str
        Each input's function: "linear", "quadratic", "cubic", "exponential", "periodic",
        "discontinuous", "non_monotonic", "inverse", "no_effect", "trigonometric",
        "piecewise_large", "piecewise_small" or "oscillation".
    terms : mapping from tuple of int to float
        The coefficient of each term, under the numbers of its inputs, counted from 0.

    References
    ----------
    Becker (2020). Metafunctions for benchmarking in sensitivity analysis. Reliability
    Engineering & System Safety 204, 107189.

    Examples
    --------
    >>> import discrepancy_sa as dsa
    >>> model = dsa.Metafunction(["linear", "cubic"], {(0,): 2.0, (0, 1): -0.5})
    >>> print(model)
    y = +2 linear(x1)
        -0.5 linear(x1) cubic(x2)
    >>> model([[1.0, 1.0], [0.5, 0.0]]).tolist()
    [1.5, 1.0]
    """

    functions: Sequence[str]
    terms: Mapping[tuple[int, ...], float]

    def __post_init__(self) -> None:
        for name in self.functions:
            require_choice(name, FUNCTIONS, "function")
        for inputs, coefficient in self.terms.items():
            if not isinstance(inputs, tuple) or len(set(inputs)) != len(inputs):
                raise ValueError(f"a term must be a tuple of distinct inputs; got {inputs!r}")
            for k in inputs:
                require_whole(k, f"each input of term {inputs}", 0, self.d - 1)
            if not isfinite(coefficient):
                raise ValueError(f"the coefficient of {inputs} must be finite; got {coefficient}")

    @classmethod
    def random(cls, d: int, *, seed: Seed = 0) -> Self:
        """Draw a function for each input, the terms, and their coefficients.

        Parameters
        ----------
        d : int
            The number of inputs.
        seed : int, sequence of int or numpy.random.Generator, default 0
            The same seed gives the same function.

        Returns
        -------
        Metafunction
            It has a term for each input, ⌈d/2⌉ pairs and ⌈d/5⌉ triples, as far as d allows.

        Examples
        --------
        >>> import discrepancy_sa as dsa
        >>> model = dsa.Metafunction.random(4, seed=1)
        >>> [len(inputs) for inputs in model.terms]
        [1, 1, 1, 1, 2, 2, 3]
        """
        d, rng = require_whole(d, "d", 1), np.random.default_rng(seed)
        functions = [str(name) for name in rng.choice(list(FUNCTIONS), d)]
        terms: list[tuple[int, ...]] = [(k,) for k in range(d)]
        for size, count in interaction_counts(d).items():
            drawn: set[tuple[int, ...]] = set()
            while len(drawn) < count:
                drawn.add(tuple(sorted(rng.choice(d, size, replace=False).tolist())))
            terms += sorted(drawn)
        deviations = coefficient_deviations(rng.random(len(terms)))
        return cls(functions, dict(zip(terms, rng.normal(0, deviations).tolist(), strict=True)))

    @property
    def d(self) -> int:
        """The number of inputs."""
        return len(self.functions)

    def __call__(self, x: ArrayLike) -> Floats:
        """Evaluate the function.

        Parameters
        ----------
        x : array_like of shape (n, d)
            One row for each run, with values in [0, 1].

        Returns
        -------
        ndarray of shape (n,)
            The outputs.
        """
        points = unit_array(x, "x", ndim=2)
        if points.shape[1] != self.d:
            raise ValueError(f"x must have {self.d} columns; got shape {points.shape}")
        columns = np.ascontiguousarray(points.T)
        g = [FUNCTIONS[name](column) for name, column in zip(self.functions, columns, strict=True)]
        # No matrix product: equal rows must give equal bits, so that an inert input has T = 0.
        y = np.zeros(len(points))
        for inputs, coefficient in self.terms.items():
            y += prod((g[k] for k in inputs), start=coefficient)
        return y

    def __str__(self) -> str:
        lines = [
            " ".join([f"{coefficient:+.3g}", *(f"{self.functions[k]}(x{k + 1})" for k in inputs)])
            for inputs, coefficient in self.terms.items()
        ]
        return "y = " + "\n    ".join(lines or ["0"])

    def total_indices(self, distributions: str | Sequence[str] = "uniform") -> Floats:
        """Return the true total-order Sobol' indices, for independent inputs.

        An input's total index is the share of the output's variance in which it has a part, alone
        or together with others.

        Parameters
        ----------
        distributions : str or sequence of str, default "uniform"
            A name from `samplers.DISTRIBUTIONS`, for all inputs or for each.

        Returns
        -------
        ndarray of shape (d,)
            The indices, or NaN if the output is constant.

        Notes
        -----
        Expanded about the means of the f_k, the function is a sum of uncorrelated products,
        so the variance of each follows from one-dimensional moments.

        Examples
        --------
        >>> import discrepancy_sa as dsa
        >>> model = dsa.Metafunction(["linear", "linear"], {(0,): 2.0, (1,): 1.0})
        >>> model.total_indices().round(3).tolist()
        [0.8, 0.2]
        """
        names = one_per_input(distributions, self.d)
        means, variances = zip(*map(_moments, self.functions, names), strict=True)
        weights: dict[tuple[int, ...], float] = defaultdict(float)
        for inputs, coefficient in self.terms.items():
            for size in range(1, len(inputs) + 1):
                for part in combinations(sorted(inputs), size):
                    weights[part] += coefficient * prod(means[k] for k in inputs if k not in part)
        totals, variance = np.zeros(self.d), 0.0
        for part, weight in weights.items():
            share = weight**2 * prod(variances[k] for k in part)
            totals[list(part)] += share
            variance += share
        return totals / variance if variance else np.full(self.d, np.nan)


@cache
def _moments(function: str, distribution: str) -> tuple[float, float]:
    """Return the mean and variance of f(X), by tanh-sinh quadrature over the quantiles.

    Every kink and jump lies at a multiple of 1/32, so those cut the range into smooth pieces.
    """
    law, quantile = DISTRIBUTIONS[distribution]
    cuts = law.cdf(np.linspace(0, 1, 33))
    steps = np.linspace(-3, 3, 97)
    inner = np.pi / 2 * np.sinh(steps)
    widths = np.diff(cuts)[:, None]
    nodes = np.clip(cuts[:-1, None] + widths * (1 + np.tanh(inner)) / 2, 0, 1).ravel()
    weights = (widths * np.cosh(steps) / np.cosh(inner) ** 2).ravel()
    values = FUNCTIONS[function](quantile(nodes))
    mean = float(np.average(values, weights=weights))
    return mean, float(np.average((values - mean) ** 2, weights=weights))
