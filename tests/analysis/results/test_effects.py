"""Effects, directions and what can be fixed, against closed forms and pandas."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import discrepancy_sa as dsa
from discrepancy_sa.analysis.results.excerpt import kept_rows
from discrepancy_sa.cli import main

SOIL = {"sand": 0.0, "peat": 2.0, "clay": 0.5}


def uniform(n, names, seed=0):
    names = names.split()
    return pd.DataFrame(np.random.default_rng(seed).random((n, len(names))), columns=names)


@pytest.fixture(scope="module")
def runs():
    X = uniform(300, "up down bowl p q idle")
    X["up"] = 10 + 10 * X["up"]
    X["soil"] = np.random.default_rng(1).choice(list(SOIL), len(X))
    together = 12 * (X["p"] - X["p"].mean()) * (X["q"] - X["q"].mean())
    y = 0.6 * X["up"] - 3 * X["down"] + 12 * (X["bowl"] - 0.5) ** 2 + X["soil"].map(SOIL)
    return X.assign(y=y + together)


@pytest.fixture(scope="module")
def fitted(runs):
    return dsa.analyze(runs, "y", measure="weighted", n_resamples=19)


@pytest.fixture(scope="module")
def sliced(runs):
    return dsa.analyze(runs, "y", n_resamples=199)


def curve(result, name):
    return result.effects.query("input == @name").infer_objects().set_index("value")["output"]


def test_slices_are_the_inputs_own_means_over_tenths_and_levels(runs, sliced):
    assert list(sliced.effects) == ["input", "value", "output"]
    tenths = runs.groupby(pd.qcut(runs["up"], 10), observed=True)
    wanted = runs["y"].mean() + 0.6 * (tenths["up"].mean() - runs["up"].mean())
    assert curve(sliced, "up").tolist() == pytest.approx(wanted.tolist(), abs=0.005)
    assert list(curve(sliced, "up").index) == tenths["up"].quantile(0.5, "lower").tolist()
    by_level = pd.Series(SOIL) + (runs["y"] - runs["soil"].map(SOIL)).mean()
    assert curve(sliced, "soil").to_dict() == pytest.approx(by_level.to_dict(), abs=0.005)


def test_a_fits_curve_is_the_models_in_the_users_units(runs, fitted):
    up = curve(fitted, "up")
    wanted = runs["y"].mean() + 0.6 * (up.index.to_numpy(float) - runs["up"].mean())
    assert up.to_numpy() == pytest.approx(wanted, abs=0.1)
    assert (up.index[0], up.index[-1]) == (runs["up"].min(), runs["up"].max())
    soil = curve(fitted, "soil")
    assert (soil - soil["sand"]).to_dict() == pytest.approx(SOIL, abs=0.02)


def test_directions(fitted, sliced):
    wanted = {"up": "rises", "down": "falls", "bowl": "both", "soil": "levels"}
    assert fitted.directions == wanted | {"p": None, "q": None}
    assert {name: way for name, way in sliced.directions.items() if way} == wanted
    assert set(sliced.directions) == {*sliced.standouts, *sliced.overlooked}


def test_the_table_and_the_verdict_say_them(fitted):
    row = next(line for line in str(fitted).splitlines() if line.startswith("down "))
    assert row.split()[-2] == "falls"
    assert float(row.split()[-1]) == pytest.approx(3, abs=0.1)
    low, high = curve(fitted, "up").iloc[[0, -1]]
    assert f"y rises from {low:.1f} to {high:.1f} as up goes from 10 to 20." in fitted.summary


@settings(max_examples=15)
@given(st.integers(0, 99), st.sampled_from([1e-150, 1, -3e150]), st.sampled_from([0, 1e6]))
def test_a_direction_follows_the_sign_in_any_unit(seed, unit, offset):
    X = uniform(100, "a b", seed)
    result = dsa.analyze(X, unit * (offset + X["a"] + 0.1 * X["b"]))
    assert result.directions["a"] == ("rises" if unit > 0 else "falls")
    assert f"y {result.directions['a']} from" in result.summary


@pytest.mark.parametrize("repeats", [1, 8])
def test_an_idle_input_seldom_gets_a_direction_also_where_runs_share_their_noise(repeats):
    told = 0
    for seed in range(40):
        X = uniform(60, "a b c noise", seed)
        X = X.loc[X.index.repeat(repeats)]
        told += len(dsa.analyze(X, "noise").directions)
    assert told <= 3


def test_half_a_valley_is_not_called_one_way():
    rng, a = np.random.default_rng(0), np.linspace(0, 1, 300)
    y = np.abs(a - 0.5) + np.where(a < 0.1, 3.0, 0.01) * rng.normal(size=300)
    y[a < 0.1] += 0.45 - y[a < 0.1].mean()
    order = rng.permutation(300)
    assert dsa.analyze(a[order, None], y[order]).directions.get("x1") in (None, "both")


def test_a_design_without_a_verdict_gets_no_direction():
    X = np.random.default_rng(0).normal(size=(200, 3)).cumsum(axis=0)
    result = dsa.analyze(X, X[:, 0], measure="weighted")
    assert (result.design.kind, result.directions, result.fixable) == ("chain", {}, [])


@pytest.mark.parametrize("n", [400, 12_000])  # a result keeps all the runs of the first only
def test_rates_of_a_yes_or_no_output(n):
    X = uniform(n, "air b")
    passed = (X["air"] + X["b"] / 2 < 0.4).rename("passed")
    result = dsa.analyze(X, passed)
    rate = passed[X["air"].rank() <= n / 10].mean()
    assert curve(result, "air").iloc[0] == pytest.approx(rate)
    wanted = f"in {rate:.0%} of the runs with the lowest air, against {passed.mean():.0%} of all"
    assert f"passed is true {wanted}" in result.summary
    panel = result.plot().axes[1]
    assert panel.lines[-1].get_ydata() == pytest.approx(curve(result, "air").to_numpy())
    assert panel.get_ylim()[0] <= 0


def test_dates_and_unused_inputs_keep_their_meaning():
    X = uniform(200, "a depth").assign(day=pd.Timestamp("2030") + pd.Timedelta(days=1))
    X["day"] += pd.to_timedelta(np.random.default_rng(1).integers(0, 3, 200), "D")
    X["dug"] = X["a"] > 0.5
    X["depth"] = X["depth"].where(X["dug"])
    y = X["depth"].fillna(0) + X["day"].dt.day
    result = dsa.analyze(X, y)
    wanted = {day: day.day + X["depth"].fillna(0).mean() for day in X["day"]}
    assert curve(result, "day").to_dict() == pytest.approx(wanted, abs=1e-4)
    assert result.swings["depth"] == pytest.approx(0.9, abs=0.05)
    assert curve(result, "depth").mean() == pytest.approx(y[X["dug"]].mean(), abs=0.03)


def test_the_points_of_a_fit_lie_about_its_curve_on_one_scale(fitted):
    panels = fitted.plot().axes[1:]
    assert panels[0].get_title() == "1. up"
    x, y = panels[0].collections[0].get_offsets().T
    assert y.data == pytest.approx(np.interp(x, *panels[0].lines[0].get_data()), abs=0.1)
    assert len({panel.get_ylim() for panel in panels}) == 1


def test_what_can_be_fixed(runs, fitted, sliced):
    assert (fitted.fixable, sliced.fixable) == (["idle"], [])
    assert "idle can be fixed at one value" in fitted.summary
    again = pickle.loads(pickle.dumps(fitted))
    assert (again.fixable, again.directions) == (fitted.fixable, fitted.directions)


def test_over_many_outputs_only_what_none_of_them_needs():
    X = uniform(80, "a b c")
    overview = dsa.analyze_outputs(X, {"u": X["a"], "v": X["b"]}, measure="weighted")
    assert (sorted(overview["u"].fixable), overview.fixable) == (["b", "c"], ["c"])
    assert "c can be fixed" in overview.summary


def test_nothing_is_fixable_among_dependent_inputs_or_where_it_makes_runs_fail():
    X = uniform(100, "a b c")
    twins = X.assign(b=X["a"] + X["b"] / 2)
    y = X["a"].rename("y")
    assert dsa.analyze(twins, y, measure="weighted").fixable == []
    assert dsa.analyze(X, y, measure="weighted", dependent=True).fixable == []
    y = y.where(X["c"] < 0.7)
    assert dsa.analyze(X, y, measure="weighted", drop_missing=True).fixable == []


def test_the_command_gives_all_of_it(tmp_path, capsys):
    X = uniform(80, "a b idle")
    X.assign(y=2 * X["a"] - X["b"]).to_csv(path := tmp_path / "runs.csv", index=False)
    words = [str(path), "--output=y", "--measure=weighted", "--resamples=19"]
    main([*words, "--format=json"])
    (result,) = json.loads(capsys.readouterr().out)["results"]
    assert (result["directions"], result["fixable"]) == ({"a": "rises", "b": "falls"}, ["idle"])
    assert list(result["effects"][0]) == ["input", "value", "output"]
    main([*words, "--format=csv"])
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="input")
    assert list(table)[-5:] == ["score_low", "score_high", "direction", "swing", "fixable"]
    assert table["swing"]["a"] == pytest.approx(2 * np.ptp(X["a"]), abs=0.01)
    assert table["fixable"].tolist() == [False, False, True]


def test_durations_stay_durations():
    X = uniform(100, "a").assign(wait=pd.to_timedelta(np.arange(100) % 4, "h"))
    result = dsa.analyze(X, X["wait"].dt.seconds + X["a"])
    assert "as wait goes from 00:00:00 to 03:00:00" in result.summary
    assert result.plot(max_panels=1).axes


def test_a_large_table_is_judged_by_all_its_runs_as_they_were():
    X = uniform(30_000, "a b")
    y = (X["a"] > 0.7).to_numpy(float, copy=True)
    y[np.setdiff1d(np.arange(100), kept_rows(len(y)))[:2]] = 500
    results = [dsa.analyze(X, y) for _ in range(2)]
    assert "rises from" in results[0].summary  # and not as a rate
    y[y == 500] = 0
    assert results[1].workings.effects().mean_output == pytest.approx(y[kept_rows(len(y))].mean())


def test_an_output_that_was_skipped_may_need_any_input():
    X = uniform(60, "a b")
    outputs = {"u": X["a"], "rare": X["b"].where(X.index < 3)}
    overview = dsa.analyze_outputs(X, outputs, measure="weighted", drop_missing=True)
    assert (overview["u"].fixable, overview.fixable) == (["b"], [])


def test_a_constant_is_not_called_unsafe_to_fix():
    X = uniform(100, "a").assign(g=9.81)
    assert "fix" not in dsa.analyze(X, 2 * X["a"], n_resamples=19).summary


def test_a_fit_that_goes_far_beyond_the_runs_states_no_direction():
    X = uniform(100, "a b")
    X["b"] = X["a"] + X["b"] / 2
    result = dsa.analyze(X, X["b"] - X["a"], measure="weighted", n_resamples=19)
    assert "times as much as the runs do" in " ".join(result.notes)
    assert result.directions == {"a": None, "b": None}
    assert "On average" not in result.summary


def test_an_exact_fit_finds_no_direction_in_a_pure_interaction():
    ranges = dict.fromkeys(["x1", "x2", "x3"], (0, 1))
    X = dsa.draw_inputs(ranges, 400, method="random")
    y = dsa.models.ishigami(X.to_numpy())
    result = dsa.analyze(X, y, measure="weighted", distributions=ranges, n_resamples=19)
    assert result.directions == {"x1": "both", "x2": "both", "x3": None}
    assert "where x1 is 0.2" in result.summary
