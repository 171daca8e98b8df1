"""Jobs on a local Dask cluster."""

import importlib
import logging
import os
import sys
import warnings

import joblib
import pytest

from discrepancy_sa._parallel import Death, parallel_map


def test_a_cluster_runs_current_code_and_survives_a_death(tmp_path, monkeypatch):
    """One test, since starting the cluster takes most of the time."""
    import dask
    from dask.distributed import Client, LocalCluster

    (module := tmp_path / "lake.py").write_text("def model(a): return a")
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
    ):
        (worker,) = set(parallel_map(lambda _: os.getpid(), range(100), None))
        assert worker != os.getpid()
        with pytest.raises(ZeroDivisionError):
            list(parallel_map(lambda k: 1 / k, [1, 0], None))

        monkeypatch.syspath_prepend(tmp_path)
        lake = importlib.import_module("lake")
        assert list(parallel_map(lake.model, [1], None)) == [1]
        module.write_text("import os\ndef model(a): return 100 * a, os.getcwd()")
        monkeypatch.chdir(tmp_path)
        assert list(parallel_map(importlib.reload(lake).model, [1], None)) == [(100, str(tmp_path))]
        del sys.modules["lake"]

        results = list(parallel_map(lambda k: k or os._exit(1), [0, 1, 2], None))
        assert results == [Death("its worker died"), 1, 2]


def test_a_cluster_without_workers_does_not_hang_in_silence(monkeypatch):
    from dask.distributed import Client, LocalCluster

    monkeypatch.setattr("discrepancy_sa._parallel.cluster._POLL_SECONDS", 0.02)
    local = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=0.1),
    ):
        with pytest.raises(TimeoutError, match="no worker after"):
            list(parallel_map(abs, [1], None))
        counts = iter([{"the last one": 1}])
        monkeypatch.setattr(client, "nthreads", lambda: next(counts, {}))
        with warnings.catch_warnings(), pytest.raises(UserWarning, match="no worker left"):
            warnings.simplefilter("error", UserWarning)
            list(parallel_map(abs, [1], None))
