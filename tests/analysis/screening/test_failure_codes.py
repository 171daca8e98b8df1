"""Numbers that stand for a failed run get a note, and ordinary ones get none."""

import pytest

from discrepancy_sa.cli import main
from tests.analysis.screening.samples import N, notes, scores


@pytest.mark.parametrize("code", [-9999, -1, -999.25, 1e30])
def test_codes_for_failed_runs(X, y, code):
    coded = y.mask(X["c"] > 0.9, code)
    assert f"missing=[{code}] and drop_missing=True" in notes(X, coded)
    assert notes(X, coded, missing=[code], drop_missing=True).count("'c' decides") == 1
    kept = X["c"] <= 0.9
    assert scores(X, coded, missing=[code], drop_missing=True) == scores(X[kept], y[kept])


def test_the_commands_advice_on_a_code_works(X, y, tmp_path, capsys):
    X.assign(y=y.mask(X["c"] > 0.9, -9999)).to_csv(path := tmp_path / "runs.csv")
    main([str(path), "--output=Y", "--resamples=0"])
    assert "use --missing=-9999 and --drop-missing" in capsys.readouterr().out
    main([str(path), "--output=y", "--missing=-9999", "--drop-missing", "--resamples=0"])
    assert "'c' decides which runs fail" in capsys.readouterr().out


def test_floors_caps_and_levels_are_no_codes(X, y, rng):
    X = X.assign(level=rng.integers(-1, 15, N), sign=rng.choice([-1, 1], N))
    for output in ((y + 50).mask(y < 1, 0), y.clip(1, 4), y.round() - 1, (y - 2).clip(-1)):
        assert notes(X, output) == ""
    assert "'b' is -9999 in" in notes(X.assign(b=X["b"].mask(X["c"] > 0.9, -9999)), y)
