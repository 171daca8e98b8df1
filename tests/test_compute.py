"""The compiled code under threads, in workers, and where nothing can be written."""

import ast
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from joblib import Parallel, delayed, parallel_config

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
    for folder in [tmp_path, package, *(path for path in package.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()
    blocked = str(tmp_path / "__pycache__")
    environment = {**os.environ, "HOME": blocked, "XDG_CACHE_HOME": blocked}
    environment.pop("NUMBA_CACHE_DIR", None)
    code = "import discrepancy_sa as d; print(d.__file__, d.discrepancy([[.5, .5]], 'wraparound'))"
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    home, value = done.stdout.decode().rsplit(maxsplit=1)
    assert home.startswith(str(package))
    assert float(value) == pytest.approx(9 / 4 - 16 / 9)
    assert not list(tmp_path.rglob("*.nbi"))
    assert done.stderr.count(b"compiling for first use") == 1


def test_the_interpreter_gives_the_compiled_scores():
    code = (
        "import numpy as np, discrepancy_sa as dsa\n"
        "X = np.random.default_rng(0).integers(40, size=(150, 2))\n"
        "runs = {'a': X[:, 0], 'b': [f'level {k % 3}' for k in X[:, 1]]}\n"
        "scores = dsa.compare(runs, X @ [3, 1], measures=dsa.measures.MEASURES).to_numpy()\n"
    )
    command = [sys.executable, "-W", "error", "-c", code + "print(*scores.ravel())"]
    printed = subprocess.check_output(command, env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    exec(code, names := {})
    assert list(map(float, printed.split())) == pytest.approx(names["scores"].ravel(), rel=1e-6)


def test_joblibs_multiprocessing_backend():
    design = dsa.benchmark.design(4)
    with parallel_config(backend="multiprocessing"):
        assert dsa.benchmark.run(design, n_jobs=2).equals(dsa.benchmark.run(design, n_jobs=1))


def test_our_own_messages_print_on_any_console(root):
    for folder in ("analysis", "screening", "cli"):
        for path in (root / "discrepancy_sa" / folder).glob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
            for node in nodes:
                if isinstance(node, ast.Constant) and node not in docstrings:
                    assert str(node.value).isascii(), path
