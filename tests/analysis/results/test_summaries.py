"""What the verdict and the notes say, and in which order."""

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from benchmarks import designs


def uniform(n, names, seed=0):
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=list(names))


def verdict(X, y, **options):
    return dsa.analyze(X, y, n_resamples=199, **options)


def test_the_sentence_says_what_to_do():
    X = uniform(300, ["big", "slight", "idle"])
    result = dsa.analyze(X, X @ [1, 0.05, 0], measure="weighted", n_resamples=19)
    assert result.standouts == ["big", "slight"]
    assert result.summary.startswith("big stands out from noise")
    assert "idle and slight can be fixed at one value" in result.summary
    noise = 0.04 * np.random.default_rng(1).normal(size=300)  # then nothing can be shown fixable
    result = dsa.analyze(X, X @ [1, 0.07, 0] + noise, measure="weighted", n_resamples=19)
    assert "slight stands out, but with an estimated share of under 1%" in result.summary
    assert "does not make them safe to fix" in result.summary
    assert "safe to fix" in verdict(X[["idle"]], X["big"]).summary


@pytest.mark.parametrize("design", designs.WITH_VERDICT)
def test_the_default_calls_its_ranking_rough_on_coarse_designs(design):
    result = dsa.analyze(designs.table(design, 3, sizes=(128,)), "y", n_resamples=19)
    is_coarse = design.startswith(("Morris", "Saltelli", "factorial"))
    assert ("rough" in result.summary and "weighted" in result.summary) == is_coarse
    assert result.summary.count(". ") - result.summary.count("On average") <= 2
    assert len(set(result.notes)) == len(result.notes)


def test_no_note_points_to_a_withheld_verdict():
    runs = designs.table("chain", 1, sizes=(128,))
    noise = np.random.default_rng(0).normal(size=len(runs))
    result = dsa.analyze(runs.assign(y=noise), "y", measure="weighted", n_resamples=19)
    assert "The fit is poor" in " ".join(result.notes)
    assert "verdict" not in " ".join(result.notes)
    assert result.table["score_low"].isna().all()


def test_notes_on_many_outputs_lose_no_column_and_no_code():
    X = uniform(300, ["x1", "x2", "x3"])
    X.loc[:9, "x1"] = X.loc[20:39, "x2"] = -9999
    outputs = {"u": X["x3"].mask(X.index > 290, -99), "v": X["x3"].mask(X.index > 290, -999)}
    notes = " ".join(dsa.analyze_outputs(X, outputs).notes)
    for words in ("'x1' is -9999 in 10", "'x2' is -9999 in 20", "'u' is -99 in", "'v' is -999 in"):
        assert notes.count(words) == 1


def test_doubts_come_before_the_verdict_and_housekeeping_last():
    X = uniform(40, "abc").assign(id=range(40), version=3)
    y = 3 * X["a"] + X["b"]
    result = verdict(X.assign(weight=y + 0.1 * X["c"]), y)
    doubt, summary, caution, *housekeeping = str(result).split("\n\n")[-1].splitlines()
    assert doubt.startswith("Warning: ") and "'weight'" in doubt
    assert (summary, caution) == (result.summary, f"Note: {result.notes[1]}")
    assert "only 40 runs" in caution
    assert ["'id'" in housekeeping[0], "'version'" in housekeeping[1]] == [True, True]
    page = result._repr_html_()
    assert page.index("Warning") < page.index("out from noise") < page.index("Constant")


@pytest.mark.parametrize("drop_first", [False, True])
def test_the_flags_of_one_category_are_not_said_to_move_together(drop_first):
    X = uniform(120, ["a", "idle"]).assign(tree=np.random.default_rng(1).choice(list("ABC"), 120))
    flags = pd.get_dummies(X, drop_first=drop_first)
    y = X["a"] + X["tree"].map({"A": 0, "B": 1, "C": 3})
    result = dsa.analyze(flags, y, measure="weighted", groups={"tree": list(flags)[2:]})
    assert "Warning" not in str(result)
    assert result.fixable == ["idle"]
