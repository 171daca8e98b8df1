"""Run numbers are left out, and inputs that look like them are not."""

import numpy as np

import discrepancy_sa as dsa
from discrepancy_sa.analysis.screening.columns import Column
from discrepancy_sa.analysis.screening.identity import find_run_id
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


def test_only_whole_numbers_named_like_an_id_mark_runs_of_several_rows(rng):
    runs = np.repeat(np.arange(10.0), 3)
    setting = Column("a", np.repeat(rng.random(10), 3))
    assert find_run_id([Column("run", runs), setting]).name == "run"
    assert find_run_id([Column("depth", runs), setting]) is None
    assert find_run_id([Column("run", runs / 4), setting]) is None
    assert find_run_id([Column("run", runs), Column("a", rng.random(30))]) is None
