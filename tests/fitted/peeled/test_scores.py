import numpy as np
import pytest

import discrepancy_sa as dsa
from discrepancy_sa import benchmark, models, samplers
from discrepancy_sa.fitted.peeled import scores as peeled_module
from discrepancy_sa.measures.planes import Axis, Planes
from discrepancy_sa.simulation import estimate_totals


def peeled(X, y):
    return dsa.analyze(X, y, measure="peeled").table["score"].to_numpy()


def test_beats_jansen_on_seeds_it_was_not_tuned_on():
    options = {"protocol": "independent", "against": "truth", "seed": 7, "progress": False}
    r = benchmark.run(measures=["peeled", "jansen"], **options)
    assert r["peeled"].median() >= max(0.985, r["jansen"].median())
    assert r["peeled"].quantile(0.05) >= 0.92


@pytest.mark.parametrize(
    ("model", "d", "influential"),
    [(models.ishigami, 8, 3), (models.sobol_g, 8, 4), (models.borehole, 8, 5)],
)
def test_finds_the_influential_inputs_of_other_models(model, d, influential):
    totals = estimate_totals(model, samplers.sample(2**13, 2 * d), ["uniform"] * d)
    X = samplers.sample(2_000, d, method="random", seed=1)
    leading = [set(np.argsort(-v)[:influential]) for v in (peeled(X, model(X)), totals)]
    assert leading[0] == leading[1]


def test_estimates_the_indices_of_an_additive_model_with_discrete_inputs():
    rng = np.random.default_rng(0)
    X = np.c_[rng.random(20_000), rng.integers(2, size=20_000), rng.integers(3, size=20_000)]
    variances = np.array([1 / 12, 0.25 * 0.25, 0.04 * 2 / 9])
    y = X[:, 0] + 0.5 * X[:, 1] + 0.2 * (X[:, 2] == 1)
    assert peeled(X, y) == pytest.approx(variances / variances.sum(), abs=0.01)


def test_finds_a_weak_input_beside_a_strong_one():
    X = np.random.default_rng(0).random((300, 6))
    result = dsa.analyze(X, X[:, 0] + 0.03 * X[:, 1], measure="peeled", n_resamples=99)
    assert result.standouts == ["x1", "x2"]


def test_decoys_score_as_high_as_idle_inputs_beside_a_rare_jump():
    """An idle input should beat nine decoys once in ten times."""
    beaten = []
    for seed in range(30):
        rng = np.random.default_rng(seed)
        x = rng.random((5, 500))
        planes = Planes(list(map(Axis, x)), Axis(x[0] + 2 * (x[1] > 0.98)))
        draw = peeled_module.peeled_null(planes)
        decoys = np.max([draw(rng.permutation(500)) for _ in range(9)], axis=0)
        beaten.extend(peeled_module.peeled(planes)[2:] > decoys[2:])
    assert np.mean(beaten) < 0.2


def test_finds_a_pure_interaction():
    X = np.random.default_rng(0).random((1_000, 6))
    assert set(np.argsort(-peeled(X, (X[:, 2] - 0.5) * (X[:, 4] - 0.5)))[:2]) == {2, 4}
