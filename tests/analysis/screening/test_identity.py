"""Run numbers are left out, and inputs that look like them are not."""

import numpy as np

import discrepancy_sa as dsa
from tests.analysis.screening.samples import N, scores


def test_an_integer_input_that_takes_each_value_once(X, rng):
    X = X[:100]
    for counts in (np.arange(10, 110), rng.permutation(100) + 1):
        runs = X.assign(n=counts, y=counts / 25 + X["b"])
        assert dsa.analyze(runs, "y").table["rank"]["n"] == 1
        assert "n" not in scores(runs.assign(y=X["b"]), "y")
        assert "run_id" not in scores(runs.rename(columns={"n": "run_id"}), "y")
    swept = X.sort_values("a").assign(k=range(100))
    for rows in (swept, swept.sort_values("c")):
        assert "k" not in scores(rows, rows["a"].rename("y"))


def test_ids_that_end_in_a_word(X, y):
    assert scores(X.assign(member=[*map(str, range(N - 1)), "base"]), y) == scores(X, y)
