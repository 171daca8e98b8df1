"""Choosing the weights, and testing the fit on runs that did not help to choose them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from ..._arrays import Floats, Grid, Numbers
from ..._progress import with_progress
from ..planes import Planes
from .bases import SCALES, Basis, Law, basis
from .kernel import KernelFit
from .terms import TermFit
from .weights import Prior

_KERNEL_RUNS, _KERNEL_WORK = 500, 5e6  # the exact kernel's limits, in N and in N²d
_FEW_RUNS, _LEARNING_RUNS, _TEST_RUNS = 160, 20_000, 10_000
_DEGREES, _MOST_VALUES = (24, 64), 3e7  # more runs get higher degrees, as memory allows
_DOUBT = 0.02  # a p-value
_TERMS, _ROUNDS = (400, 1_200), 4


class Points(NamedTuple):
    """The runs, or if they repeat, the settings with their mean outputs."""

    rows: Numbers  # one for each point
    y: Floats
    counts: Floats
    units: Numbers


class Learnt(NamedTuple):
    fit: KernelFit | TermFit
    tested: Numbers  # points
    residuals: Floats  # of those, when left out
    parts: Floats  # (inputs, tested): each input's part in their forecasts


def learn(table: Planes, laws: Mapping[int, Law], points: Points, progress: bool) -> Learnt:
    n, d, rng = len(points.y), len(table.inputs), np.random.default_rng(table.seed)
    exact = n <= _KERNEL_RUNS and n * n * d <= _KERNEL_WORK
    degree = np.clip(0 if exact else min(n / 12, _MOST_VALUES / table.n_runs / d), *_DEGREES)
    bases = _likeliest_bases(table, laws, points, int(degree), rng.permutation(n)[:_FEW_RUNS])
    prior, functions = Prior(bases), np.vstack([one.at_runs for one in bases])
    del bases
    turns = rng.permutation(points.units.max() + 1)[points.units]
    if exact:
        return _by_kernel(prior, functions, points, turns % (4 if n <= _FEW_RUNS else 2))
    terms = TermFit(functions, prior, points.y, points.counts, table.threads)
    return _by_terms(terms, turns, progress)


def _by_kernel(prior: Prior, functions: Floats, points: Points, folds: Numbers) -> Learnt:
    """Each fold is forecast under weights from the others. Their mean starts the last search."""
    n, kernel = len(folds), KernelFit(functions, prior.owner, points.y, points.counts)
    kernel.solve(prior.weights(prior.start_for(functions, points.y)))
    rough = kernel.alpha / kernel.inverse.diagonal()  # leave-one-out residuals
    kernel.counts = points.counts * np.sqrt(_trust(points.y, rough, 3))
    wary = points._replace(counts=kernel.counts)
    residuals, parts, found = np.empty(n), np.empty((prior.d, n)), []
    for out in (folds == fold for fold in np.unique(folds)):
        found.append(_search(prior, functions, wary, ~out)[0])
        kernel.solve(prior.weights(found[-1]))
        residuals[out], parts[:, out] = kernel.left_out(points.units, out)
    kernel.counts = points.counts * _trust(points.y, residuals, 2, 1e-9)
    start, doubted = 0.7 * np.mean(found, axis=0), p_values(parts, residuals) > _DOUBT
    kernel.solve(prior.weights(prior.search(kernel.loss, n, start, 26, doubted)[0]))
    return Learnt(kernel, np.arange(n), residuals, parts)


def _by_terms(terms: TermFit, turns: Numbers, progress: bool) -> Learnt:
    """The first units in turn are held out while terms and weights are chosen; then all count."""
    n, prior, order = len(turns), terms.prior, np.argsort(turns, kind="stable")
    held_out = turns <= min(turns[order[min(n // 6, _TEST_RUNS)]], turns.max() - 1)
    tested, learning = np.flatnonzero(held_out), order[~held_out[order]][:_LEARNING_RUNS]
    counts = terms.counts
    terms.counts = counts.copy()
    parameters, most = prior.start, int(np.clip(0.6 * n, *_TERMS))
    for number in with_progress(range(_ROUNDS), "Learning weights", progress):
        terms.choose(prior.weights(parameters), len(learning), most if number else most // 2)
        terms.observe(learning)
        parameters = prior.search(terms.loss, len(learning), parameters, 12)[0]
        terms.loss(prior.weights(parameters))
        terms.counts[learning] = counts[learning] * _trust(terms.y, terms.forecast(learning)[0], 4)
        terms.explore(learning)
    residuals, parts = terms.forecast(tested)
    terms.counts = counts * _trust(terms.y, terms.forecast(np.arange(n))[0], 4)
    terms.forget(p_values(parts, residuals) > _DOUBT)
    terms.choose(prior.weights(parameters), n, 2 * most)
    terms.observe(np.arange(n), progress)
    terms.loss(prior.weights(parameters))
    return Learnt(terms, tested, residuals, parts)


def _trust(y: Floats, residuals: Floats, reach: float, least: float = 0.5) -> Floats:
    """Outliers count as noisier runs: those past `reach` times what bounds 90% of the residuals."""
    if np.isin(y, [y.min(), y.max()]).all():  # a rare yes is no outlier
        return np.ones(len(residuals))
    usual = max(reach * np.quantile(np.abs(residuals), 0.9), least)
    return 1 / np.maximum(1, np.abs(residuals) / usual) ** 2


def _search(prior: Prior, functions: Floats, points: Points, among: Grid) -> tuple[Floats, float]:
    kernel = KernelFit(functions[:, among], prior.owner, points.y[among], points.counts[among])
    return prior.search(kernel.loss, len(kernel.y), prior.start_for(kernel.functions, kernel.y), 25)


def _likeliest_bases(
    table: Planes, laws: Mapping[int, Law], points: Points, degree: int, few: Numbers
) -> list[Basis]:
    """On the scale for skewed inputs that does best on a `few` points."""
    among, choices = np.isin(np.arange(len(points.y)), few), []
    raw: list[Basis] = []

    def on(scale: str) -> list[Basis | None]:
        return table.each(lambda k: basis(table.inputs[k], laws.get(k), scale, degree, points.rows))

    def loss(bases: list[Basis]) -> float:
        sample = Points._make(field[among] for field in points)
        functions = np.vstack([one.at_runs[:, among] for one in bases])
        return _search(Prior(bases), functions, sample, among[among])[1]

    for found in map(on, SCALES):
        if any(found):
            raw = raw or [one for one in found if one]
            choices.append([one or other for one, other in zip(found, raw, strict=True)])
    return min(choices, key=loss) if len(choices) > 1 else raw


def p_values(parts: Floats, residuals: Floats, aliased: float = 0.0) -> Floats:
    """Whether an input's part in the forecasts follows what the other parts leave of y.

    In an even design, an idle input may line up with what the fit misses, up to an `aliased` share.
    """
    gains = parts * (parts + residuals)
    # A large effect in a few runs scatters the gains; if it is forecast well, that is no doubt.
    by_errors = (parts * residuals).var(axis=1) + (parts**2).mean(axis=1) * np.mean(residuals**2)
    scatter = np.sqrt(np.minimum(gains.var(axis=1), by_errors)) + 1e-300
    t = gains.mean(axis=1) / scatter * np.sqrt(len(residuals) - 1)
    least = min(aliased, 2 * np.mean(residuals**2)) + 1e-8  # less is the fit's own rounding
    t *= gains.mean(axis=1) > least
    return np.where(t > 0, stdtr(len(residuals) - 1, -t), 1.0)
