"""Notes on inputs that move together."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs

TOGETHER = "move together"


def notes(X, y, **options):
    return " ".join(dsa.analyze(X, y, **{"n_resamples": 19, **options}).notes)


def correlated(n, rho, seed=0):
    z = np.random.default_rng(seed).normal(size=(n, 4))
    z[:, 1] = rho * z[:, 0] + (1 - rho**2) ** 0.5 * z[:, 1]
    return pd.DataFrame(z, columns=["a", "twin", "b", "idle"])


@pytest.mark.parametrize(("n", "rho"), [(100, 0.6), (300, 0.4), (4_000, 0.12)])
def test_a_correlation_that_could_explain_a_standout(n, rho):
    X = correlated(n, rho)
    assert "only through the other: 'a' with 'twin'" in notes(X, 2 * X["a"])


def test_a_correlation_that_explains_nothing_gets_no_note():
    X = correlated(4_000, 0.12)
    assert TOGETHER not in notes(X, X["a"] + X["twin"])
    X = correlated(300, 0.5)
    assert TOGETHER not in notes(X, 2 * X["b"])


@pytest.mark.parametrize("seed", range(3))
def test_two_batches_that_were_shuffled(seed):
    rng = np.random.default_rng(seed)
    x = rng.permutation(np.vstack([rng.random((200, 3)), 0.6 + 0.3 * rng.random((200, 3))]))
    found = notes(x, x @ [2, 1, 0])
    assert "'x1' with 'x3'" in found
    assert "'x2' with 'x3'" in found


@pytest.mark.parametrize("design", ["Morris", "Saltelli", "replicated", "crossed", "random"])
def test_chance_is_judged_by_the_designs_units(design):
    tables = (designs.table(design, seed, sizes=(128,)) for seed in range(20))
    assert sum(TOGETHER in notes(runs, "y", n_resamples=0) for runs in tables) <= 1


@pytest.mark.parametrize("digits", [2, 4, 16])
def test_fractions_follow_from_one_another(digits):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.dirichlet([3, 2, 2], 300).round(digits), columns=["sand", "silt", "clay"])
    X["k"] = rng.random(300)
    found = notes(X, 4 * X["clay"] + X["k"])
    assert "'sand', 'silt' and 'clay' follow exactly from one another" in found
    assert "another output" not in found
    assert TOGETHER not in found


def test_a_close_relation_is_not_called_exact():
    X = correlated(300, 0.999)
    assert "exactly" not in notes(X, 2 * X["a"])
    assert "'a' and 'twin' follow exactly" in notes(X.assign(twin=np.exp(X["a"])), 2 * X["a"])
