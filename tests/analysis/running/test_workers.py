"""`run_model` on other processes gives what it gives in this one."""

import os
import sys
import time

import joblib
import numpy as np
import pandas as pd
import pytest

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
