"""Results that the release 07b2b24 pickled, from small random tables with y = 3a + b."""

import gzip
import io
import pickle
from pathlib import Path

import pytest

STORED = Path(__file__).parents[2] / "stored" / "first_release.pickle.gz"


# A result that was printed before it was pickled holds what it had cached.
@pytest.fixture(params=["fresh", "used"])
def results(request):
    return pickle.loads(pickle.loads(gzip.decompress(STORED.read_bytes()))[request.param])


def test_they_print_and_can_be_pickled_again(results):
    for result in results.values():
        assert result.summary in str(result)
        assert "<table>" in result._repr_html_()
        assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_they_plot(results):
    for name in ("ersatz", "weighted", "outputs", "pairs"):
        figure = results[name].plot()
        figure.savefig(io.BytesIO(), dpi=20)
        assert figure.axes


def test_they_keep_their_verdicts_and_notes(results):
    assert results["plain"].standouts is None
    assert results["plain"].design.kind == "independent"
    assert results["verdict"].standouts[0] == results["outputs"]["t1"].standouts[0] == "a"
    assert list(results["weighted"].table.index) == ["a", "rest"]
    assert "The fit predicts" in results["weighted"].notes[1]
    assert "40 settings, each run 2 times" in " ".join(results["replicated"].notes)
    assert results["chain"].design.kind == "chain"
    assert sorted(results["outputs"].standouts) == ["a", "b"]
    assert results["outputs"].table_notes == ["Skipped, being constant: 't0'."]
    for name in ("plain", "outputs", "pairs"):
        assert any("run number or ID: 'run'" in note for note in results[name].notes)
    for name in ("chain", "chain pairs"):
        assert results[name].summary.startswith("No verdict")
