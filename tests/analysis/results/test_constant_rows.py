"""Many constant inputs are printed as one line."""

import numpy as np
import pandas as pd

import discrepancy_sa as dsa


def table(n_constant):
    X = pd.DataFrame(np.random.default_rng(0).random((50, 2)), columns=["a", "b"])
    return X.assign(**{f"fixed{k}": k for k in range(n_constant)})


def printed_rows(result):
    return [line.split()[0] for line in str(result).split("\n\n")[1].splitlines()[1:]]


def test_many_are_counted_and_stay_in_the_table():
    X = table(45)
    y = X["a"].rename("y")
    for result in dsa.analyze(X, y), dsa.analyze_outputs(X, {"y": y, "z": y**2}):
        assert printed_rows(result) == ["a", "b", "45"]
        for shown in str(result), repr(result), result._repr_html_():
            assert "45 more inputs are constant." in shown
            assert "more rows" not in shown
    assert len(dsa.analyze(X, y).table) == 47


def test_a_few_keep_their_rows():
    X = table(3)
    assert printed_rows(dsa.analyze(X, X["a"].rename("y"))) == list(X)


def test_a_group_with_one_input_that_varies_keeps_its_row():
    X = table(5)
    groups = {"mixed": ["b", "fixed0"]}
    result = dsa.analyze(X, (X["a"] + X["b"] / 2).rename("y"), measure="weighted", groups=groups)
    assert printed_rows(result) == ["a", "mixed", "4"]


def test_the_overviews_summary_does_not_list_them_as_untested():
    X = table(9)
    summary = dsa.analyze_outputs(X, {"y": X["a"], "z": X["b"]}, n_resamples=99).summary
    assert summary == "a leads for y; b leads for z. Every input that varies stands out somewhere."
