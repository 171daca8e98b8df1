"""One bad run is one failed run."""

import re
import signal
import sys

import numpy as np
import pytest

import discrepancy_sa as dsa
from tests.analysis.running.models import RANGES, UNIT, Counted


@pytest.mark.parametrize(
    ("fail", "error"),
    [
        (lambda: 1 / 0, "ZeroDivisionError"),
        (lambda: None, "None"),
        (lambda: (-1) ** 0.5, "complex"),
        (sys.exit, "sys.exit"),
        (object, "return a number"),
        (lambda: 10**400, "OverflowError"),
        (lambda: {"q": [1], "q1": 2}, "two outputs"),
    ],
)
def test_failed_runs_are_missing_with_one_warning(fail, error):
    with pytest.warns(UserWarning, match=f"4 of 16 runs failed.*a=.*{error}") as caught:
        runs = dsa.run_model(lambda a, b: fail() if a < 0.25 else b, UNIT, 16)
    assert [warning.filename for warning in caught] == [__file__]
    assert runs["y"].equals(runs["b"].where(runs["a"] >= 0.25))


def test_if_all_runs_fail_the_error_is_raised():
    with pytest.raises(TypeError, match="unexpected keyword argument 'b'"):
        dsa.run_model(lambda a: a, UNIT, 4)


def test_the_error_of_the_first_run_is_raised_with_its_inputs():
    with pytest.raises(ZeroDivisionError, match=r"Every run failed.*run 0, with a=0.40"):
        dsa.run_model(lambda a, b: 1 / 0, UNIT, 16)


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_model_that_always_exits_does_not_end_the_program(vectorized):
    with pytest.raises(RuntimeError, match=r"sys.exit\(3\)"):
        dsa.run_model(lambda a, b: sys.exit(3), UNIT, 4, vectorized=vectorized)


def test_the_programs_own_answer_to_a_signal_still_ends_it():
    usual = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        with pytest.raises(SystemExit):
            dsa.run_model(lambda a, b: signal.raise_signal(signal.SIGTERM), UNIT, 4)
    finally:
        signal.signal(signal.SIGTERM, usual)


def test_a_model_that_only_returns_odd_things_is_stopped_early():
    with pytest.raises(ValueError, match="No run has succeeded"):
        dsa.run_model(model := Counted(lambda a, b: object()), UNIT, 100)
    assert model.calls == 8
    with pytest.warns(UserWarning, match="32 of 64 runs failed"):
        dsa.run_model(lambda a, b: a if a < 0.5 else object(), UNIT, 64)


def test_a_model_of_one_array_is_shown_wrappers_that_work(path):
    def model(x):
        return x[..., 0] + 2 * x[..., 1]

    with pytest.raises(TypeError, match="called by keyword") as caught:
        dsa.run_model(model, UNIT, 8, save_to=path)
    assert not path.exists()
    wrappers = re.findall(r"lambda .*?\)\)\)\)", str(caught.value))
    for wrapper, vectorized in zip(wrappers, [False, True], strict=True):
        wrapped = eval(wrapper, {"model": model, "np": np})
        runs = dsa.run_model(wrapped, UNIT, 8, vectorized=vectorized)
        assert runs["y"].equals(runs["a"] + 2 * runs["b"])
    with pytest.raises(TypeError, match="called by keyword"):
        dsa.run_model(Counted(model), UNIT, 8)  # whose signature gives nothing away


@pytest.mark.parametrize("is_saved", [False, True])
def test_ctrl_c_names_the_unfinished_run_and_what_is_saved(path, is_saved):
    with pytest.raises(KeyboardInterrupt) as caught:
        dsa.run_model(Counted(most=5), RANGES, 12, save_to=path if is_saved else None)
    unfinished, saved = caught.value.__notes__
    assert f"run 5, with rate={dsa.draw_inputs(RANGES, 12)['rate'][5]}, dose=" in unfinished
    assert (f"{path} holds 5 runs" if is_saved else "No run is saved") in saved
