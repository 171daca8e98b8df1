"""Jobs on real processes."""

import importlib
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import joblib
import numpy as np
import psutil
import pytest

from discrepancy_sa._parallel import Death, Job, parallel_map
from discrepancy_sa._parallel.shipping import pack

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def test_a_death_is_traced_to_its_item_in_any_batch():
    def square(k):
        return os._exit(3) if k == 700 else k * k

    wanted = [k * k for k in range(1000)]
    wanted[700] = Death("its worker died (exit code 3)")
    assert list(parallel_map(square, range(1000), 2)) == wanted


def test_workers_have_the_callers_code_folder_and_settings(tmp_path, monkeypatch):
    (module := tmp_path / "pond.py").write_text("def model(a): return a")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "pond", pond := importlib.import_module("pond"))
    assert list(parallel_map(pond.model, [1], 2)) == [1]

    module.write_text(
        "import numpy as np\nnp.random.seed(0)\nSLOPE, CALLS = 100, []\n"
        "def model(a): return CALLS.append(a) or SLOPE * a"
    )
    model = importlib.reload(pond).model
    model(0)  # so CALLS differs from the workers', by the model's own doing
    monkeypatch.chdir(tmp_path)
    shared, normal = np.memmap("shared", np.int64, "w+", shape=2), np.random.normal

    def look_around(k):
        shared[k] = model(k + 1)
        return normal(), Path.cwd(), np.geterr()["over"], os.environ["OMP_NUM_THREADS"]

    with (
        np.errstate(over="raise"),
        joblib.parallel_config("loky", n_jobs=2, inner_max_num_threads=3),
    ):
        one, other = parallel_map(look_around, [0, 1], None)
    assert shared.tolist() == [100, 200]
    assert one[0] != other[0]
    assert one[1:] == other[1:] == (tmp_path, "raise", "3")

    pond.SLOPE = 5
    with pytest.warns(UserWarning, match="do not have 'SLOPE' as this program has"):
        list(parallel_map(model, [1], 2))
    del sys.modules["pond"]


def test_an_error_comes_back_and_the_other_worker_is_stopped():
    class OwnError(Exception):
        pass

    def work(k):
        time.sleep(60 * k)
        raise OwnError("no")

    before = set(psutil.Process().children())
    with pytest.raises(OwnError, match="In the worker"):
        list(parallel_map(work, [0, 1], 2))
    left = [one.cmdline() for one in set(psutil.Process().children()) - before]
    assert [words for words in left if "resource_tracker" not in " ".join(words)] == []


@pytest.mark.parametrize(
    ("on_loading", "cause"), [((os._exit, (1,)), "died .* as it loaded"), ((int, ("x",)), "load")]
)
def test_a_function_that_cannot_be_loaded_blames_no_item(on_loading, cause):
    class Fragile:
        def __reduce__(self):
            return on_loading

    with pytest.raises(RuntimeError, match=cause):
        list(parallel_map(Fragile(), [0], 2))


def test_a_function_that_cannot_be_copied_is_refused():
    lock = threading.Lock()
    with pytest.raises(pickle.PicklingError, match="cannot be copied to other processes"):
        list(parallel_map(lambda _: lock.locked(), [0], 2))


def test_only_a_generator_of_its_own_counts_as_copied():
    from scipy import stats

    def holds_a_generator(law):
        return pack(lambda _: law.rvs(), shares_files=True).holds_a_generator

    law = stats.norm()
    assert not holds_a_generator(law)
    law.random_state = 1
    assert holds_a_generator(law)


def test_no_generator_is_copied_without_processes():
    rng = np.random.default_rng(0)
    with joblib.parallel_config("threading"), warnings.catch_warnings(action="error"):
        for n_jobs in (1, 2):
            job = Job(lambda _: rng.random(), range(8), n_jobs, if_generator_copied="copied")
            assert len({draw for _, draw in job.results()}) == 8


STUCK = """
import os, subprocess, sys
from discrepancy_sa._parallel import Job

def work(k):
    if k:
        program = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        os.write(1, b"%d %d\\n" % (os.getpid(), program.pid))
        sum(range(3 * 10**9))  # during which no other thread can run

job = Job(work, [0, 1, 2, 3], 2, one_by_one=True)
try:
    list(job.results())
except KeyboardInterrupt:
    print(sorted(job.under_way))
"""


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "said"), [("SIGKILL", ""), ("SIGINT", "[1, 2]\n")])
def test_neither_workers_nor_their_programs_outlive_the_parent(name, said):
    code = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + STUCK
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, text=True
    ) as parent:
        ids = parent.stdout.readline().split() + parent.stdout.readline().split()
        offspring = [psutil.Process(int(one)) for one in ids]
        parent.send_signal(getattr(signal, name))
        deadline = time.monotonic() + 10
        while any(map(is_running, offspring)) and time.monotonic() < deadline:
            time.sleep(0.02)
        survivors = list(filter(is_running, offspring))
        for one in survivors:
            one.kill()
        assert (len(offspring), survivors, parent.stdout.read()) == (4, [], said)


def test_a_program_that_abandons_a_job_still_ends():
    code = "from discrepancy_sa._parallel import *; next(kept := parallel_map(abs, [1], 2))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
