"""The same regression for large tables, on the kernel's most likely terms: O(N·M² + M³).

A term is a product of basis functions, at most one of each input. It is kept for its prior
variance, or because it follows the residual, which finds a few strong pairs among many inputs.
"""

import numpy as np

from ..._arrays import Floats, Grid, Numbers
from ..._compute import thread_map
from ..._progress import with_progress
from .weights import Prior, Weights, inverse

Term = tuple[int, ...]  # rows of the functions, ascending

_SLAB = 2_048
_MOST_FACTORS, _MOST_PARENTS, _MOST_FOUND = 6, 150, 200
_PAST_LUCK = 36  # a squared z-score
_WORTH_KEEPING = 0.1  # a term's prior variance, against the variance of its estimate


class TermFit:
    """`functions` are rows, each of the input that the prior names. `y` is a mean of `counts`."""

    def __init__(
        self, functions: Floats, prior: Prior, y: Floats, counts: Floats, threads: int
    ) -> None:
        self.functions, self.prior, self.threads = functions, prior, threads
        self.y, self.counts = y, counts
        self.found: dict[Term, float] = {}  # variance that the residual showed, past the prior's

    def choose(self, weights: Weights, n_runs: int, most: int) -> None:
        """Take the terms that were found, and those of the largest prior variance."""
        owner, least = self.prior.owner, _WORTH_KEEPING * weights.nugget / n_runs
        ranked = {(j,): size for j, size in enumerate((weights.joint + weights.own).tolist())}
        stems, sizes = np.arange(len(owner))[:, None], weights.joint
        for _ in range(_MOST_FACTORS - 1):
            if len(ranked) > most:
                least = max(least, np.partition(list(ranked.values()), -most)[-most])
            grown = np.outer(sizes, weights.joint) * (owner > owner[stems[:, -1:]])
            places = np.flatnonzero(grown > least)
            places = places[np.argsort(-grown.flat[places], kind="stable")[:most]]
            stems = np.c_[stems[places // len(owner)], places % len(owner)]
            sizes = grown.flat[places]
            ranked |= zip(map(tuple, stems.tolist()), sizes.tolist(), strict=True)
        likely = sorted(ranked, key=lambda term: -ranked[term])[:most]
        first_degrees = [(j,) for j in np.flatnonzero(self.prior.degrees == 0).tolist()]
        kept = [
            (),
            *self.found,
            *first_degrees[: most // 2],
            *(t for t in likely if ranked[t] > least),
        ]
        self.terms = sorted(list(dict.fromkeys(kept))[:most], key=len)
        self._factors = np.array(
            [term + (-1,) * (_MOST_FACTORS - len(term)) for term in self.terms]
        )
        self._bonus = np.array([self.found.get(term, 0.0) for term in self.terms])
        self.holds = np.zeros((self.prior.d + 1, len(self.terms)), bool)
        self.holds[np.append(owner, -1)[self._factors.T], np.arange(len(self.terms))] = True
        self.holds = self.holds[:-1]  # whether each input is in each term

    def values(self, rows: Numbers) -> Floats:
        functions, values = self.functions[:, rows], np.ones((len(self.terms), len(rows)))
        for factors in self._factors.T:
            first = np.count_nonzero(factors < 0)  # shorter terms come first
            values[first:] *= functions[factors[first:]]
        return values

    def observe(self, rows: Numbers, progress: bool = False) -> None:
        def moments(slab: Numbers) -> Floats:
            both = np.vstack([self.values(slab), self.y[slab]]) * np.sqrt(self.counts[slab])
            return both @ both.T

        self._n, slabs, total = len(rows), _slabs(rows), np.zeros((len(self.terms) + 1,) * 2)
        for first in with_progress(range(0, len(slabs), 4), "Fitting", progress):
            for part in thread_map(moments, slabs[first : first + 4], self.threads):
                total += part
        self._gram, self._moments, self._squares = total[:-1, :-1], total[-1, :-1], total[-1, -1]

    def loss(self, weights: Weights) -> tuple[float, Weights]:
        """Fit, and give the negative log likelihood with its slopes."""
        n, noise, single = self._n, weights.nugget, (self._factors >= 0).sum(axis=1) == 1
        product = np.append(weights.joint, 1)[self._factors].prod(axis=1)
        own = weights.own[self._factors[:, 0]] * single
        variances = product + own + self._bonus
        roots = np.sqrt(variances / noise)
        system = self._gram * np.outer(roots, roots)
        system[np.diag_indices(len(roots))] += 1
        covariance, log_determinant = inverse(system.T)
        solved = covariance @ (roots * self._moments)
        self.coefficients = roots * solved
        misfit = self._squares - self.coefficients @ (
            2 * self._moments - self._gram @ self.coefficients
        )
        scale = (max(misfit, 1e-12 * self._squares) + solved @ solved + 1e-300) / n
        self._z2 = solved**2 / covariance.diagonal() / scale
        self._unit = scale / noise

        slopes = (1 - covariance.diagonal() - solved**2 / scale) / 2
        size, by_factor = len(weights.joint), np.repeat(slopes * product / variances, _MOST_FACTORS)
        joint = np.bincount(self._factors.ravel() + 1, by_factor, size + 1)[1:]
        by_own = np.bincount(self._factors[:, 0] + 1, slopes * own / variances, size + 1)[1:]
        value = float(n * np.log(scale) + log_determinant) / 2
        return value, Weights(joint.astype(float), by_own.astype(float), -slopes.sum())

    def explore(self, rows: Numbers) -> None:
        """Find the terms that follow the residual: a leading term, times one more function."""
        leading = np.argsort(-(self.coefficients**2), kind="stable")[: _MOST_PARENTS // 2]
        lowest = np.argsort(
            self.prior.degrees[self._factors[:, 0]] + 99 * (self._factors[:, 1] >= 0), kind="stable"
        )
        parents = np.unique(np.r_[0, leading, lowest[: _MOST_PARENTS // 2]])

        def moments(slab: Numbers) -> Floats:
            values, functions = self.values(slab), self.functions[:, slab].astype(np.float64)
            residuals = self.y[slab] - self.coefficients @ values
            weighted = values[parents] * residuals * self.counts[slab]
            return np.array([weighted @ functions.T, weighted**2 @ (functions**2).T])

        sums, squares = np.sum(thread_map(moments, _slabs(rows), self.threads), axis=0)
        z2 = sums**2 / (squares + 1e-300) * ~self.holds[self.prior.owner][:, parents].T
        hurdle = 2 * np.log(z2.size) * np.where(parents == 0, 0.6, 0.85)[:, None]
        self.found = {
            term: self.coefficients[m] ** 2 / self._unit
            for m, term in enumerate(self.terms)
            if self._z2[m] > (8 if term in self.found else 16)
        }
        self._evidence = dict(zip(self.terms, self._z2, strict=True))
        for place in np.argsort(-z2 / hurdle, axis=None, kind="stable")[:_MOST_FOUND]:
            parent, j = divmod(int(place), z2.shape[1])
            term = tuple(sorted((*self.terms[parents[parent]], j)))
            if z2[parent, j] > hurdle[parent, 0] and len(term) <= _MOST_FACTORS:
                self.found[term] = (sums[parent, j] / len(rows)) ** 2 / self._unit
                self._evidence[term] = z2[parent, j]

    def forget(self, doubted: Grid) -> None:
        """The found terms in `doubted` inputs that a search of so many could owe to luck."""
        for term in list(self.found):
            if doubted[self.prior.owner[list(term)]].any() and self._evidence[term] < _PAST_LUCK:
                del self.found[term]

    def forecast(self, rows: Numbers) -> tuple[Floats, Floats]:
        """The residuals of those runs, and each input's part in the forecast."""
        weights = np.vstack([self.coefficients, self.holds * self.coefficients])
        found = np.hstack([weights @ self.values(slab) for slab in _slabs(rows)])
        return self.y[rows] - found[0], found[1:]

    def variances(self, players: list[list[int]]) -> Floats:
        """As `KernelFit.variances`. The terms are orthonormal, so their squares add up."""
        plays = np.array([self.holds[inputs].any(axis=0) for inputs in players])
        squares, company = self.coefficients**2, np.maximum(plays.sum(axis=0), 1)
        return np.array([squares, squares * (company == 1), squares / company]) @ plays.T


def _slabs(rows: Numbers) -> list[Numbers]:
    return np.array_split(rows, -(-len(rows) // _SLAB))
