"""The weighted measure, against exact indices and on tables that mislead a fit."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from threadpoolctl import threadpool_info

import discrepancy_sa as dsa
from benchmarks import designs
from discrepancy_sa.cli import main
from discrepancy_sa.fitted.weighted import fitting, learning
from discrepancy_sa.fitted.weighted.bases import Law
from discrepancy_sa.fitted.weighted.shares import fit_shares
from discrepancy_sa.measures.planes import Axis, Planes

SHARES = ["score", "first_order", "shapley"]
both_fits = pytest.mark.parametrize("n", [165, 510])  # the exact kernel, and its leading terms


def weighted(X, y, **options):
    return dsa.analyze(X, y, measure="weighted", **options)


def uniform(n, d, seed=0):
    return np.random.default_rng(seed).random((n, d))


def planes_of(x, y, categorical=()):
    return Planes([Axis(1.0 * c, None, k in categorical) for k, c in enumerate(x.T)], Axis(1.0 * y))


def unit_ranges(d):
    return {f"x{k + 1}": (0, 1) for k in range(d)}


@pytest.mark.parametrize("n", [200, 600])
def test_ishigamis_exact_shares(n):
    x = uniform(n, 4)
    table = weighted(x, dsa.models.ishigami(x), distributions=unit_ranges(4)).table
    parts = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225])
    one, two, pair = parts / parts.sum()
    wanted = [[one + pair, two, pair, 0], [one, two, 0, 0], [one + pair / 2, two, pair / 2, 0]]
    assert pytest.approx(np.array(wanted), abs=0.002) == table[SHARES].to_numpy().T
    assert table["shapley"].sum() == pytest.approx(1)


def test_sobol_gs_exact_shares():
    x, a = uniform(1_000, 6), np.array([0, 1, 4.5, 9, 99, 99])
    y = ((np.abs(4 * x - 2) + a) / (1 + a)).prod(axis=1)
    table, parts = weighted(x, y, distributions=unit_ranges(6)).table, 1 / (3 * (1 + a) ** 2)
    whole = (1 + parts).prod() - 1
    assert table["first_order"].to_numpy() == pytest.approx(parts / whole, abs=0.005)
    totals = parts * (whole + 1) / (1 + parts) / whole
    assert table["score"].to_numpy() == pytest.approx(totals, abs=0.005)


@both_fits
def test_a_groups_total_is_not_the_sum_of_its_inputs(n):
    x = uniform(n, 4)
    y = 12 * (x[:, 0] - 0.5) * (x[:, 1] - 0.5) + 12**0.5 * x[:, 2]  # two terms of variance 1
    options = {"groups": {"pair": ["x1", "x2"]}, "distributions": unit_ranges(4)}
    result = weighted(x, y, n_resamples=39, **options)
    assert result.table["score"].to_dict() == pytest.approx(
        {"pair": 0.5, "x3": 0.5, "x4": 0}, abs=1e-3
    )
    assert sorted(result.standouts) == ["pair", "x3"]
    assert "Shapley" in str(result)
    assert "pair" in [label.get_text() for label in result.plot().axes[0].get_yticklabels()]


def test_shares_follow_the_given_distributions_and_not_the_sample():
    rng, law = np.random.default_rng(0), stats.lognorm(0.5)
    X = pd.DataFrame({"rate": law.rvs(100, rng), "dose": 10 * rng.beta(0.5, 0.5, 100)})
    found = weighted(X, X @ [4, 1], distributions={"rate": law, "dose": (0, 10)})
    share = 16 * law.var() / (16 * law.var() + 100 / 12)
    assert found.table["score"]["rate"] == pytest.approx(share, abs=1e-3)


@pytest.mark.parametrize("n", [120, 520])
def test_discrete_laws_give_the_exact_shares(n):
    """A category, a flag and a number with four values, none of them sampled by its law."""
    values = [np.arange(3.0), np.arange(2.0), np.array([1.0, 2, 5, 50])]
    weights = [np.array(w) for w in ([0.7, 0.1, 0.2], [0.9, 0.1], [0.4, 0.3, 0.2, 0.1])]

    def model(kind, flag, size):
        return np.array([1, -2, 0.5])[kind.astype(int)] * (1 + flag) + np.log(size)

    grid = model(*np.meshgrid(*values, indexing="ij"))
    chances = np.einsum("i,j,k", *weights)
    variance = np.sum(chances * (grid - np.sum(chances * grid)) ** 2)
    means = [np.average(grid, k, weights[k], keepdims=True) for k in range(3)]
    wanted = [np.sum(chances * (grid - mean) ** 2) / variance for mean in means]

    rng = np.random.default_rng(0)
    x = np.column_stack([*(rng.choice(v, n) for v in values), rng.random(n)])
    laws = dict(enumerate(map(Law, values, weights)))
    found = fit_shares(planes_of(x, model(*x.T[:3]), categorical=[0]), laws=laws)
    assert found.total == pytest.approx([*wanted, 0], abs=1e-3)


@pytest.mark.parametrize("weights", [[0.5, 0.5, 0, 0], [0.25] * 4])
def test_a_law_must_have_the_levels_of_the_runs(weights):
    x = np.arange(30)[:, None] % 3
    with pytest.raises(ValueError, match="each level that the runs have"):
        fit_shares(planes_of(x, x[:, 0], [0]), laws={0: Law(np.arange(4.0), np.array(weights))})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measure": "peeled", "groups": {"g": ["x1"]}}, "measure='weighted'"),
        ({"measure": "star", "distributions": {"x1": (0, 1)}}, "measure='weighted'"),
        ({"groups": {"g": ["x1", "x9"]}}, "unknown input 'x9'"),
        ({"groups": {"g": ["x1"], "h": ["x1", "x2"]}}, "one group only"),
        ({"groups": {"x3": ["x1", "x2"]}}, "rename"),
        ({"groups": ["x1", "x2"]}, "must map"),
        ({"distributions": {"x1": (0, 0.5)}}, "allows only 0 to 0.5, but the runs go"),
        ({"distributions": {"x1": (0, 10)}}, "where there is no run"),
        ({"distributions": {"x1": "normal"}}, "must be like"),
    ],
)
def test_bad_groups_and_distributions(options, cause):
    x = uniform(60, 3)
    with pytest.raises(ValueError, match=cause):
        dsa.analyze(x, x[:, 0], **{"measure": "weighted", **options})


def with_outliers(y, rng):
    return y + (rng.random(len(y)) < 0.02) * rng.choice([-3, 3], len(y))


HARD_OUTPUTS = {
    "noise": lambda a, b, rng: 3 * a + b + rng.normal(0, 0.6, len(a)),
    "a jump": lambda a, b, rng: 2 * (a > 0.4) + b,
    "fast waves": lambda a, b, rng: np.sin(12 * np.pi * a) + b,
    "outliers": lambda a, b, rng: with_outliers(3 * a + b, rng),
    "one wild run": lambda a, b, rng: np.r_[1e10, (3 * a + b)[1:]],
    "yes or no": lambda a, b, rng: np.where(3 * a + b > 2, "yes", "no"),
}
HARD_INPUTS = {
    "skewed": lambda u: np.exp(2 * stats.norm.ppf(u)),
    "heavy tails": stats.cauchy.ppf,
    "flags": lambda u: u > 0.6,
    "categories": lambda u: np.array(list("qwertyui"))[(8 * u).astype(int)],
}


@both_fits
@pytest.mark.parametrize("case", [*HARD_OUTPUTS, *HARD_INPUTS])
def test_idle_inputs_get_no_share_on_hard_tables(case, n):
    x, rng = uniform(n, 5), np.random.default_rng(1)
    y = HARD_OUTPUTS.get(case, lambda a, b, rng: 3 * a + b)(x[:, 0], x[:, 1], rng)
    X = pd.DataFrame(x).add_prefix("x").apply(HARD_INPUTS.get(case, np.asarray))
    result = weighted(X, y, n_resamples=39)
    assert result.table["rank"].tolist()[:2] == [1, 2]
    assert result.table["score"][2:].max() < 0.02
    assert result.standouts[0] == "x0"
    assert set(result.standouts) <= {"x0", "x1"}


@both_fits
def test_the_result_says_how_far_to_trust_the_fit(n):
    x, noise = uniform(n, 3), np.random.default_rng(1).normal(size=n)
    exact, noisy = (weighted(x, 12**0.5 * x[:, 0] + size * noise) for size in (0, 1.5))
    assert exact.predicted > 0.9999
    assert len(exact.notes) == 1
    assert "The shares divide up that part" in exact.notes[0]
    assert noisy.predicted == pytest.approx(1 / 3.25, abs=0.2)  # from as few as 85 runs
    assert "The fit is poor" in noisy.notes[0]
    x[:, 2] = x[:, 1] + 0.4 * noise
    assert "assume independent inputs" in weighted(x[:60], x[:60, 0]).notes[1]


def test_repeats_do_not_pass_for_prediction():
    result = weighted(uniform(60, 3).repeat(8, axis=0), uniform(60, 1, seed=1).repeat(8))
    assert result.predicted < 0.15
    assert "whole units" in result.notes[1]


@pytest.mark.parametrize("seed", range(3))
def test_folds_hold_equally_many_whole_units(seed, monkeypatch):
    folds, add_fold = [], learning.KernelForecasts.add_fold

    def watched(forecasts, kernel, units, fold):
        folds.append(np.unique(units[fold], return_counts=True)[1].tolist())
        add_fold(forecasts, kernel, units, fold)

    monkeypatch.setattr(learning.KernelForecasts, "add_fold", watched)
    x = Axis(uniform(16, 1)[:, 0])
    fit_shares(Planes([x], x, seed=seed), units=np.arange(16) // 2)
    assert folds[:4] == [[2, 2]] * 4


def test_units_that_all_run_the_same_settings():
    x, units = np.tile(uniform(40, 2), (10, 1)), np.arange(400) // 40
    found = fit_shares(planes_of(x, 30 * x[:, 0] + units), units=units)
    assert found.total == pytest.approx([1, 0], abs=1e-6)
    assert found.predicted == pytest.approx(1 - units.var() / (30 * x[:, 0] + units).var())


@pytest.mark.parametrize("design", designs.WITH_VERDICT)
def test_verdicts_on_designs(design):
    found = designs.outcome(designs.table(design, 501, sizes=(128,)), "weighted", 19)
    assert found == {"false alarm": False, "found": True, "withheld": False}


def test_an_idle_input_that_lines_up_with_a_jump_on_sobol_points():
    for seed in range(6):
        x = dsa.samplers.sample(64, 25, method="sobol", seed=seed)
        found = weighted(x, designs.MODELS[2](x), n_resamples=19).standouts
        assert {"x1"} <= set(found) <= {"x1", "x2", "x3"}


@settings(max_examples=4)
@given(st.integers(0, 1_000), st.sampled_from([40, 501]))
def test_row_order_and_units_change_nothing(seed, n):
    X = pd.DataFrame(uniform(n, 3, seed), columns=["a", "b", "c"]).assign(fixed=1.0)
    X["text"] = np.array(list("pqr"))[(3 * X.pop("c")).astype(int)]
    runs = X.assign(y=np.exp(X["a"] * X["b"]) + (X["text"] == "q"))
    wanted = weighted(runs, "y", n_resamples=19).table
    assert wanted.loc["fixed", SHARES].tolist() == [0, 0, 0]
    assert weighted(runs.sample(frac=1, random_state=0), "y", n_resamples=19).table.equals(wanted)
    found = weighted(runs.assign(a=1e6 * runs["a"] + 273, y=runs["y"] / 1e9), "y").table
    assert found[SHARES].to_numpy() == pytest.approx(wanted[SHARES].to_numpy(), abs=1e-6)


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(learning, "_MAX_TERMS", 100)  # threads need many runs, but few terms
    x = uniform(4_500, 3)
    one, two = (weighted(x, dsa.models.ishigami(x), n_jobs=n).table for n in (1, 2))
    assert one.equals(two)


def test_fits_in_two_threads_keep_and_then_restore_the_blas_limit(monkeypatch):
    """Left to themselves the fits overlap, and the first to start is the first to end."""
    started, learn, seen = [threading.Event(), threading.Event()], fitting.learn, []

    def blas_threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    def watched(table, *others):
        started[table.seed].set()
        if table.seed == 0:
            started[1].wait(0.3)
        else:
            fits[0].result()
        seen.append(blas_threads())
        return learn(table, *others)

    monkeypatch.setattr(fitting, "learn", watched)
    x, before, fits = Axis(uniform(20, 1)[:, 0]), blas_threads(), []
    with ThreadPoolExecutor(2) as pool:
        for seed in range(2):
            fits.append(pool.submit(fit_shares, Planes([x], x, seed=seed)))
            assert started[seed].wait(60)
    assert [fit.result().total.tolist() for fit in fits] == [[1], [1]]
    assert set().union(*seen) <= {1}
    assert blas_threads() == before


def test_the_command(tmp_path, capsys):
    runs = pd.DataFrame(10 * uniform(100, 3), columns=["clay", "sand", "dose"])
    runs.assign(y=runs @ [1, 1, 2]).to_csv(path := tmp_path / "runs.csv", index=False)
    ranges = [f"--range={name}=0:10" for name in runs]
    line = [str(path), "--output=y", "--group=soil=clay,sand", *ranges, "--format=json"]
    assert main(line) == 1
    assert "--measure weighted" in capsys.readouterr().err
    main([*line, "--measure=weighted"])
    (result,) = json.loads(capsys.readouterr().out)["results"]
    for share in SHARES:
        found = {row["input"]: row[share] for row in result["inputs"]}
        assert found == pytest.approx({"soil": 1 / 3, "dose": 2 / 3}, abs=1e-4)
    assert result["predicted"] > 0.999
