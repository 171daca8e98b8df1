"""Inputs that plainly matter are named, and idle ones beside them are not."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.inference import permutation
from discrepancy_sa.measures import MEASURES
from discrepancy_sa.measures.planes import Axis, Planes


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def verdict(X, y, **options):
    return dsa.analyze(X, y, n_resamples=199, **options)


def test_a_rare_flag_is_not_drowned_by_a_category_of_many_levels():
    X = uniform(400, "ai").assign(flag=np.arange(400) % 40 == 7)
    X["site"] = np.random.default_rng(1).choice([f"s{k}" for k in range(40)], 400)
    assert verdict(X, X["a"] + 2 * X["flag"]).standouts == ["a", "flag"]


def test_a_rare_failure_among_many_outputs_gets_shuffles_of_its_own():
    X = uniform(600, "abi")
    outputs = {f"u{k}": X["b"] ** k for k in range(1, 5)} | {"failed": X["a"] > 0.985}
    assert dsa.analyze_outputs(X, outputs, n_resamples=99)["failed"].standouts == ["a"]


@pytest.mark.parametrize("rare_output", [False, True])
def test_a_thinned_table_keeps_the_spread_of_rare_values_and_of_levels(rare_output):
    rng, n = np.random.default_rng(0), 6_000
    levels = np.r_[rng.integers(3, size=n - 60), np.arange(60) // 5 + 3]
    inputs = [
        Axis(rng.random(n)),
        Axis(1.0 * (rng.random(n) < 0.015)),
        Axis(1.0 * levels, None, True),
    ]
    y = 1.0 * (rng.random(n) < 0.1) if rare_output else rng.random(n)
    short, full = (
        draw(Planes(inputs, Axis(y)), MEASURES["symmetric"], 300, False)
        for draw in (permutation.null_scores, permutation.null_scores_in_full)
    )
    assert short.std(axis=0) == pytest.approx(full.std(axis=0), rel=0.35)
    assert (np.abs(short.mean(axis=0) - full.mean(axis=0)) < 0.3 * full.std(axis=0)).all()
