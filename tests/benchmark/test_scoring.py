import os

import joblib
import numpy as np
import pandas as pd
import pytest

from discrepancy_sa import analyze, benchmark, statistics
from discrepancy_sa.measures import MEASURES, PAPER_MEASURES

SETTINGS = ["id", "tau", "n_base", "d", "epsilon", "phi", "n_runs"]


def run(design, **options):
    return benchmark.run(design, **{"progress": False, "n_jobs": 1, **options})


def test_all_512_by_7_values_match_r(reference):
    ours, theirs = run(benchmark.design(), n_jobs=-1), reference("benchmark")
    assert list(ours.columns) == [*SETTINGS, *PAPER_MEASURES]
    assert ours[SETTINGS].equals(theirs[SETTINGS])
    difference = ours[list(PAPER_MEASURES)].to_numpy() - theirs[list(PAPER_MEASURES)].to_numpy()
    assert difference.shape == (512, 7)
    assert np.abs(difference).max() < 1e-9


def test_every_step_matches_r(reference):
    design = benchmark.design().set_index("id")
    for number, trace in reference("traces").groupby("id"):
        simulation = benchmark.simulate(design.loc[number])
        assert simulation.x[0] == pytest.approx(trace["u_first"], abs=1e-14)
        assert simulation.y[[0, -1]] == pytest.approx(
            trace.iloc[0][["y_first", "y_last"]].to_numpy()
        )
        assert simulation.jansen == pytest.approx(trace["jansen"], abs=1e-10)
        planes = simulation.make_planes(simulation.x, simulation.y)
        for name in PAPER_MEASURES:
            wanted = 1 - trace[name] if name == "ersatz" else trace[name]
            assert MEASURES[name].score(planes) == pytest.approx(wanted, abs=1e-10)


@pytest.mark.parametrize("protocol", ["authors", "independent"])
def test_the_ends_of_the_papers_ranges(protocol):
    rows = [(tau, *rest) for tau in (1, 2) for rest in [(100, 50, 200, 8), (10, 3, 1, 1)]]
    design = pd.DataFrame(rows, columns=["tau", "n_base", "d", "epsilon", "phi"])
    result = run(design, protocol=protocol)
    assert result["n_runs"].tolist() == [5_100, 40] * 2
    assert (result[list(PAPER_MEASURES)].abs() <= 1).all(axis=None)


@pytest.mark.parametrize("protocol", ["authors", "independent"])
def test_workers_and_neighbouring_rows_change_nothing(protocol):
    design = benchmark.design(12)
    serial = run(design, protocol=protocol)
    assert run(design, protocol=protocol, n_jobs=2).equals(serial)
    assert run(design.iloc[::-2], protocol=protocol).equals(serial.iloc[::-2])


def test_the_seed_changes_the_independent_protocol():
    a, b = (run(benchmark.design(6), protocol="independent", seed=seed) for seed in (0, 1))
    assert (a["symmetric"] != b["symmetric"]).all()


def test_a_custom_method_is_scored_like_a_measure():
    def by_analyze(x, y):
        return analyze(x, y).table["score"]

    design = benchmark.design(5)
    options = {"protocol": "independent", "against": "truth", "scale": "rank"}
    result = run(design, measures=["symmetric", "jansen"], custom={"mine": by_analyze}, **options)
    assert result["mine"].equals(result["symmetric"])
    first = benchmark.simulate(design.iloc[0], protocol="independent")
    assert result["jansen"][0] == statistics.savage_correlation(first.truth, first.jansen)


def test_a_dask_cluster_gives_the_serial_result():
    from dask.distributed import Client, LocalCluster

    design = benchmark.design(16)
    with (
        # With one thread, joblib alone would do the work on the client.
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        result = run(design, n_jobs=-1)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) > 0
    assert result.equals(run(design))


def test_the_death_of_a_worker_names_its_simulation():
    with pytest.raises(RuntimeError, match=r"simulation 4 .* its worker died \(exit code 3\)"):
        run(benchmark.design(4)[3:], measures=[lambda x, y: os._exit(3)], n_jobs=2)


def test_an_empty_design_gives_an_empty_table():
    result = run(benchmark.design(1)[:0], n_jobs=2)
    assert result.empty and list(result) == [*SETTINGS, *PAPER_MEASURES]


@pytest.mark.parametrize(
    ("change", "options", "cause"),
    [
        ({"d": 51}, {}, "direction numbers"),
        ({"tau": 2, "n_base": 5_000}, {}, "direction numbers"),
        ({"tau": 3}, {}, "tau"),
        ({"phi": 9}, {}, "phi"),
        ({"n_base": np.nan}, {}, "n_base"),
        ({}, {"protocol": "author"}, "did you mean 'authors'"),
        ({}, {"measures": ["best"]}, "unknown measure"),
        ({}, {"seed": 3}, "independent"),
        ({}, {"custom": {"mine": lambda x, y: [1.0]}}, "scores"),
    ],
)
def test_bad_arguments_name_their_cause(change, options, cause):
    with pytest.raises(ValueError, match=cause):
        run(benchmark.design(2).assign(**change), **options)
