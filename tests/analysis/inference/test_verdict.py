"""The verdict on one output, and on several."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs
from tests.analysis.designs.helpers import idle_table


def test_row_order_changes_no_p_value():
    rng = np.random.default_rng(2)
    table = idle_table(rng, 200).assign(y=rng.integers(3, size=200))
    first, second = (
        dsa.analyze(rows, "y", n_resamples=30).table for rows in (table, table.sort_values("y"))
    )
    assert first.equals(second)


def test_the_sentence_does_not_overclaim():
    X = np.random.default_rng(3).random((100, 3))
    assert "too few resamples" in dsa.analyze(X, X[:, 0], n_resamples=5).summary
    assert "No input stands out" in dsa.analyze(X[:, 1:], X[:, 0], n_resamples=99).summary


@pytest.mark.usefixtures("without_halves")
def test_an_input_that_few_runs_use_is_tested_on_those(rng):
    for _ in range(5):
        X = pd.DataFrame({"a": rng.random(400), "switch": rng.random(400) < 0.1})
        X["d"] = np.where(X["switch"], rng.random(400), np.nan)
        assert "d" in dsa.analyze(X, 0.3 * X["a"] + X["d"].fillna(0.5), n_resamples=99).standouts


@pytest.mark.usefixtures("without_halves")
def test_an_overview_names_an_output_without_a_verdict(rng):
    x = np.vstack([rng.random((3_000, 4)), designs.chain(rng, 60, 4, None)])
    late = np.where(np.arange(len(x)) >= 3_000, x[:, 1], np.nan)
    outputs = {"all": x[:, 0], "late": late}
    overview = dsa.analyze_outputs(x, outputs, n_resamples=19, drop_missing=True)
    assert overview.standouts == ["x1"]
    assert "No input can stand out for 'late'" in " ".join(overview.notes)


def test_a_tie_is_no_lead(rng):
    a, b = rng.random((2, 100))
    X = pd.DataFrame({"a": a, "twin": 2 * a, "b": b})
    summary = dsa.analyze_outputs(X, {"u": a + 0.1 * b, "v": b + 0.1 * a}).summary
    assert summary.startswith("b leads for v; none clearly leads for 1 output.")


@pytest.mark.usefixtures("without_halves")
def test_an_overview_of_one_output_has_that_outputs_verdict(rng):
    for _ in range(10):
        x = rng.random((60, 3))
        y = x[:, 0] + rng.normal(0, 0.5, 60)
        overview = dsa.analyze_outputs(x, {"y": y}, measure="weighted", n_resamples=199)
        assert overview.standouts == overview["y"].standouts
