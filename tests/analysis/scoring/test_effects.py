"""Curves, adjusted runs and fixable inputs, against models whose effects are known."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discrepancy_sa as dsa
from discrepancy_sa.analysis import pipeline
from discrepancy_sa.analysis.scoring.fixing import Fixing, fixable_for_all
from discrepancy_sa.analysis.scoring.scores import score

TREES = {"oak": 0.0, "ash": 10.0, "elm": 40.0}


def scores_of(X, y, **options):
    found = []

    def watched(*arguments):
        found.append(score(*arguments))
        return found[0]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pipeline, "score", watched)
        dsa.analyze(X, y, **{"measure": "weighted", **options})
    return found[0]


@pytest.fixture(scope="module", params=[120, 520], ids=["kernel", "terms"])
def case(request):
    """A curve, a category, an input that acts only with the first, and an idle one."""
    rng, n = np.random.default_rng(0), request.param
    X = pd.DataFrame({"dose": rng.uniform(10, 20, n), "tree": rng.choice(list(TREES), n)})
    X = X.assign(wind=rng.uniform(-1, 1, n), idle=rng.random(n))
    y = 500 + X["dose"] ** 2 + X["tree"].map(TREES) + 9 * (X["dose"] - 15) * X["wind"]
    return X, y, scores_of(X, y)


def test_a_curve_is_the_mean_over_the_other_inputs(case):
    X, _, scores = case
    dose, tree = scores.curves[:2]
    assert (dose.values[0], dose.values[-1]) == (X["dose"].min(), X["dose"].max())
    assert 25 <= len(dose.values) <= 40
    trees, slope = X["tree"].map(TREES), 9 * X["wind"].mean()
    wanted = 500 + dose.values**2 + trees.mean() + slope * (dose.values - 15)
    assert dose.mean == pytest.approx(wanted, abs=0.1)
    rest = 500 + (X["dose"] ** 2).mean() + slope * (X["dose"].mean() - 15)
    level_of_run = scores.planes.inputs[1].values.astype(int)
    assert tree.values.tolist() == [0, 1, 2]
    assert tree.mean[level_of_run] == pytest.approx(rest + trees.to_numpy(), abs=0.1)
    assert pickle.loads(pickle.dumps(dose)).mean.tolist() == dose.mean.tolist()


def test_the_margin_allows_for_the_sample_of_a_partner(case):
    """The slope in wind is 9 times the mean of dose − 15, which is 0 but for the sample."""
    X, _, scores = case
    wind = scores.curves[2]
    standard_error = 9 * X["dose"].std() / np.sqrt(len(X)) * abs(wind.values - X["wind"].mean())
    assert wind.margin == pytest.approx(1.97 * standard_error, abs=0.05)


def test_adjusted_runs_keep_just_the_terms_that_hold_their_input(case):
    X, y, scores = case
    rows = np.arange(len(X))[::-2]
    adjusted, trees = scores.adjusted(rows), X["tree"].map(TREES)
    mean = 500 + (X["dose"] ** 2).mean() + trees.mean()
    mean += 9 * (X["dose"].mean() - 15) * X["wind"].mean()
    without_wind = y - 9 * (X["dose"] - 15) * (X["wind"] - X["wind"].mean())
    wanted = mean + np.c_[trees - trees.mean(), y - without_wind, np.zeros(len(X))]
    assert adjusted[:, 1:] == pytest.approx(wanted[rows], abs=0.5)


def test_only_the_idle_input_can_be_fixed(case):
    assert fixable_for_all([case[2].fixing]) == ["idle"]
    assert not case[2].is_poor_fit


def test_a_wild_run_has_no_adjusted_output_and_forbids_fixing():
    x = np.random.default_rng(0).random((40, 2))
    scores = scores_of(x, np.r_[1e9, x[1:, 0]])
    assert np.isnan(scores.adjusted(np.arange(3))[:, 0]).tolist() == [True, False, False]
    assert scores.curves[0].mean == pytest.approx(scores.curves[0].values, abs=1e-3)
    assert fixable_for_all([scores.fixing]) == []


@pytest.mark.parametrize(("n", "fixable"), [(29, []), (30, ["x2"])])
def test_an_exact_fit_to_few_runs_shows_no_input_to_be_idle(n, fixable):
    x = np.random.default_rng(0).random((n, 2))
    assert fixable_for_all([scores_of(x, x[:, 0]).fixing]) == fixable


def test_repeats_keep_their_own_noise():
    rng = np.random.default_rng(0)
    x, noise = rng.random((30, 2)).repeat(2, axis=0), np.tile([-0.1, 0.1], 30)
    scores = scores_of(x, x[:, 0] + noise)
    assert scores.adjusted(np.arange(60))[:, 0] == pytest.approx(x[:, 0] + noise, abs=1e-3)
    assert fixable_for_all([scores.fixing]) == []  # the noise is not known to be nobody's


@pytest.mark.parametrize("options", [{"measure": "peeled"}, {"dependent": True}])
def test_other_scores_have_none(options):
    x = np.random.default_rng(0).random((40, 2))
    scores = scores_of(x, x[:, 0], **options)
    assert (scores.curves, scores.adjusted, fixable_for_all([scores.fixing])) == ([], None, [])


def test_the_weakest_are_fixed_while_their_bounds_and_the_miss_allow():
    one = Fixing({"a": 0.9, "b": 0.004, "c": 0.001, "d": 0.003}, miss=0.003)
    other = Fixing({"a": 0.0, "b": 0.0, "c": 0.5, "d": 0.002}, miss=0.001)
    assert fixable_for_all([one]) == ["c", "d"]
    assert fixable_for_all([one, other]) == ["d", "b"]
    assert fixable_for_all([one, None]) == fixable_for_all([]) == []


@given(st.lists(st.lists(st.floats(0, 0.008), min_size=5, max_size=5), min_size=1, max_size=3))
def test_what_is_fixed_for_all_outputs_stays_within_the_limit_for_each(rows):
    outputs = [Fixing(dict(enumerate(bounds)), miss) for miss, *bounds in rows]
    fixed = fixable_for_all(outputs)
    assert all(one.miss + sum(one.bounds[k] for k in fixed) <= 0.01 + 1e-12 for one in outputs)


@pytest.mark.parametrize(
    "recode",
    [
        pd.get_dummies,
        lambda X: pd.get_dummies(X, drop_first=True, dtype=int),
        lambda X: pd.get_dummies(X).replace({False: "no", True: "yes"}).astype({"a": float}),
    ],
)
def test_flags_that_exclude_one_another_are_one_category(recode):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"tree": rng.choice(list(TREES), 50), "a": rng.random(50)})
    trees, flags = X["tree"].map(TREES), recode(X)
    flags = flags[flags.columns[::-1]]
    scores = scores_of(flags, trees + 50 * X["a"], groups={"tree": list(flags)[:-1]})
    share = trees.var() / (trees.var() + (50 * X["a"]).var())
    assert scores.values == pytest.approx([share, 1 - share], abs=1e-3)
    assert len(scores.fit.p_values) == len(scores.curves) == flags.shape[1]
    oak = scores.curves[0].mean - 50 * X["a"].mean()
    assert sorted(oak) == pytest.approx([0, trees[X["tree"] != "oak"].mean()], abs=0.01)
    assert "flags_as_category" in [note.kind for note in scores.notes]


def test_flags_that_overlap_stay_apart():
    x = np.random.default_rng(0).integers(2, size=(40, 3))
    scores = scores_of(x, x @ [1, 2, 3], groups={"both": ["x1", "x2"]})
    assert "flags_as_category" not in [note.kind for note in scores.notes]


@pytest.mark.parametrize(("on", "off"), [("ja", "nein"), (1, 2)])
def test_flags_whose_earlier_value_means_on(on, off):
    rng = np.random.default_rng(0)
    tree, a = pd.Series(rng.choice(list(TREES), 50)), rng.random(50)
    flags = pd.DataFrame({name: np.where(tree == name, on, off) for name in TREES})
    trees = tree.map(TREES)
    scores = scores_of(flags.assign(a=a), trees + 50 * a, groups={"tree": list(TREES)})
    share = trees.var(ddof=0) / (trees.var(ddof=0) + (50 * a).var())
    assert scores.values == pytest.approx([share, 1 - share], abs=1e-3)
    assert "flags_as_category" in [note.kind for note in scores.notes]
