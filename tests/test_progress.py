"""When a progress bar is drawn."""

import sys

import pytest

from discrepancy_sa import _progress


@pytest.mark.parametrize(
    ("shown", "in_terminal", "is_drawn"),
    [(None, False, False), (None, True, True), (True, False, True), (False, True, False)],
)
def test_a_bar_that_nobody_asked_for_needs_a_terminal(
    shown, in_terminal, is_drawn, monkeypatch, capsys
):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    monkeypatch.setattr(_progress, "_DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: in_terminal)
    assert list(_progress.with_progress(iter("abc"), "Letters", shown, total=3)) == list("abc")
    assert ("0/3" in capsys.readouterr().err) == is_drawn


def test_a_notebook_keeps_its_bar(monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    assert _progress.someone_watches()
