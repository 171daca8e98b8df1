"""Intervals, dependent inputs and pairs, as `analyze`, `interactions` and the command give them."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.cli import main


def weighted(X, y, **options):
    return dsa.analyze(X, y, measure="weighted", **options)


@pytest.fixture
def runs():
    """y = a − b + c, where a and b have the correlation 0.7."""
    covariance = [[1, 0.7, 0], [0.7, 1, 0], [0, 0, 1]]
    z = np.random.default_rng(0).multivariate_normal([0, 0, 0], covariance, 400)
    return pd.DataFrame(z, columns=list("abc")).assign(y=z @ [1, -1, 1])


def test_intervals_hold_the_truth_and_say_what_would_narrow_them():
    x = np.random.default_rng(0).random((100, 3))
    y, truth = x @ [1.1, 1, 0], np.array([1.21, 1, 0]) / 2.21
    alone = weighted(x, y, n_resamples=19)
    given = weighted(x, y, distributions={"x1": (0, 1), "x2": (0, 1)})
    for table in (alone.table, given.table):
        assert list(table)[-2:] == ["score_low", "score_high"]
        assert ((table["score_low"] <= truth) & (truth <= table["score_high"])).all()
    assert "too wide to put" in alone.notes[-1]
    assert "distributions='uniform'" in alone.notes[-1]
    assert "too wide" not in str(given)
    assert "95% interval" in str(given)


def test_uniform_narrows_the_intervals_but_allows_for_its_bounds():
    x = np.random.default_rng(0).random((120, 2))
    y, widths = x @ [2, 1], []
    for given in ({"x1": (0, 1), "x2": (0, 1)}, "uniform", None):
        _, _, _, _, low, high = weighted(x, y, distributions=given).table.loc["x1"]
        assert low <= 0.8 <= high
        widths.append(high - low)
    assert 5 * widths[0] < widths[1] < widths[2] / 2


def test_uniform_is_not_suggested_for_uneven_inputs():
    x = np.random.default_rng(0).lognormal(size=(40, 2))
    note = weighted(x, x @ (1 / x.std(axis=0))).notes[-1]
    assert "the distributions in distributions=." in note


@pytest.mark.parametrize(("n_shapes", "seed"), [(12, 0), (32, 1)])
def test_an_input_crossed_with_few_shapes_keeps_its_total(n_shapes, seed):
    rng, size = np.random.default_rng(seed), np.arange(float(n_shapes))
    shapes = pd.DataFrame({"area": size, "volume": size**2, "wall": rng.permutation(n_shapes) // 2})
    shapes["tall"] = size < n_shapes / 2
    X = shapes.merge(pd.DataFrame(np.ndindex(4, 4), columns=["glazing", "side"]), how="cross")
    y = 9 * X["tall"] + 3 * rng.normal(size=n_shapes).repeat(16) + 1.5 * X["glazing"]
    result = weighted(X, y, dependent=True, groups={"shape": list(shapes)})
    own = (1.5 * X["glazing"]).var() / y.var()
    assert result.table["score"]["glazing"] * result.predicted == pytest.approx(own, abs=0.02)
    assert (result.predicted > 0.99) == ("only 12 settings" in str(result)) == (n_shapes == 12)


def test_dependent_shares_of_a_group(runs):
    options = {"groups": {"ab": ["a", "b"]}, "n_resamples": 19}
    assert "set dependent=True" in " ".join(weighted(runs[:60], "y", **options).notes)
    result = weighted(runs, "y", dependent=True, **options)
    assert result.table["shapley"].to_dict() == pytest.approx({"ab": 0.375, "c": 0.625}, abs=0.05)
    assert result.table["rank"].to_dict() == {"ab": 2, "c": 1}
    assert result.table[["p_value", "score_low", "score_high"]].isna().all(axis=None)
    assert (result.standouts, result.test) == ([], [])
    assert "no interval and no verdict" in result.summary
    assert "nan" not in str(result)
    assert "Shapley" in result.plot().axes[0].get_xlabel()


def test_dependent_inputs_are_ranked_by_shapleys_share(runs):
    runs = runs.assign(b=2 * runs["a"], y=3 * runs["a"] + runs["c"])
    table = weighted(runs, "y", dependent=True).table
    assert table["score"].idxmax() == "c"
    assert table["rank"]["c"] == 3
    overview = dsa.analyze_outputs(runs, ["y"], measure="weighted", dependent=True, n_resamples=19)
    assert overview.summary.startswith("No input clearly leads")  # a and b are tied


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"dependent": True, "measure": "symmetric"}, "measure='weighted'"),
        ({"dependent": True, "distributions": {"a": (-9, 9)}}, "only one of them"),
        ({"groups": {"g": 1}}, "groups must map names to lists"),
        ({"groups": {"g": [["a"]]}}, "groups must map names to lists"),
        ({"distributions": np.array([[0, 1], [0, 1]])}, "distributions must map"),
    ],
)
def test_bad_options(runs, options, cause):
    with pytest.raises(ValueError, match=cause):
        dsa.analyze(runs, "y", **{"measure": "weighted", **options})


def test_the_command(runs, tmp_path, capsys):
    runs[:100].to_csv(path := tmp_path / "runs.csv", index=False)
    line = [str(path), "--output=y", "--measure=weighted"]
    main([*line, "--format=csv"])
    out, err = capsys.readouterr()
    assert "shapley,output,score_low,score_high" in ",".join(pd.read_csv(io.StringIO(out)))
    assert "set --dependent." in err
    main([*line, "--dependent", "--format=json"])
    (result,) = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["results"]
    assert result["dependent"]
    assert sum(row["shapley"] for row in result["inputs"]) == pytest.approx(1)


def test_an_input_with_a_distribution_is_no_id():
    ranges = {"seed": range(32), "b": (0, 1)}
    runs = dsa.run_model(lambda seed, b: seed + b, ranges, 32)
    assert weighted(runs, "y", distributions=ranges).table["rank"]["seed"] == 1


def test_a_range_on_a_flag_is_noted():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"a": rng.random(80), "flag": rng.integers(2, size=80)})
    result = weighted(X, X @ [1, 1], distributions={"flag": (0, 1)})
    assert "Taken as continuous, though the runs have only a few values: 'flag'" in str(result)


def test_pairs_by_the_weighted_measure():
    x = dsa.samplers.sample(200, 3, method="random")
    quick, fitted = (
        dsa.interactions(x, dsa.models.ishigami(x), measure=name) for name in ("peeled", "weighted")
    )
    assert fitted.matrix.loc["x1", "x3"] == pytest.approx(0.2437, abs=0.04)
    assert fitted.summary == "Acting together: x1 with x3."
    assert "run low" in quick.summary
    with pytest.raises(ValueError, match="unknown measure 'star'"):
        dsa.interactions(x, x[:, 0], measure="star")
