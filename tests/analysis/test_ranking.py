"""Tables that break other tools. a and b are uniform, and y = a + 0.3b unless stated."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc, rankdata

import discrepancy_sa as dsa
from discrepancy_sa.measures import MEASURES

N = 2_000
# The weighted measure is slower and reads values, not ranks; test_weighted.py has its cases.
ON_RANKS = [name for name in MEASURES if not MEASURES[name].shares]
every_measure = pytest.mark.parametrize("measure", ON_RANKS)
both_scales = pytest.mark.parametrize("scale", ["rank", "minmax"])


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def X(rng):
    return pd.DataFrame(rng.random((N, 3)), columns=["a", "b", "noise"])


@pytest.fixture
def y(X):
    return X["a"] + 0.3 * X["b"]


def scores(X, y, **options):
    return dsa.analyze(X, y, **options).table["score"]


def notes(X, y, **options):
    return " ".join(dsa.analyze(X, y, **options).notes)


def test_the_table_keeps_the_order_given(X, y):
    table = dsa.analyze(X[["noise", "a", "b"]], y).table
    assert list(table.columns) == ["score", "rank"]
    assert table["rank"].to_dict() == {"noise": 3, "a": 1, "b": 2}
    assert list(table.index) == ["noise", "a", "b"]


def test_scores_are_scipys_discrepancy_of_the_plane(X, y):
    planes = {
        "rank": lambda v: (rankdata(v) - 0.5) / N,
        "minmax": lambda v: (v - v.min()) / (v.max() - v.min()),
    }
    for scale, to_unit in planes.items():
        wanted = [qmc.discrepancy(np.c_[to_unit(X[k]), to_unit(y)], method="WD") for k in X]
        found = scores(X, y, measure="wraparound", scale=scale)
        assert found.to_numpy() == pytest.approx(wanted, abs=1e-11)


def test_on_ranks_some_measures_are_multiples_of_one_another(X, y):
    gaps = dsa.compare(X, y).diff().dropna()
    for name in ("star", "modified", "centered"):
        assert (16 * gaps[name]).to_numpy() == pytest.approx(gaps["symmetric"], abs=1e-12)
    assert (4 * gaps["l2"]).to_numpy() == pytest.approx(gaps["wraparound"], abs=1e-12)


def test_every_form_of_table_gives_the_same_scores(X, y):
    wanted = scores(X, y).tolist()
    forms = [X.to_numpy(), np.asfortranarray(X), X.to_numpy().tolist(), X.to_dict("list")]
    forms += [X.astype(object), X.astype("Float64"), X.to_records(index=False)]
    for form in forms:
        assert scores(form, y.to_numpy()[:, None]).tolist() == wanted
    assert scores(X.assign(y=y), "y").tolist() == wanted
    assert scores(X.assign(y=y), y.rename("y")).tolist() == wanted


def test_compare_is_analyze_under_each_measure(X, y):
    table = dsa.compare(X, y, measures=list(MEASURES))
    for measure in MEASURES:
        assert table[measure].tolist() == scores(X, y, measure=measure).tolist()


@every_measure
@pytest.mark.parametrize("levels", [2, 5])
def test_an_unrelated_discrete_column_is_noise(X, y, rng, measure, levels):
    X["flag"] = rng.integers(levels, size=N)
    result = dsa.analyze(X, y, measure=measure, n_resamples=199)
    assert result.table["rank"][["a", "b"]].tolist() == [1, 2]
    # Within the range of pure noise. How often it is in the tail is in test_resampling.py.
    assert result.table["p_value"]["flag"] > 1 / 200


@every_measure
def test_a_flag_is_noise_on_the_minmax_scale_too(X, y, rng, measure):
    result = dsa.analyze(X.assign(flag=rng.random(N) < 0.5), y, measure=measure, scale="minmax")
    score = result.table["score"]
    assert result.table["rank"]["a"] == 1
    assert abs(score["flag"] - score["noise"]) < 0.1 * (score["a"] - score["noise"])


@every_measure
@pytest.mark.parametrize("levels", [3, 60])
def test_text_is_found_when_it_matters_and_only_then(X, y, rng, measure, levels):
    real, idle = rng.integers(levels, size=(2, N))
    y = y + 0.6 * rng.permutation(np.linspace(0, 1, levels))[real]
    X = X.assign(real=[f"level {k}" for k in real], idle=[f"level {k}" for k in idle])
    result = dsa.analyze(X, y, measure=measure, n_resamples=39)
    assert result.table["rank"][["a", "real"]].tolist() == [1, 2]
    assert "real" in result.standouts
    assert "idle" not in result.standouts

    names = {f"level {k}": f"name {j}" for k, j in enumerate(rng.permutation(levels))}
    renamed = X.assign(real=X["real"].map(names), idle=X["idle"].map(names).astype("category"))
    assert dsa.analyze(renamed, y, measure=measure, n_resamples=39).table.equals(result.table)


@every_measure
def test_skewed_and_huge_inputs_score_as_tame_ones(X, y, measure):
    wild = X.assign(b=np.exp(40 * X["b"]), noise=(X["noise"] - 0.5) * 1e308)
    assert scores(wild, y, measure=measure).equals(scores(X, y, measure=measure))


@every_measure
def test_one_huge_output_changes_no_rank(X, y, measure):
    spiked = y.mask(y.index == 5, 1e10)
    assert dsa.analyze(X, spiked, measure=measure).table["rank"].tolist() == [1, 2, 3]


def test_minmax_warns_of_what_it_cannot_handle(X, y):
    assert notes(X, y, scale="minmax") == ""
    assert "'noise'. Use scale='rank'" in notes(X.assign(noise=X["noise"] ** 4), y, scale="minmax")
    assert "extreme outputs" in notes(X, y.mask(y.index == 5, 1e10), scale="minmax")
    huge = X.assign(a=(2 * X["a"] - 1) * 1.7e308)
    found, wanted = (scores(table, y, scale="minmax").to_numpy() for table in (huge, X))
    assert found == pytest.approx(wanted)


@every_measure
@both_scales
@pytest.mark.parametrize("kind", ["mostly zero", "yes/no"])
def test_ties_in_y_and_the_order_of_rows(X, y, rng, measure, scale, kind):
    y = (
        (y - 0.9).clip(lower=0)
        if kind == "mostly zero"
        else (y > 0.65).map({True: "yes", False: "no"})
    )
    # One table in twenty has a false alarm. The next test counts them.
    X = X.assign(text=rng.choice(list("pqrs"), N), flag=rng.integers(2, size=N))
    options = {"measure": measure, "scale": scale}
    wanted = scores(X, y, **options)
    for rows in (np.argsort(y.to_numpy(), kind="stable"), np.argsort(X["noise"].to_numpy())):
        found = scores(X.iloc[rows], y.iloc[rows], **options)
        assert found.to_numpy() == pytest.approx(wanted, rel=1e-9, abs=1e-15)
    if scale == "rank":
        standouts = dsa.analyze(X.iloc[rows], y.iloc[rows], n_resamples=39, **options).standouts
        assert standouts[0] == "a"
        assert set(standouts) <= {"a", "b"}


@pytest.mark.parametrize("measure", ["symmetric", "wraparound"])
def test_idle_inputs_stand_out_at_the_stated_rate_if_y_is_mostly_zero(rng, measure):
    alarms = 0
    for _ in range(100):
        X = pd.DataFrame(rng.random((200, 2)), columns=["a", "noise"])
        X = X.assign(flag=rng.integers(2, size=200), text=rng.choice(list("pqrs"), 200))
        result = dsa.analyze(X, (X["a"] - 0.75).clip(lower=0), measure=measure, n_resamples=19)
        alarms += result.standouts != ["a"]
    assert alarms <= 10


@given(st.integers(0, 10_000), st.sampled_from([m for m in ON_RANKS if m != "peeled"]))
def test_row_order_changes_no_bit_of_a_table_full_of_ties(seed, measure):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(4, size=(40, 3)), columns=["a", "b", "y"])
    table["text"] = rng.choice(list("pqr"), 40)
    shuffled = table.sample(frac=1, random_state=seed)
    assert scores(shuffled, "y", measure=measure).equals(scores(table, "y", measure=measure))


@every_measure
def test_the_same_call_twice_and_on_any_threads(rng, measure):
    X = rng.integers(50, size=(5_000, 3))
    y = X[:, 0] + rng.integers(9, size=5_000)
    one, two = (dsa.analyze(X, y, measure=measure, n_resamples=3, n_jobs=n) for n in (1, 2))
    assert one.table.equals(two.table)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_failed_runs(X, y, bad):
    X.loc[[3, 17], "b"] = bad
    y[40] = bad
    with pytest.raises(ValueError, match=r"1 in 'y' \(row 40\).*2 in 'b' .*3 and 17.*drop_missing"):
        dsa.analyze(X, y)
    result = dsa.analyze(X, y, drop_missing=True)
    assert (result.n_runs, result.n_dropped) == (N - 3, 3)
    assert "Dropped 3 of 2,000 runs" in str(result)
    assert result.table["score"].equals(scores(X.drop([3, 17, 40]), y.drop([3, 17, 40])))


@pytest.mark.parametrize(
    "constant",
    [
        lambda a: 0 * a + 4,
        lambda a: np.sin(a) ** 2 + np.cos(a) ** 2,
        lambda a: np.sin(a) ** 2 + np.cos(a) ** 2 - 1,
        lambda a: np.sin(a.astype("f4")) ** 2 + np.cos(a.astype("f4")) ** 2,
        lambda a: (np.sin(a) ** 2 + np.cos(a) ** 2) * 1e20,
    ],
)
def test_constants(X, y, constant):
    with pytest.raises(ValueError, match="is constant"):
        dsa.analyze(X, constant(X["a"]))
    X.insert(0, "fixed", constant(X["a"]))
    for measure in ON_RANKS:
        result = dsa.analyze(X, y, measure=measure, n_resamples=2)
        assert result.table.loc["fixed"].tolist() == [0, 4, 1, 4, 4]
        assert "Constant, so ranked last: 'fixed'." in result.notes


@pytest.mark.parametrize(("offset", "factor"), [(0, 1e-30), (0, 1e-15), (1e9, 1), (0, 1e300)])
def test_small_or_offset_variation_is_not_constant(X, y, offset, factor):
    assert dsa.analyze(X, offset + factor * y).table["rank"].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("k", np.arange(N)),
        ("k", np.arange(N)[::-1] + 101.0),
        ("Run ID", np.arange(N) * 7),
        ("sim_no", np.arange(N).clip(5)),
        ("file", [f"out_{k}.dat" for k in range(N)]),
        ("started", pd.date_range("2020-01-01", periods=N, freq="7s")),
        ("blank", np.nan),
        ("blank", None),
        ("blank", " "),
    ],
)
def test_ids_and_empty_columns_are_left_out_with_a_note(X, y, name, column):
    result = dsa.analyze(X.assign(**{name: column}), y)
    assert result.table["score"].equals(scores(X, y))
    assert result.notes[0].startswith("Left out")
    assert repr(name) in result.notes[0]


def test_doubtful_ids_are_noted_and_real_inputs_kept(X, y, rng):
    gaps = np.sort(rng.choice(N + 50, N, replace=False))
    assert "perhaps a run number or ID: 'k'" in notes(X.assign(k=gaps), y)
    real = X.assign(ID=rng.random(N), case=rng.integers(3, size=N), count=rng.integers(999, size=N))
    assert notes(real, y) == ""
    assert scores(X.rank(), y).equals(scores(X, y))
    assert list(scores(X.assign(run=range(N)), y, inputs=["run", "a"]).index) == ["run", "a"]


def test_correlated_inputs_are_noted(X, y, rng):
    assert notes(X, y) == ""
    twins = X.assign(twin=-X["a"] + 0.1 * rng.random(N), band=pd.cut(X["b"], 4).astype(str))
    found = notes(twins.assign(copy=twins["band"] + "!"), y)
    for words in ("share credit", "'a' with 'twin'", "'b' with 'band'", "'band' with 'copy'"):
        assert words in found


@every_measure
def test_more_inputs_than_runs(rng, measure):
    X = rng.random((60, 300))
    result = dsa.analyze(X, X[:, 41] + 0.1 * X[:, 0], measure=measure)
    assert result.table["rank"]["x42"] == 1
    assert result.notes == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda X, y: (X[:5], y[:5]), "too few runs: 5"),
        (lambda X, y: (X, y[1:]), "2,000 rows and y has 1,999"),
        (lambda X, y: (X, y[::-1]), "different indexes"),
        (lambda X, y: (y, X), "swapped"),
        (lambda X, y: (X.to_numpy().T, y), "transposed"),
        (lambda X, y: (X, X), "one at a time"),
        (lambda X, y: (X, "nois"), "did you mean 'noise'"),
        (lambda X, y: (X.set_axis(["a", "a", "b"], axis=1), y), "named 'a'"),
        (lambda X, y: (X.astype(object).assign(b=[*X["b"][1:], "oops"]), y), "row 1999 has 'oops'"),
        (lambda X, y: (X, pd.cut(y, 3).astype(str)), "holds text"),
        (lambda X, y: (X * 1j, y), "complex"),
        (lambda X, y: (X * 0, y), "no input that varies"),
        (lambda X, y: (X, None), "one row per run"),
        (lambda X, y: (np.ma.masked_less(X.to_numpy(), 0.01), y), "missing"),
    ],
)
def test_errors_name_their_cause(X, y, call, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.analyze(*call(X, y))


def test_a_result_stands_alone(X, y):
    values = X.to_numpy(copy=True)
    result = dsa.analyze(values, y)
    assert (values == X.to_numpy()).all()
    values[:, 1] = values[:, 0]
    assert pickle.loads(pickle.dumps(result)).notes == []
