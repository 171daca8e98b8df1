"""Replacing a file whole."""

import os
import time
from pathlib import Path

import pytest

from discrepancy_sa._files import replacing


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
@pytest.mark.parametrize("mode", [0o600, 0o664, 0o440])
def test_the_draft_is_no_more_open_than_the_file_which_keeps_its_mode(tmp_path, mode):
    (path := tmp_path / "table.csv").touch()
    path.chmod(mode)
    with replacing(path) as draft:
        draft.write_text("new")
        assert draft.stat().st_mode & 0o077 == mode & 0o077
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", mode)


def test_a_file_that_is_held_for_a_moment_is_tried_again(tmp_path, monkeypatch):
    pauses, replace = [], Path.replace

    def held(draft, path):
        if len(pauses) < 3:
            raise PermissionError
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(time, "sleep", pauses.append)
    with replacing(tmp_path / "table.csv") as draft:
        draft.write_text("new")
    assert [one.name for one in tmp_path.iterdir()] == ["table.csv"]
