"""The file loses no run: to a kill, a second call, a full disk or another program."""

import errno
import itertools
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
import warnings
from pathlib import Path

import joblib
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import discrepancy_sa as dsa
from discrepancy_sa.analysis.running import saving
from tests.analysis.running.models import RANGES, UNIT, Counted, assert_same, crop, uneven

# These tests count the calls of a resumed model, which makes it another model.
pytestmark = pytest.mark.filterwarnings("ignore:Runs saved in", "ignore:The runs gave different")


@pytest.mark.parametrize("method", ["sobol", "random", "lhs"])
def test_an_interrupted_call_goes_on(path, method):
    with pytest.raises(KeyboardInterrupt):
        dsa.run_model(Counted(most=5), RANGES, 12, method=method, save_to=path)
    runs = dsa.run_model(model := Counted(), RANGES, 12, method=method, save_to=path)
    assert model.calls == 7
    assert_same(runs, dsa.run_model(crop, RANGES, 12, method=method))


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_finished_runs_survive_a_kill(path):
    script = """
import itertools, os, signal, sys
import discrepancy_sa as dsa
calls = itertools.count()
def model(a, b):
    if next(calls) == 5:
        os.kill(os.getpid(), signal.SIGKILL)
    return a / b
dsa.run_model(model, {"a": (0, 1), "b": (0, 1)}, 12, save_to=sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == -signal.SIGKILL
    runs = dsa.run_model(model := Counted(lambda a, b: a / b), UNIT, 12, save_to=path)
    assert model.calls == 7
    assert runs["y"].equals(runs["a"] / runs["b"])


def test_runs_that_finish_out_of_order_are_saved_at_once(path, tmp_path):
    inputs, killed = dsa.draw_inputs(UNIT, 16), tmp_path / "killed.csv"
    last_has_run = threading.Event()

    def model(a, b):
        if a == inputs["a"][0]:
            last_has_run.wait(60)
            killed.write_bytes(path.read_bytes())
        if a == inputs["a"][15]:
            last_has_run.set()
        return uneven(a, b)

    wanted = dsa.run_model(uneven, UNIT, 16)
    assert wanted["steps2"].notna().tolist() == (inputs["b"] >= 0.5).tolist()
    with joblib.parallel_config(backend="threading"):
        assert_same(dsa.run_model(model, UNIT, 16, n_jobs=2, save_to=path), wanted)
    assert_same(dsa.run_model(uneven, UNIT, 16, save_to=killed), wanted)
    assert killed.read_bytes() == path.read_bytes()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("method", ["sobol", "random"])
def test_more_runs_extend_the_file_and_fewer_lose_nothing(path, method, vectorized):
    options = {"method": method, "vectorized": vectorized}
    dsa.run_model(crop, RANGES, 5, save_to=path, **options)
    runs = dsa.run_model(crop, RANGES, 20, save_to=path, **options)
    assert_same(runs, dsa.run_model(crop, RANGES, 20, **options))
    whole = path.read_bytes()
    assert_same(dsa.run_model(Counted(most=0), RANGES, 9, save_to=path, **options), runs[:9])
    assert path.read_bytes() == whole


def test_failed_runs_are_tried_again_and_later_runs_kept(path):
    with pytest.warns(UserWarning, match="8 of 16 runs failed"):
        dsa.run_model(lambda a, b: b if a < 0.5 else 1 / 0, UNIT, 16, save_to=path)
    runs = dsa.run_model(model := Counted(lambda a, b: b), UNIT, 8, save_to=path)
    assert (model.calls, runs["y"].tolist()) == (4, runs["b"].tolist())
    saved = dsa.read_runs(path)
    assert (saved["run"].tolist(), saved["y"].isna().sum()) == (list(range(16)), 4)


AWKWARD = st.sampled_from(["NA", "=x", "1", "nan", " a", "-"])


TEXTS = AWKWARD | st.text(min_size=1).filter(str.strip)


def as_read(label):
    text = " ".join(label.splitlines()).strip()
    try:
        return repr(float(text) + 0.0)
    except ValueError:
        return text


@settings(max_examples=30)
@example(["a", "b"], "a long log " * 20_000)
@given(st.lists(TEXTS, min_size=2, max_size=4, unique_by=as_read), st.floats() | TEXTS)
def test_saved_values_come_back_exactly(tmp_path_factory, labels, value):
    path, ranges = tmp_path_factory.mktemp("runs") / "runs.csv", {"=s": labels, "f": [False, True]}
    runs = dsa.run_model(lambda **inputs: {"@y": value}, ranges, 4, save_to=path)
    assert_same(dsa.run_model(Counted(most=0), ranges, 4, save_to=path), runs)


def test_labels_that_look_missing_can_be_read_as_text(path):
    runs = dsa.run_model(lambda region: len(region), {"region": ["NA", "1"]}, 8, save_to=path)
    assert dsa.read_runs(path, text=["region"])["region"].tolist() == runs["region"].tolist()


def left_by_a_kill(path, model, n_calls, n_runs):
    """A copy of the file's folder as it is after so many calls."""
    copy, calls = path.parent.with_name(path.parent.name + " killed"), itertools.count()

    def watched(**inputs):
        if next(calls) == n_calls:
            shutil.copytree(path.parent, copy)
            raise KeyboardInterrupt
        return model(**inputs)

    with pytest.raises(KeyboardInterrupt):
        dsa.run_model(watched, UNIT, n_runs, save_to=path)
    return copy / path.name


