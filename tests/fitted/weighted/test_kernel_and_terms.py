"""The closed forms of the two fits, against sums over the fitted function's values."""

import itertools

import numpy as np
import pytest
from scipy import optimize

from discrepancy_sa.fitted.weighted.bases import basis
from discrepancy_sa.fitted.weighted.kernel import KernelFit
from discrepancy_sa.fitted.weighted.prior import Prior
from discrepancy_sa.fitted.weighted.terms import TermFit
from discrepancy_sa.measures.planes import Axis


@pytest.fixture(params=["kernel", "terms"])
def small_fit(request):
    """A fit with arbitrary weights, and its values on every combination of the inputs' values."""
    rng = np.random.default_rng(0)
    x = rng.integers(5, size=(60, 3))
    y = x[:, 0] * x[:, 1] * (x[:, 2] > 1) + np.sin(x[:, 2]) + rng.normal(size=60)
    bases = [basis(Axis(1.0 * column), None, "raw", 4, np.arange(60)) for column in x.T]
    prior, functions = Prior(bases), np.vstack([one.at_runs for one in bases])
    parameters = rng.normal(0, 0.5, len(prior.start)) - 3 * (np.arange(len(prior.start)) == 0)
    weights, cells = prior.weights(parameters), np.indices((5, 5, 5)).reshape(3, -1)
    on_grid = np.vstack(
        [
            one.at_runs[:, np.unique(column, return_index=True)[1][levels]]
            for one, column, levels in zip(bases, x.T, cells, strict=True)
        ]
    )
    if request.param == "kernel":
        fit = KernelFit(functions, prior.input_of, y, np.ones(60))
        fit.solve(weights)
        factors = [1 + (on_grid[s].T * weights.product[s]) @ functions[s] for s in fit.spans]
        values = (np.prod(factors, axis=0) + (on_grid.T * weights.additive) @ functions) @ fit.alpha
    else:
        fit = TermFit(functions, prior, y, np.ones(60), 1)
        fit.choose_terms(weights, 60, 100)
        fit.observe(np.arange(60))
        fit.loss(weights)
        values = fit.coefficients @ [on_grid[list(term)].prod(axis=0) for term in fit.terms]
    return x, prior, parameters, fit, values.reshape(5, 5, 5)


def test_closed_forms_are_the_indices_of_the_fitted_function(small_fit):
    x, _, _, fit, values = small_fit
    chances = np.einsum("i,j,k", *(np.bincount(column) / 60 for column in x.T))

    def total(*inputs):
        means = np.average(values, inputs, chances, keepdims=True)
        return np.sum(chances * (values - means) ** 2)

    whole, others = total(0, 1, 2), [(1, 2), (0, 2), (0, 1)]
    totals = [total(k) for k in range(3)]
    first_order = [whole - total(*rest) for rest in others]
    shapley = [
        (totals[k] + first_order[k]) / 3 + sum(total(k, j) - totals[j] for j in rest) / 6
        for k, rest in enumerate(others)
    ]
    wanted = np.array([totals, first_order, shapley])
    assert fit.variances([[0], [1], [2]]) == pytest.approx(wanted)
    assert fit.variances([[0, 1], [2]])[0, 0] == pytest.approx(total(0, 1))


def test_pair_variances_are_those_of_the_fitted_functions_anova(small_fit):
    x, _, _, fit, values = small_fit
    chances = [np.bincount(column) / 60 for column in x.T]
    wanted = []
    for i, j, other in [(0, 1, 2), (0, 2, 1), (1, 2, 0)]:
        term = np.average(values, other, chances[other])
        term = term - chances[i] @ term
        term = term - (term @ chances[j])[:, None]
        wanted.append(chances[i] @ term**2 @ chances[j])
    assert fit.pair_variances([(0, 1), (0, 2), (1, 2)]) == pytest.approx(wanted, rel=1e-6)


def test_main_effects_are_those_of_the_fitted_functions_anova(small_fit):
    x, _, _, fit, values = small_fit
    chances, doubts = [np.bincount(column) / 60 for column in x.T], np.array([1, 0.5, 0.2])
    firsts = [np.unique(column, return_index=True)[1] for column in x.T]
    assert fit.constant == pytest.approx(np.einsum("ijk,i,j,k", values, *chances))
    for k, (effect, _, with_others) in enumerate(fit.main_effects(firsts, doubts)):
        i, j = (other for other in range(3) if other != k)
        by_value = np.moveaxis(values, k, 0)
        assert fit.constant + effect == pytest.approx(by_value @ chances[j] @ chances[i])
        wanted = 0
        for other, means in ((i, by_value @ chances[j]), (j, chances[i] @ by_value)):
            pair = means - chances[k] @ means
            wanted += doubts[other] * (pair - pair @ chances[other][:, None]) ** 2 @ chances[other]
        assert with_others == pytest.approx(wanted)


def test_a_curves_variance_is_that_of_a_ridge_regression_on_all_terms(small_fit):
    _, prior, parameters, fit, _ = small_fit
    product, additive, nugget = prior.weights(parameters)
    if isinstance(fit, KernelFit):
        choices = itertools.product(*[[None, *range(12)[span]] for span in fit.spans])
        terms = [tuple(j for j in choice if j is not None) for choice in choices]
    else:
        terms = fit.terms
    values = np.array([fit.functions[list(term)].prod(axis=0) for term in terms])
    priors = np.array(
        [product[list(term)].prod() + (additive[term] if len(term) == 1 else 0) for term in terms]
    )
    if isinstance(fit, KernelFit):
        nugget *= np.mean(priors @ values**2)
    scale = fit.y @ np.linalg.solve(values.T * priors @ values + nugget * np.eye(60), fit.y) / 60
    covariance = scale * np.linalg.inv(values @ values.T / nugget + np.diag(1 / priors))
    for k, (_, variance, _) in enumerate(fit.main_effects([np.arange(60)] * 3, np.ones(3))):
        alone = np.array([len(term) == 1 and prior.input_of[term] == k for term in terms])
        wanted = np.diag(values[alone].T @ covariance[alone][:, alone] @ values[alone])
        assert variance == pytest.approx(wanted, rel=1e-5)


def test_the_gradient_is_the_finite_difference(small_fit):
    _, prior, parameters, fit, _ = small_fit

    def objective(at):
        return prior.objective(at, fit.loss, 60, np.full(3, 0.3))

    wanted = optimize.approx_fprime(parameters, lambda at: objective(at)[0], 1e-6)
    assert objective(parameters)[1] == pytest.approx(wanted, abs=1e-4)
