"""The compiled code under threads, in workers, and where nothing can be written."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from joblib import Parallel, delayed

import discrepancy_sa as dsa
from discrepancy_sa._compute import thread_count


def score(seed):
    X = np.random.default_rng(seed).random((6_000, 4))
    return dsa.compare(X, X @ [1, 2, 3, 4], measures=["symmetric", "ersatz", "peeled"]).to_numpy()


def test_threads_and_workers_give_the_serial_result():
    serial = np.array([score(seed) for seed in range(8)])
    with ThreadPoolExecutor(4) as pool:
        assert (list(pool.map(score, range(8))) == serial).all()
    in_workers = Parallel(2)(delayed(score)(seed) for seed in range(8))
    assert in_workers == pytest.approx(serial, rel=1e-9)


def test_a_workers_share_of_the_cores_is_respected(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert thread_count(-1, 10**6) == 1


def test_nowhere_to_cache(root, tmp_path):
    # A file in the place of each cache folder stops even root, whom permissions do not.
    package = tmp_path / "discrepancy_sa"
    shutil.copytree(root / "discrepancy_sa", package, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [tmp_path, package, *(path for path in package.iterdir() if path.is_dir())]:
        (folder / "__pycache__").touch()
    blocked = str(tmp_path / "__pycache__")
    environment = {**os.environ, "HOME": blocked, "XDG_CACHE_HOME": blocked}
    environment.pop("NUMBA_CACHE_DIR", None)
    code = "import discrepancy_sa as d; print(d.__file__, d.discrepancy([[.5, .5]], 'wraparound'))"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    home, value = printed.decode().rsplit(maxsplit=1)
    assert home.startswith(str(package))
    assert float(value) == pytest.approx(9 / 4 - 16 / 9)
    assert not list(tmp_path.rglob("*.nbi"))