def test_a_failed_run_that_was_redone_before_a_kill_stays_done(path):
    with pytest.warns(UserWarning, match="4 of 8 runs failed"):
        dsa.run_model(lambda a, b: b if a < 0.5 else None, UNIT, 8, save_to=path)
    killed = left_by_a_kill(path, lambda a, b: b, n_calls=3, n_runs=8)
    runs = dsa.run_model(model := Counted(lambda a, b: b), UNIT, 8, save_to=killed)
    assert (model.calls, runs["y"].tolist()) == (1, runs["b"].tolist())
    assert pd.read_csv(killed)["run"].tolist() == list(range(8))


def own_name(a, b):
    return {f"at {a}": b}


@pytest.fixture
def no_time_to_rewrite(monkeypatch):
    monkeypatch.setattr(saving, "_FREE_SECONDS", 0)
    monkeypatch.setattr(saving, "_SHARE_OF_TIME", 0)


def test_new_outputs_do_not_each_cost_a_rewriting(path, monkeypatch, no_time_to_rewrite):
    replaced, replace = [], Path.replace
    monkeypatch.setattr(
        Path, "replace", lambda draft, to: replaced.append(to) or replace(draft, to)
    )
    runs = dsa.run_model(own_name, UNIT, 40, save_to=path)
    assert replaced.count(path) == 3
    pd.testing.assert_frame_equal(pd.read_csv(path).drop(columns="run"), runs, rtol=1e-12)
    dsa.run_model(lambda a, b: a, UNIT, 40, save_to=(plain := path.with_name("plain.csv")))
    assert replaced.count(plain) == 2  # for the header, without and then with the output


def test_runs_with_new_outputs_survive_a_kill(path, no_time_to_rewrite):
    killed = left_by_a_kill(path, own_name, n_calls=6, n_runs=8)
    waiting = killed.with_name(".runs.csv.waiting")
    waiting.write_bytes(waiting.read_bytes()[:-3])  # and the kill tore the sixth
    runs = dsa.run_model(model := Counted(own_name), UNIT, 8, save_to=killed)
    assert model.calls == 3
    assert_same(runs, dsa.run_model(own_name, UNIT, 8))
    assert not waiting.exists()


def test_deleting_the_file_starts_afresh(path, no_time_to_rewrite):
    killed = left_by_a_kill(path, own_name, n_calls=6, n_runs=8)
    killed.unlink()
    with warnings.catch_warnings(action="error"):
        assert list(dsa.run_model(lambda a, b: a, UNIT, 8, save_to=killed)) == ["a", "b", "y"]


