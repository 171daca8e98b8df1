import numpy as np
import pytest
from scipy import stats

from discrepancy_sa import benchmark
from discrepancy_sa.benchmark.given_models import find_models, tied_means
from discrepancy_sa.benchmark.plan import plan_tasks


def ishigami(x):
    return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2


def line(x):
    return x @ [1.0, 2.0, 3.0, 4.0]


LAWS = [stats.norm(5, 6), stats.expon(scale=2), stats.Uniform(a=0, b=1), stats.poisson(0.25)]
MODELS = {"Ishigami": (ishigami, [stats.uniform(-np.pi, 2 * np.pi)] * 3), "line": (line, LAWS)}
ROW = {"tau": 1, "n_base": 20, "epsilon": 7}


def run(design, models=MODELS, **options):
    options = {"protocol": "independent", "measures": ["symmetric"], "n_jobs": 1, **options}
    return benchmark.run(design, models=models, **options)


def simulate(row, models=MODELS):
    return benchmark.simulate(row, protocol="independent", models=models)


def test_simulations_take_the_models_in_turn_and_the_table_describes_them():
    design = benchmark.design(5)
    table = run(design)
    assert list(table) == [*design, "model", "symmetric"]
    assert table["model"].tolist() == ["Ishigami", "line", "Ishigami", "line", "Ishigami"]
    assert table["d"].tolist() == [3, 4, 3, 4, 3]
    assert table["n_runs"].equals(design["n_base"] * (table["d"] + 1))
    assert table["phi"].isna().all()
    assert design.equals(benchmark.design(5))
    assert run(table.iloc[[3, 1]]).equals(table.iloc[[3, 1]])


@pytest.mark.parametrize("n_models", [2, 3, 4, 5, 8])
def test_taking_turns_ties_no_model_to_a_sampler_or_a_size(n_models):
    models = {f"model {k}": MODELS["line"] for k in range(n_models)}
    by_model = plan_tasks(benchmark.design(), "independent", 0, models)[0].groupby("model")
    assert by_model["tau"].mean().to_numpy() == pytest.approx(1.5, abs=0.1)
    assert by_model["n_base"].mean().to_numpy() == pytest.approx(54.5, abs=5)


def test_rows_with_the_same_settings_get_samples_of_their_own():
    first, second, again = (simulate({**ROW, "id": number}).x for number in (1, 2, 1.0))
    assert (first != second).all()
    assert (first == again).all()


def test_the_model_gets_quantiles_and_the_measures_uniform_draws():
    simulation = simulate({**ROW, "model": "line"})
    u = simulation.x.T
    inputs = [5 + 6 * stats.norm.ppf(u[0]), -2 * np.log1p(-u[1]), u[2], LAWS[3].ppf(u[3])]
    assert simulation.x.shape == (100, 4)
    assert simulation.y == pytest.approx(line(np.column_stack(inputs)))


def test_the_truth_matches_closed_forms():
    parts = np.array([6**2, (2 * 2) ** 2, 3**2 / 12, 4**2 * 0.25])
    assert simulate({**ROW, "model": "line"}).truth == pytest.approx(parts / parts.sum(), abs=2e-3)
    assert simulate(ROW).truth == pytest.approx([0.5576, 0.4424, 0.2437], abs=2e-3)


def test_equal_indices_are_tied_and_close_ones_are_not():
    model = (lambda x: x @ [1, 1, 1, 0.98, 0, 0], [stats.uniform()] * 6)
    a, b, c, weaker, *idle = simulate(ROW, {"sum": model}).truth
    assert a == b == c > weaker
    assert idle == [0, 0]


def test_ties_do_not_spread_down_a_slope():
    noise = np.random.default_rng(0).normal(size=(8, 40))
    tied = tied_means(np.arange(40) + noise)
    assert np.abs(tied - np.arange(40)).max() < 3


def test_r_against_the_truth_and_against_jansen():
    def known_order(x, y):
        return [4, 3, 1, 2]

    options = {"models": {"line": MODELS["line"]}, "measures": [known_order, "jansen"]}
    few_runs = benchmark.design(6, n_base=3)
    true, estimated = (run(few_runs, against=one, **options) for one in ("truth", "jansen"))
    assert true["known_order"].to_numpy() == pytest.approx(1)
    assert true["jansen"].min() < 0.9
    assert estimated["known_order"].to_numpy() == pytest.approx(true["jansen"].to_numpy())


def test_the_truth_is_computed_once_for_each_model():
    rows = []

    def counted(x):
        rows.append(len(x))
        return x[:, 0] + 2 * x[:, 1]

    run(benchmark.design(4, n_base=4), {"two": (counted, [stats.uniform()] * 2)}, against="truth")
    assert sum(n for n in rows if n > 12) == 32_768 * 3


def test_a_model_may_overwrite_its_inputs_and_return_a_column():
    def in_place(x):
        x *= [1, 2, 3, 4]
        return x.sum(axis=1, keepdims=True)

    ours, plain = (simulate(ROW, {"line": (f, LAWS)}) for f in (in_place, line))
    assert ours.y == pytest.approx(plain.y)
    assert ours.jansen == pytest.approx(plain.jansen)


def test_a_constant_model_has_no_r():
    models = {"flat": (lambda x: np.ones(len(x)), [stats.uniform()] * 2)}
    assert run(benchmark.design(1), models, against="truth")["symmetric"].isna().all()


def test_a_draw_of_exactly_zero_has_a_finite_quantile():
    assert np.isfinite(find_models(MODELS)["line"].inputs(np.zeros((1, 4)))).all()


def test_models_and_measures_from_a_file_reach_workers(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(
        "from scipy import stats\n"
        "def line(x):\n    return x @ [3, 2, 1]\n"
        "def slope(x, y):\n    return abs(x.T @ (y - y.mean()))\n"
        "MODELS = {'line': (line, [stats.uniform()] * 3)}\n"
    )
    monkeypatch.chdir(tmp_path)
    options = {"models": "mine.py:MODELS", "measures": ["mine.py:slope"], "against": "truth"}
    serial = run(benchmark.design(4), **options)
    assert serial["slope"].min() > 0.5
    assert run(benchmark.design(4), n_jobs=2, **options).equals(serial)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: x[:, 9], "failed with IndexError"),
        (lambda x: x.sum(axis=0), r"must return a real number .* shape \(4,\)"),
        (lambda x: x[:, 0] + 1j, "must return a real number"),
        (lambda x: np.where(x[:, 0] > 0, 1, np.nan), r"gave nan for the inputs \[-"),
    ],
)
def test_a_failing_model_is_named_with_its_simulation(function, cause):
    with pytest.raises(ValueError, match=f"simulation 2 .* the model 'bad' {cause}"):
        run(benchmark.design(2), {"good": MODELS["line"], "bad": (function, LAWS)})
