"""A user's function as a measure."""

import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import discrepancy_sa as dsa
from discrepancy_sa.cli import main

X = pd.DataFrame(np.random.default_rng(0).normal(size=(120, 3)), columns=["a", "b", "c"])
Y = np.exp(X["a"]) + X["b"]


def correlation(x, y, power=1):
    return [abs(np.corrcoef(column, y)[0, 1]) ** power for column in x.T]


def xi(x, y):
    """Chatterjee's coefficient. Its sort would pass on any order among tied values."""
    return [-np.abs(np.diff(y[np.argsort(column, kind="stable")])).mean() for column in x.T]


@pytest.mark.parametrize(("scale", "peer"), [("rank", stats.spearmanr), ("minmax", stats.pearsonr)])
def test_it_gets_the_coordinates_of_the_scale(scale, peer):
    def spy(x, y):
        seen.extend([x.min(), x.max(), y.min(), y.max()])
        return correlation(x, y)

    seen = []
    scores = dsa.analyze(X, Y, measure=spy, scale=scale).table["score"]
    assert scores.tolist() == pytest.approx([abs(peer(X[name], Y)[0]) for name in X])
    assert seen == pytest.approx([0, 1] * 2 if scale == "minmax" else [1 / 240, 239 / 240] * 2)


def test_a_verdict_that_prints_plots_and_pickles():
    result = dsa.analyze(X, Y, measure=lambda x, y: correlation(x, y), n_resamples=99)
    assert sorted(result.standouts) == ["a", "b"]
    again = pickle.loads(pickle.dumps(result))
    assert str(again) == str(result)
    assert again.test == ["permutation test of <lambda>"]
    assert again.plot(max_panels=1).axes


def test_ties_in_a_sorted_table_are_no_shape():
    table = X.assign(c=np.sign(X["c"]), level=list("uvw") * 40, y=Y).sort_values("y")
    result = dsa.analyze(table, "y", measure=xi, n_resamples=99)
    assert sorted(result.standouts) == ["a", "b"]
    shuffled = dsa.analyze(table.sample(frac=1, random_state=0), "y", measure=xi)
    assert shuffled.table["score"].tolist() == pytest.approx(result.table["score"].tolist())


def test_compare_names_each_column_after_its_function():
    table = dsa.compare(X, Y, measures=["symmetric", xi, partial(correlation, power=2)])
    assert list(table) == ["symmetric", "xi", "correlation"]
    with pytest.raises(ValueError, match="more than one measure is named 'correlation'"):
        dsa.compare(X, Y, measures=[correlation, partial(correlation, power=2)])


@pytest.mark.parametrize("labels", [[0, 1, 2], ["x1", "x2", "x3"]])
def test_labelled_scores_are_matched_by_label(labels):
    def sorted_scores(x, y):
        return pd.Series(correlation(x, y), labels).sort_values()

    table = dsa.compare(X, Y, measures=[correlation, sorted_scores])
    assert table["sorted_scores"].tolist() == table["correlation"].tolist()


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda x, y: 1 / 0, "'<lambda>' failed .* ZeroDivisionError"),
        (lambda x, y: 0.5, "must give 3 scores"),
        (lambda x, y: [1, np.nan, 2], "gave nan for column 1"),
        (lambda x, y: None, "must return a real number"),
        (lambda x, y: pd.Series([1, 2, 3], list("pqr")), "labels are not the 3 columns"),
        (dsa.measures.catalogue._load("ersatz:ersatz"), "name of a built-in measure"),
        ("absent.py:xi", "there is no file 'absent.py'"),
        ("math:tau", "must name a function"),
        ("math:sqr", "did you mean 'sqrt'"),
        ("no_such_module:xi", "could not be loaded"),
    ],
)
def test_faults_are_named(function, words):
    with pytest.raises(ValueError, match=words):
        dsa.analyze(X, Y, measure=function)


def test_the_command_takes_a_file_and_sees_its_edits(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)  # so that the path is restored
    X.assign(y=Y).to_csv("runs.csv", index=False)
    for scores in ([1, 2, 3], [3, 2, 1]):
        (tmp_path / "mine.py").write_text(f"def fixed(x, y): return {scores}")
        assert main(["runs.csv", "--output=y", "--measure=mine.py:fixed", "--format=json"]) == 0
        (result,) = json.loads(capsys.readouterr().out)["results"]
        assert (result["measure"], [row["score"] for row in result["inputs"]]) == ("fixed", scores)