def test_a_second_call_is_refused_before_any_run(path):
    def model(a, b):
        with pytest.raises(ValueError, match="another call of run_model"):
            dsa.run_model(Counted(most=0), UNIT, 40, save_to=path)
        return a

    assert dsa.run_model(model, UNIT, 2, save_to=path)["y"].notna().all()
    dsa.run_model(lambda a, b: a, UNIT, 40, save_to=path)
    assert len(pd.read_csv(path)) == 40


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_a_private_file_stays_private(path, no_time_to_rewrite):
    path.touch(0o600)
    killed = left_by_a_kill(path, own_name, n_calls=3, n_runs=4)
    with_data = [killed, killed.with_name(".runs.csv.waiting"), *path.parent.glob("runs*")]
    assert [one.stat().st_mode & 0o777 for one in with_data] == [0o600] * 4


def test_a_write_protected_file_is_read_and_not_written(path):
    runs, whole = dsa.run_model(crop, RANGES, 4, save_to=path), path.read_bytes()
    path.chmod(0o444)
    assert_same(dsa.run_model(crop, RANGES, 4, save_to=path), runs)
    with pytest.raises(ValueError, match="write-protected"):
        dsa.run_model(Counted(most=0), RANGES, 8, save_to=path)
    assert path.read_bytes() == whole


def test_a_full_disk_leaves_whole_lines_and_says_how_to_go_on(path):
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, usual[1]))
    try:
        with pytest.raises(OSError, match=r"runs.csv holds 32 runs, and the same call goes on"):
            dsa.run_model(lambda a, b: a, UNIT, 64, save_to=path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert (len(pd.read_csv(path)), path.read_text()[-1]) == (32, "\n")
    dsa.run_model(model := Counted(lambda a, b: a), UNIT, 64, save_to=path)
    assert model.calls == 32


def test_only_this_files_drafts_are_removed(path):
    ours, other = (path.with_name(f".{name}.123.partial") for name in ("runs.csv", "runs.csv.csv"))
    ours.touch(), other.touch()
    dsa.run_model(crop, RANGES, 2, save_to=path)
    assert (ours.exists(), other.exists()) == (False, True)


def test_a_file_that_another_program_holds_loses_no_run(path, monkeypatch):
    dsa.run_model(crop, RANGES, 4, save_to=path)
    whole, open_path, replace = path.read_bytes(), Path.open, Path.replace

    def refuse(is_refused):
        if is_refused:
            raise PermissionError(errno.EACCES, "used by another process")

    def held_open(one, mode="r", *arguments, **options):
        return refuse(one == path and "a" in mode) or open_path(one, mode, *arguments, **options)

    with monkeypatch.context() as windows:
        windows.setattr(Path, "open", held_open)
        windows.setattr(Path, "replace", lambda draft, to: refuse(to == path) or replace(draft, to))
        windows.setattr(time, "sleep", lambda _: None)
        with pytest.warns(UserWarning, match="could not be brought up to date"):
            runs = dsa.run_model(crop, RANGES, 8, save_to=path)
    assert path.read_bytes() == whole
    assert_same(runs, dsa.run_model(crop, RANGES, 8))
    assert_same(dsa.run_model(Counted(most=0), RANGES, 8, save_to=path), runs)
    assert len(pd.read_csv(path)) == 8


@pytest.mark.parametrize("meddle", [Path.unlink, lambda path: path.write_text("a;b;run;y\n")])
@pytest.mark.parametrize("when", [2, 5])
def test_a_file_changed_during_the_call_is_restored(path, monkeypatch, meddle, when):
    calls = itertools.count()

    def model(a, b):
        if (call := next(calls)) == when:
            meddle(path)
        elif call > when:  # at once, in case of a kill
            assert len(pd.read_csv(path)) == call
        return a

    monkeypatch.setattr(saving, "_FREE_SECONDS", 60)
    assert dsa.run_model(model, UNIT, 6, save_to=path)["y"].notna().all()
    assert pd.read_csv(path)["run"].tolist() == list(range(6))


@pytest.mark.parametrize(
    "given",
    [
        {"s": ["a b", "a\nb"]},
        {"s": ["a", "a "]},
        {"s": ["1.1", "1.10"]},
        {"s": (0, 1), "s ": (0, 1)},
    ],
)
def test_labels_that_would_merge_in_the_file_are_refused(path, given):
    assert len(dsa.run_model(lambda **inputs: 1, given, 4)) == 4
    with pytest.raises(ValueError, match="would both be"):
        dsa.run_model(Counted(most=0), given, 4, save_to=path)
