import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from discrepancy_sa import benchmark
from discrepancy_sa.compendium.settings import balanced_count, design_as_run


def test_the_papers_ranges_are_the_default():
    assert benchmark.design(n_base=[10, 100], d=[3, 50]).equals(benchmark.design())


@settings(max_examples=20)
@given(low=st.integers(3, 500), width=st.integers(1, 200))
def test_a_range_is_filled_evenly_and_moves_no_other_factor(low, width):
    table = benchmark.design(255, n_base=(low, low + width), d=(low, low + width))
    evenly = (low + width * np.arange(1, 256) // 256).tolist()
    assert sorted(table["n_base"]) == sorted(table["d"]) == evenly
    assert table["n_runs"].equals(table["n_base"] * (table["d"] + 1))
    others = ["id", "tau", "epsilon", "phi"]
    assert table[others].equals(benchmark.design(255)[others])


def test_a_factor_can_be_fixed():
    table = benchmark.design(9, n_base=(7, 7), d=4)
    assert table[["n_base", "d", "n_runs"]].drop_duplicates().to_numpy().tolist() == [[7, 4, 35]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"d": (100, 3)}, r"d must have its lower end first, as in \(3, 100\)"),
        ({"d": (2, 10)}, "d must be a whole number from 3"),
        ({"d": (3, 5, 8)}, "d must be a pair"),
        ({"d": "3-100"}, "d must be a pair"),
        ({"d": {3: 1, 9: 1}}, "d must be a pair"),
        ({"n_base": None}, "n_base must be a pair"),
        ({"n_base": (1, 10)}, "n_base must be a whole number from 2"),
        ({"n_base": (10, 20.5)}, "n_base must be a whole number"),
    ],
)
def test_a_bad_range_names_its_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        benchmark.design(4, **options)


@pytest.mark.parametrize("n_models", [1, 2, 3, 4])
@pytest.mark.parametrize("sizes", [[8], [32, 8], [8, 32, 128], [4, 8, 16, 32]])
def test_each_model_gets_each_size_equally_often_and_with_the_same_samplers(n_models, sizes):
    models = {f"model {k}": (sum, [stats.uniform()] * 2) for k in range(n_models)}
    design = benchmark.design(balanced_count(50, sizes, models), sizes=sizes)
    assert design["n_base"][: len(sizes)].tolist() == sizes
    assert (design.groupby("n_base")[["tau", "d", "phi"]].mean().nunique() == 1).all()
    cells = design_as_run(design, models).groupby(["model", "n_base"])["tau"]
    assert cells.size().tolist() == [len(design) / n_models / len(sizes)] * n_models * len(sizes)
    assert (cells.mean().groupby("model").nunique() == 1).all()
    if len(sizes) > 1:
        on_sobol = cells.agg(lambda tau: (tau == 2).sum())
        assert on_sobol.max() - on_sobol.min() <= 1


@pytest.mark.parametrize(
    "options", [{"sizes": []}, {"sizes": [8, 8]}, {"sizes": "8, 32"}, {"sizes": [8], "n_base": 9}]
)
def test_impossible_sizes_are_refused(options):
    with pytest.raises(ValueError, match="sizes"):
        benchmark.design(4, **options)
