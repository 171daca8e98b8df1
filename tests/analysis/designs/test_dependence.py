"""Notes on inputs that move together."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.analysis.designs.correlation import correlated_pairs
from discrepancy_sa.analysis.designs.dependence import Purpose, dependence_notes
from discrepancy_sa.analysis.designs.inputs import Inputs
from discrepancy_sa.analysis.designs.kinds import Design, DesignKind
from discrepancy_sa.measures.planes import Axis, Planes
from tests.analysis.designs.helpers import frame

pytestmark = pytest.mark.usefixtures("without_halves")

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


def test_an_exact_relation_names_the_column_that_seems_computed(rng):
    X = frame(rng.random((200, 3)))
    X.insert(0, "total", X @ [1, -1, 1])
    assert "Perhaps 'total' is another output" in notes(X, 2 * X["x1"])
    assert "another output" not in notes(X, 2 * X["x1"], inputs=list(X))
    X = X.drop(columns="total").eval("weight = 10 * x1 + x2 + x3")
    assert "Perhaps 'weight' is another output" in notes(X, 2 * X["x1"])


def test_flags_that_were_fitted_as_one_category_are_no_relation(rng):
    inputs = inputs_of(np.c_[rng.random(200), np.eye(3)[rng.choice(3, 200, p=[0.5, 0.4, 0.1])]])
    assert len(dependence_notes(inputs, "y", None, Purpose.SHARES)) == 2
    assert dependence_notes(inputs, "y", None, Purpose.SHARES, categories=[{1, 2, 3}]) == []


def sobol(n, d, scramble=True):
    return stats.qmc.Sobol(d, scramble=scramble, rng=n).random(256)[:n]


@pytest.mark.parametrize("scramble", [True, False])
@pytest.mark.parametrize(("n", "d"), [(64, 12), (100, 20), (128, 20), (150, 20), (256, 40)])
def test_chance_pairs_of_sobols_points_do_not_move_together(n, d, scramble):
    x = sobol(n, d, scramble)
    assert correlated_pairs(inputs_of(x))
    assert dependence_notes(inputs_of(x), "y", None, Purpose.SHARES) == []


@pytest.mark.parametrize("rho", [0.5, 0.9, 0.99])
def test_a_true_correlation_among_sobols_points_still_counts(rho):
    z = stats.norm.ppf(sobol(128, 20))
    z[:, 1] = rho * z[:, 0] + (1 - rho**2) ** 0.5 * z[:, 1]
    assert "'x1' with 'x2' (0." in notes(z, z[:, 0], n_resamples=0)


def test_an_idle_input_that_lines_up_with_an_active_one_is_doubted():
    x = sobol(128, 20)
    i, j, _ = max(correlated_pairs(inputs_of(x)), key=lambda pair: abs(pair.strength))
    found = notes(x, x[:, i])
    assert f"stand out only through the other: 'x{i + 1}' with 'x{j + 1}'" in found
    assert TOGETHER not in found


def test_so_is_one_that_lines_up_within_chance_in_a_handful_of_runs():
    a = np.arange(14.0)
    x = np.c_[a, a + 4.1 * (-1) ** a * (a % 3 > 0), a * 5 % 14]
    assert 0.7 < stats.spearmanr(x).statistic[0, 1] < 0.8
    assert not correlated_pairs(inputs_of(x))
    (note,) = dependence_notes(inputs_of(x), "y", [0, 1], Purpose.RANKING)
    assert (note.kind, note.values["pairs"]) == ("lined_up", ((0, 1),))
    assert dependence_notes(inputs_of(x), "y", [0, 2], Purpose.RANKING) == []


def inputs_of(x, **options):
    planes, places = Planes(list(map(Axis, x.T)), Axis(x[:, 0])), list(range(x.shape[1]))
    design = Design(DesignKind.INDEPENDENT, len(x))
    return Inputs.of(planes, places, places, design, chosen=False, **options)


@pytest.mark.parametrize(("independent", "n_notes"), [({0, 1}, 0), ({0, 2, 3}, 2)])
def test_inputs_that_were_drawn_independently_never_move_together(independent, n_notes):
    inputs = inputs_of(correlated(100, 0.8).to_numpy(), independent=independent)
    assert len(dependence_notes(inputs, "y", None, Purpose.SHARES)) == n_notes
