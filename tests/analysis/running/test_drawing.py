"""Drawing inputs and seeds."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.analysis.running.drawing import seeds_of_runs
from discrepancy_sa.analysis.screening.distributions import understand
from tests.analysis.running.models import RANGES, UNIT, assert_same


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_drawn_inputs_have_one_run_in_each_slice(method):
    inputs = dsa.draw_inputs(RANGES, 64, method=method, seed=3)
    for shares in ((inputs["rate"] - 0.1) / 1.9, RANGES["dose"].cdf(inputs["dose"])):
        assert sorted((64 * shares).astype(int)) == list(range(64))
    assert not inputs.equals(dsa.draw_inputs(RANGES, 64, method=method, seed=4))


@pytest.mark.parametrize("kind", [pd.Categorical, pd.CategoricalIndex])
def test_a_categorical_of_two_numbers_is_two_levels(kind):
    for levels in (kind([10, 20]), pd.Series(kind([10, 20]))):
        sizes = dsa.draw_inputs({"size": levels}, 8)["size"]
        assert sizes.value_counts().to_dict() == {10: 4, 20: 4}


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
def test_a_fixed_value_changes_no_other_draw(method):
    fixed = {"g": 9.81, "steps": np.int64(3), "on": True, "soil": ["clay"]}
    inputs = dsa.draw_inputs(fixed | UNIT, 8, method=method)
    assert inputs[list(fixed)].drop_duplicates().to_numpy().tolist() == [[9.81, 3, True, "clay"]]
    assert_same(inputs[["a", "b"]], dsa.draw_inputs(UNIT, 8, method=method))
    assert dsa.draw_inputs({"g": 9.81}, 2, method=method)["g"].tolist() == [9.81, 9.81]


def test_a_fixed_value_may_go_on_to_analyze():
    given = UNIT | {"g": 9.81}
    runs = dsa.run_model(lambda a, b, g: g * (2 * a + b), given, 32)
    scores = dsa.analyze(runs, "y", measure="weighted", distributions=given).table["score"]
    assert scores[["a", "b"]].tolist() == pytest.approx([0.8, 0.2], abs=0.01)


@pytest.mark.parametrize("shift", [0.1, 0.7, -2.3, 5])
@pytest.mark.parametrize(
    ("family", "shapes"), [(stats.randint, (0, 5)), (stats.hypergeom, (20, 7, 4))]
)
def test_a_shift_moves_the_levels_and_keeps_their_weights(family, shapes, shift):
    for shifted in (family(*shapes, loc=shift), family(*shapes, shift)):
        entry = understand({"a": shifted})["a"]
        assert entry.law.values.tolist() == (np.arange(5) + shift).tolist()
        assert entry.law.weights == pytest.approx(family(*shapes).pmf(np.arange(5)))
        assert (entry.low, entry.high) == (shift, 4 + shift)
        assert entry.draw(np.array([0.4])) == shifted.ppf(0.4)


def test_a_count_with_a_long_tail_is_drawn_as_scipy_would():
    shares, zipf = (np.arange(50) + 0.5) / 50, stats.zipf(2, loc=1)
    entry = understand({"a": zipf})["a"]
    assert entry.draw(shares).tolist() == zipf.ppf(shares).tolist()
    assert entry.law.weights[:3] == pytest.approx(6 / np.pi**2 / np.array([1, 4, 9]), rel=1e-5)
    assert entry.high == np.inf


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="came with SciPy 1.16")
def test_a_long_tail_of_the_new_style():
    new = stats.make_distribution(stats.zipf)(a=2)
    shares = dsa.draw_inputs({"a": (0, 1)}, 8)["a"]
    assert dsa.draw_inputs({"a": new}, 8)["a"].tolist() == stats.zipf(2).ppf(shares).tolist()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (stats.zipf(1.2), "give it an upper end"),
        (stats.zipf(-1), "one valid value per parameter"),
        (stats.poisson(1, loc=[0, 1]), "one valid value per parameter"),
        (np.nan, "finite"),
        ([], "from 1 to"),
    ],
)
def test_what_cannot_be_drawn_is_refused(given, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.draw_inputs({"a": given}, 8)


def test_no_two_runs_share_a_seed():
    seeds, others = seeds_of_runs(300_000, 0), seeds_of_runs(300_000, 1)
    assert len(np.unique(seeds)) == len(seeds)  # by chance, some twenty pairs would
    assert 0 <= seeds.min() < seeds.max() < 2**31
    for one, other in ((seeds, others), (seeds[1:], seeds[:-1]), (seeds[1:] % 2, seeds[:-1] % 2)):
        assert abs(np.corrcoef(one, other)[0, 1]) < 0.01


def test_seeds_stay_as_saved_files_have_them():
    assert seeds_of_runs(3, 0).tolist() == [1030853412, 1750114755, 1200313554]
