"""`run_model` on other processes gives what it gives in this one."""

import os
import pickle
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import joblib
import numpy as np
import pandas as pd
import pytest
from joblib.parallel import MultiprocessingBackend

import discrepancy_sa as dsa
from tests.analysis.running.models import UNIT, assert_same


def test_a_dask_cluster_gives_the_serial_result(path):
    from dask.distributed import Client, LocalCluster

    class SolverError(Exception):  # which pickle cannot rebuild
        def __init__(self, step, size):
            super().__init__(f"diverged in step {step}")

    def model(a, b):
        if a < 0.25:
            raise SolverError(3, 0.1)
        return a * b

    local = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # or it still takes port 8787
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster),
        joblib.parallel_config(backend="dask"),
        pytest.warns(UserWarning, match="4 of 16 runs failed.*SolverError: diverged in step 3"),
    ):
        runs = dsa.run_model(model, UNIT, 16, save_to=path)
        assert sum(worker.state.executed_count for worker in cluster.workers.values()) >= 16
    assert runs["y"].equals((runs["a"] * runs["b"]).where(runs["a"] >= 0.25))


def test_processes_give_the_serial_result_and_save_each_run_at_once(path):
    inputs, grid, rng = dsa.draw_inputs(UNIT, 64), np.zeros((400, 400)), np.random.default_rng(0)
    caller, late, fatal = os.getpid(), inputs["a"][40], inputs["a"][63]

    def model(a, b, seed):
        if a == fatal:
            return None if os.getpid() == caller else os._exit(1)
        if a == inputs["a"][0]:
            sys.exit()
        assert os.getpid() == caller or "numba" not in sys.modules  # workers start quickly
        if a == late and os.getpid() != caller:
            # The other worker must get, and save, every later run. A batch would hold some back.
            deadline = time.monotonic() + 20
            while len(pd.read_csv(path)) < 63:
                assert time.monotonic() < deadline
                time.sleep(0.01)
        grid.fill(a)
        return grid.mean() + np.random.default_rng(seed).normal() + 0 * rng.random()

    with pytest.warns(UserWarning, match="2 of 64 runs failed"):
        wanted = dsa.run_model(model, UNIT, 64, seed_as="seed")
    with joblib.parallel_config(backend="multiprocessing"), pytest.warns(UserWarning) as caught:
        runs = dsa.run_model(model, UNIT, 64, seed_as="seed", n_jobs=2, save_to=path)
    assert_same(runs, wanted)
    generator, failures = (str(warning.message) for warning in caught)
    assert "seed_as='seed'" in generator
    assert f"1 run killed a worker: 63. The first of those was run 63, with a={fatal}" in failures
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_the_manuals_wrapper_keeps_runs_apart_and_obeys_its_time_limit(root):
    section = (root / "docs" / "your-runs.md").read_text("utf-8").split("Running in parallel\n")[1]
    definitions = re.search(r"```python\n(.*?)\nmade = ", section, re.DOTALL)[1]
    exec(definitions, names := {})
    # The program reads its input late, when the other runs have written theirs.
    names["command"][1:] = ["-Sc", "import time; time.sleep(0.2); " + names["command"][-1]]
    with joblib.parallel_config("threading"):
        runs = dsa.run_model(names["wrapper"], {"rate": (0, 1)}, 4, n_jobs=4)
    assert runs["y"].tolist() == [rate**2 for rate in runs["rate"]]

    names["command"][-1] = "import time; time.sleep(30); print(1)"
    with pytest.raises(names["subprocess"].TimeoutExpired, match="Every run failed"):
        dsa.run_model(names["wrapper"], {"rate": (0, 1), "seconds": 0.05}, 2)


@pytest.mark.parametrize("helper", ["lambda x: x", "(lambda: lambda x: x)()"])
def test_a_model_with_a_pool_of_its_own_gets_advice(helper):
    def model(a, b):
        with ProcessPoolExecutor(1) as pool:
            return pool.submit(function, a).result()

    function = eval(helper, {"__name__": "__main__"})
    with pytest.raises(pickle.PicklingError, match="starts a process pool of its own, move"):
        dsa.run_model(model, UNIT, 1)


def test_a_subclass_of_a_backend_is_not_replaced_by_local_processes():
    class Remote(MultiprocessingBackend):
        pass

    with joblib.parallel_config(Remote()), pytest.raises(ValueError, match="backend Remote cannot"):
        dsa.run_model(lambda a, b: a, UNIT, 4, n_jobs=2)
