"""Results that 07b2b24, 54938b3 and 301a8c1 pickled, from small random tables with y = 3a + b."""

import gzip
import io
import pickle
from importlib import import_module
from pathlib import Path

import pytest

from discrepancy_sa._moved import MOVED
from discrepancy_sa.analysis import Result

STORED = Path(__file__).parents[2] / "stored"


def opened(release, state):
    stored = gzip.decompress((STORED / f"{release}_release.pickle.gz").read_bytes())
    return pickle.loads(pickle.loads(stored)[state])


# A result that was printed before it was pickled holds what it had cached.
@pytest.fixture(params=["fresh", "used"])
def state(request):
    return request.param


@pytest.fixture(params=["first", "second", "third"])
def results(request, state):
    return opened(request.param, state)


def test_they_print_and_can_be_pickled_again(results):
    for result in results.values():
        assert result.summary in str(result)
        assert "<table>" in result._repr_html_()
        assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize("release", ["first", "second"])
def test_they_give_effects_from_their_stored_runs(release, state):
    results = opened(release, state)
    for name in ("verdict", "weighted"):
        assert results[name].directions["a"] == "rises"
        assert results[name].effects.query("input == 'a'")["output"].diff().sum() > 2
        assert results[name].fixable == []


def test_stored_effects_and_fixable_inputs_stay_as_they_were(state):
    results = opened("third", state)
    assert "y rises from 0.69 to 3.4 as a goes from 0.041 to 0.96" in results["plain"].summary
    assert "y rises from 0.89 to 3.3 as a goes from 0.01 to 0.99" in results["poor"].summary
    assert results["fixable"].directions == {"a": "rises", "b": "rises"}
    assert results["fixable"].fixable == results["weighted outputs"].fixable == ["c"]
    assert "about 3 in 80" in results["fixable"].summary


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
    assert "The fit predicts" in " ".join(results["weighted"].notes)
    assert "40 settings, each run 2 times" in " ".join(results["replicated"].notes)
    assert results["chain"].design.kind == "chain"
    assert sorted(results["outputs"].standouts) == ["a", "b"]
    assert results["outputs"].table_notes == ["Skipped, being constant: 't0'."]
    for name in ("plain", "outputs", "pairs"):
        assert any("run number or ID: 'run'" in note for note in results[name].notes)
    for name in ("chain", "chain pairs"):
        assert results[name].summary.startswith("No verdict")


def test_a_second_look_is_not_lost_whether_it_was_taken_or_still_waiting(state):
    results = opened("second", state)
    assert results["verdict"].overlooked == results["replicated"].overlooked == ["b"]
    assert results["dependent"].table["shapley"].idxmax() == "a"


class AsStored:
    """Opens a result without migrating it."""


class Unmigrated(pickle.Unpickler):
    def find_class(self, module, name):
        return AsStored if name == "Result" else super().find_class(module, name)


@pytest.mark.parametrize("was_taken", [False, True])
def test_a_second_look_that_was_pickled_in_one_field_is_not_lost(was_taken):
    stored = pickle.loads(gzip.decompress((STORED / "second_release.pickle.gz").read_bytes()))
    state = vars(Unmigrated(io.BytesIO(stored["fresh"])).load()["verdict"])
    fields = vars(state["workings"])
    del fields["overlooked"]
    row_design = fields.pop("awaiting_second_look")
    fields["second_look"] = [1] if was_taken else row_design
    result = object.__new__(Result)
    result.__setstate__(state)
    assert result.overlooked == ["b"]


@pytest.mark.parametrize("old", MOVED)
def test_a_module_that_moved_keeps_its_names(old):
    module = import_module(f"discrepancy_sa.{old}")
    for home in MOVED[old]:
        new = vars(import_module(f"discrepancy_sa.{home}"))
        assert {name for name in new if not name.startswith("__")} <= set(vars(module))
