"""What an expert would use for total indices: two surrogates, least squares, and VARS."""

import warnings
from collections.abc import Callable

import numpy as np
import openturns as ot
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel

import discrepancy_sa as dsa
from discrepancy_sa._arrays import Floats

from .published import Published

Surrogate = Callable[[Floats], Floats]

_MOST_TERMS = 1_000


def least_squares(X: Floats, y: Floats) -> tuple[Floats, float]:
    """The shares of a straight line in each input, and what it predicts with one run left out."""
    terms = np.c_[np.ones(len(y)), (X - X.mean(axis=0)) / X.std(axis=0)]
    solver = np.linalg.pinv(terms)
    coefficients, leverages = solver @ y, np.einsum("ij,ji->i", terms, solver)
    residuals = (y - terms @ coefficients) / (1 - leverages)
    squares = coefficients[1:] ** 2
    return squares / squares.sum(), float(1 - np.mean(residuals**2) / y.var())


def gaussian_process(X: Floats, y: Floats) -> Surrogate:
    """Matérn 5/2, with a length for each input and a nugget."""
    mean, deviation = X.mean(axis=0), X.std(axis=0)
    shape = Matern(np.full(X.shape[1], 3.0), (1e-2, 1e4), nu=2.5)
    kernel = ConstantKernel(1.0, (1e-3, 1e7)) * shape + WhiteKernel(1e-2, (1e-10, 10))
    with warnings.catch_warnings(action="ignore"):
        fit = GaussianProcessRegressor(kernel, normalize_y=True).fit((X - mean) / deviation, y)
    return lambda points: fit.predict((points - mean) / deviation)


def sparse_chaos(X: Floats, y: Floats, model: Published | None = None) -> Surrogate:
    """OpenTURNS' LARS, on the best of three truncations by corrected leave-one-out error.

    The polynomials suit the `model`'s distributions if it is given, and else the runs' ranges.
    """
    ot.Log.Show(ot.Log.NONE)
    kinds = {"uniform": ot.Uniform, "normal": ot.Normal, "lognormal": ot.LogNormal}
    laws = [ot.Uniform(x.min(), x.max()) for x in X.T]
    if model:
        laws = [kinds[one.distribution](*map(float, one.parameters)) for one in model.marginals]
    families = [ot.StandardDistributionPolynomialFactory(law) for law in laws]
    fits = []
    for norm in (1.0, 0.7, 0.5):
        order = ot.HyperbolicAnisotropicEnumerateFunction(len(laws), norm)
        sizes = (order.getStrataCumulatedCardinal(stratum) for stratum in range(500))
        size = 1
        for larger in sizes:
            if larger > _MOST_TERMS or max(order(larger - 1)) > 14:
                break
            size = larger
        selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        algorithm = ot.FunctionalChaosAlgorithm(
            X,
            y[:, None],
            ot.JointDistribution(laws),
            ot.FixedStrategy(ot.OrthogonalProductPolynomialFactory(families, order), size),
            ot.LeastSquaresStrategy(selection),
        )
        algorithm.run()
        fits.append(algorithm.getResult())
    best = min(fits, key=lambda fit: min(fit.getErrorHistory())).getMetaModel()
    return lambda points: np.array(best(points))


def vars_totals(function: Surrogate, d: int, n_runs: int, seed: int, steps: int = 10) -> Floats:
    """VARS-TO (Razavi and Gupta, 2016), from stars of at most `n_runs` runs in the unit cube.

    Each star crosses every input in `steps` steps, or in fewer if that would leave under two stars.
    """
    steps = max(2, min(steps, (n_runs // 2 - 1) // d + 1))
    centres = dsa.samplers.sample(max(2, n_runs // (d * (steps - 1) + 1)), d, seed=seed)
    points = np.tile(centres[:, None, None], (1, d, steps, 1))
    for k in range(d):
        points[:, k, :, k] = (centres[:, k, None] % (1 / steps)) + np.arange(steps) / steps
    y = function(points.reshape(-1, d)).reshape(len(centres), d, steps)
    gaps = y - y.mean(axis=2, keepdims=True)
    variogram = (np.diff(y) ** 2).mean(axis=(0, 2)) / 2
    return (variogram + (gaps[..., 1:] * gaps[..., :-1]).mean(axis=(0, 2))) / y.var()
