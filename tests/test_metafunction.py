import numpy as np
import pytest

from discrepancy_sa import Metafunction, models, samplers
from discrepancy_sa.simulation import estimate_totals


def test_build_print_and_call():
    model = Metafunction(["linear", "cubic"], {(0,): 2.0, (0, 1): -0.5})
    assert str(model) == "y = +2 linear(x1)\n    -0.5 linear(x1) cubic(x2)"
    assert model([[0.5, 0.5], [1, 1]]).tolist() == [1 - 0.5 * 0.5 / 8, 1.5]


def test_a_random_one_has_the_stated_terms():
    sizes = [len(term) for term in Metafunction.random(11, seed=3).terms]
    assert [sizes.count(size) for size in (1, 2, 3)] == [11, 6, 3]


def test_total_indices_of_a_product():
    # Var(x1·x2) = 7/144, and fixing one input leaves 4/144 on average.
    model = Metafunction(["linear", "linear", "cubic"], {(0, 1): 1.0})
    assert model.total_indices() == pytest.approx([4 / 7, 4 / 7, 0], abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_total_indices_match_a_large_jansen_run(seed):
    model, laws = Metafunction.random(7, seed=seed), list(samplers.DISTRIBUTIONS)
    estimate = estimate_totals(model, samplers.sample(2**16, 14, seed=seed), laws)
    assert model.total_indices(laws) == pytest.approx(estimate, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "published"),
    [
        (models.ishigami, [0.5576, 0.4424, 0.2437]),
        (models.sobol_g, [0.7871, 0.2422, 0.0343, 0.0105, 0.0001, 0.0001, 0.0001, 0.0001]),
    ],
)
def test_models_have_their_closed_form_totals(model, published):
    d = len(published)
    estimate = estimate_totals(model, samplers.sample(2**15, 2 * d), ["uniform"] * d)
    assert estimate == pytest.approx(published, abs=3e-3)


def test_borehole_at_its_centre():
    assert models.borehole(np.full((1, 8), 0.5)).item() == pytest.approx(70.87, abs=0.01)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Metafunction(["lineal"], {}), "did you mean 'linear'"),
        (lambda: Metafunction(["linear"], {(1,): 1.0}), "from 0 to 0"),
        (lambda: Metafunction(["linear"], {(0, 0): 1.0}), "distinct"),
        (lambda: Metafunction.random(3)([[0.5, 0.5]]), "3 columns"),
    ],
)
def test_bad_arguments_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("pair", [(0, 1), (1, 0)])
def test_the_order_of_a_terms_inputs_changes_no_index(pair):
    # y = x1 (1 + 2 x2) + 3 x1 x2 x3, whose two products must pool their parts in x1 and x2.
    # Given the others y is linear in each input, so its total is E[slope²] / 12 over Var y.
    # The slopes are 1 + x2 (2 + 3 x3), x1 (2 + 3 x3) and 3 x1 x2, and E (2 + 3 x3)² = 13.
    mean_square_slopes = np.array([1 + 3.5 + 13 / 3, 13 / 3, 1])
    variance = mean_square_slopes[0] / 3 - (2.75 / 2) ** 2
    model = Metafunction(["linear"] * 3, {(0,): 1.0, pair: 2.0, (0, 1, 2): 3.0})
    assert model.total_indices() == pytest.approx(mean_square_slopes / 12 / variance)
