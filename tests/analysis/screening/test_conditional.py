"""Inputs that are empty where another input turns them off."""

import numpy as np
import pytest

import discrepancy_sa as dsa
from tests.analysis.screening.samples import N


@pytest.fixture
def tuning(X, rng):
    kernel = rng.choice(["linear", "rbf", "poly"], N)
    log = X.assign(kernel=kernel, gamma=X["a"].mask(kernel == "linear")).drop(columns="a")
    log["degree"] = np.where(kernel == "poly", rng.integers(2, 6, N), np.nan)
    return log.assign(y=(2 + log["gamma"]).fillna(0) + (kernel == "rbf") + 0.1 * X["b"])


@pytest.mark.parametrize("measure", ["symmetric", "peeled", "weighted"])
def test_an_input_that_only_some_runs_use(tuning, measure):
    result = dsa.analyze(tuning, "y", measure=measure, n_resamples=99)
    assert result.n_runs == N
    assert result.standouts[:2] == ["kernel", "gamma"]
    assert not {"c", "degree"} & set(result.standouts)
    assert "'gamma' is empty wherever 'kernel' is 'linear'" in result.notes[0]
    shuffled = dsa.analyze(tuning.sample(frac=1, random_state=0), "y", measure=measure)
    assert shuffled.table["score"].to_numpy() == pytest.approx(result.table["score"])


def test_its_plot_shows_only_the_runs_that_use_it(tuning):
    (panel,) = (
        axes for axes in dsa.analyze(tuning, "y").plot().axes if "gamma" in axes.get_title()
    )
    assert len(panel.collections[0].get_offsets()) == tuning["gamma"].count()


def test_unexplained_gaps_remain_an_error(tuning):
    tuning.loc[tuning["gamma"].first_valid_index(), "gamma"] = np.nan
    with pytest.raises(ValueError, match=r"missing .* in 'gamma'"):
        dsa.analyze(tuning, "y")
