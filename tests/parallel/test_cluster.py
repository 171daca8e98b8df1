"""Jobs on a local Dask cluster."""

import importlib
import logging
import os
import sys
import time
from multiprocessing import active_children
from pathlib import Path

import cloudpickle
import joblib
import numpy as np
import psutil
import pytest

import discrepancy_sa as dsa
from discrepancy_sa._parallel import Death, Job, parallel_map

LOCAL = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},  # or it still takes port 8787
    "silence_logs": logging.CRITICAL,
    "threads_per_worker": 1,
}


def wait_until(is_so):
    deadline = time.monotonic() + 30
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_cluster_runs_current_code_and_is_left_as_found(tmp_path, monkeypatch):
    """One test, since starting the cluster takes most of the time."""
    import dask
    from dask.distributed import Client, LocalCluster

    def look_around():
        return os.getpid(), Path.cwd(), sys.path, "lake" in sys.modules

    (module := tmp_path / "lake.py").write_text("def model(a): return a")
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, **LOCAL) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        found = client.run(look_around)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.chdir(tmp_path)
        lake = importlib.import_module("lake")
        assert list(parallel_map(lake.model, range(100), None)) == list(range(100))
        module.write_text(
            "import os, time\n"
            "def model(a): return (100 / a, os.getcwd()) if a < 2 else os._exit(a)\n"
            "def stuck(_, naps=[60, 0]): time.sleep(naps.pop()); return os.getpid()"
        )
        results = parallel_map(importlib.reload(lake).model, [1, 2], None)
        assert list(results) == [(100, str(tmp_path)), Death("its worker died (exit code 2)")]

        results = Job(lake.stuck, [0, 1], None, one_by_one=True).results()
        _, child = next(results)
        assert client.run(look_around) == found  # as others' tasks see it in the meantime
        results.close()  # as Ctrl-C does
        wait_until(lambda: not psutil.pid_exists(child))
        assert client.run(look_around) == found
        del sys.modules["lake"]

        ((worker, *_),) = found.values()

        def kill_the_worker_once(k):
            if os.getppid() == worker:
                psutil.Process(worker).kill()
            return k

        assert list(parallel_map(kill_the_worker_once, [0, 1, 2], None)) == [0, 1, 2]


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_model_travels_once_and_lost_workers_end_the_call(tmp_path, monkeypatch):
    import dask
    from dask.distributed import Client, LocalCluster

    monkeypatch.setattr("discrepancy_sa._parallel.cluster._POLL_SECONDS", 0.02)
    table, ranges, path = np.ones(2_000_000), {"a": (0, 1)}, tmp_path / "runs.csv"

    def model(a):
        return a * table[0]

    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "50ms"}),
        LocalCluster(n_workers=0, processes=False, protocol="tcp", **LOCAL) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask", wait_for_workers_timeout=0.1),
    ):
        with pytest.raises(TimeoutError, match=r"no worker after .* No run is saved"):
            dsa.run_model(model, ranges, 8)

        cluster.scale(1)
        client.wait_for_workers(1)
        sizes, submit, children = [], client.submit, set(active_children())

        def weighing(*call, **options):
            sizes.append(len(cloudpickle.dumps([one for one in call if not hasattr(one, "key")])))
            return submit(*call, **options)

        monkeypatch.setattr(client, "submit", weighing)
        dsa.run_model(model, ranges, 8, save_to=path)
        assert table.nbytes < sum(sizes) < 1.1 * table.nbytes
        wait_until(lambda: set(active_children()) <= children)

        # The last worker goes after the job has seen it.
        nthreads = client.nthreads
        cluster.scale(0)
        wait_until(lambda: not nthreads())
        counts = iter([{}, {"the last one": 1}])
        monkeypatch.setattr(client, "nthreads", lambda: next(counts, {}))
        with pytest.raises(TimeoutError, match=r"no worker after .*runs\.csv holds 8 runs"):
            dsa.run_model(model, ranges, 16, save_to=path)
