import numpy as np
import pandas as pd
import pytest
from scipy.stats import rankdata

from discrepancy_sa import benchmark, discrepancy

DESIGN = benchmark.design(3, n_base=(5, 9), d=(4, 9))


def run(design=DESIGN, **options):
    return benchmark.run(design, n_jobs=1, **options)


def pearson(x, y):
    return [abs(np.corrcoef(column, y)[0, 1]) for column in x.T]


@pytest.mark.parametrize("protocol", ["authors", "independent"])
@pytest.mark.parametrize("scale", ["minmax", "rank"])
def test_a_function_sees_what_a_built_in_measure_sees(protocol, scale):
    def my_star(x, y):
        return [discrepancy(np.c_[column, y], "star") for column in x.T]

    table = run(measures=[my_star, "star"], protocol=protocol, scale=scale)
    assert list(table)[-2:] == ["my_star", "star"]
    assert table["my_star"].equals(table["star"])


def test_custom_gets_the_runs_as_they_are_and_a_function_gets_them_scaled():
    seen = []

    def look(x, y):
        seen.append((x, y))
        return x[0]

    run(DESIGN[:1], measures=look, custom={"raw": look}, scale="rank")
    simulation, ((x, y), (raw_x, raw_y)) = benchmark.simulate(DESIGN.iloc[0]), seen
    assert (raw_x == simulation.x).all() and (raw_y == simulation.y).all()
    assert np.c_[x, y] == pytest.approx((rankdata(np.c_[raw_x, raw_y], axis=0) - 0.5) / len(y))


def test_labelled_scores_are_matched_by_their_labels():
    def by_number(x, y):
        return pd.Series(pearson(x, y)).sort_values()

    def by_name(x, y):
        return by_number(x, y).rename(lambda k: f"x{k + 1}")

    table = run(measures=[pearson, by_number], custom={"a": by_number, "b": by_name})
    for name in ("by_number", "a", "b"):
        assert table[name].equals(table["pearson"])


def fragile(x, y):
    return 1 / 0 if x.shape[1] == DESIGN["d"][2] else x[0]


def test_a_failure_names_the_function_and_the_simulation():
    with pytest.raises(ValueError, match=r"simulation 3 .*'fragile'.*ZeroDivisionError"):
        run(DESIGN[1:], measures=["ersatz", fragile])


def test_a_custom_method_keeps_its_own_error_and_gains_a_note():
    with pytest.raises(ZeroDivisionError, match="'mine' failed in simulation 3"):
        run(custom={"mine": fragile})
