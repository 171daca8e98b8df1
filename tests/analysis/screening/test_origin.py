"""A table from `run_model` knows its inputs, whatever its user did to it since."""

import io

import numpy as np
import pandas as pd
import pytest

import discrepancy_sa as dsa
from discrepancy_sa.analysis.common.marks import mark
from discrepancy_sa.analysis.reading import read_runs
from discrepancy_sa.analysis.screening.arguments import to_table
from discrepancy_sa.analysis.screening.runs import screen
from discrepancy_sa.cli import main
from tests.analysis.screening.samples import N, notes, scores


def model(a, b):
    return {"cost": 3 * a + b, "weight": 3 * a + 0.9 * b}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("origin") / "runs.csv"
    return path, dsa.run_model(model, {"a": (0, 1), "b": (0, 1)}, 64, save_to=path, n_jobs=1)


@pytest.fixture(params=["in memory", "from its file"])
def runs(request, saved):
    return saved[1].copy() if request.param == "in memory" else read_runs(saved[0])


def test_other_outputs_are_not_ranked(runs):
    for y in ("cost", runs["cost"], np.log(runs["cost"]).to_numpy()):
        assert list(scores(runs, y)) == ["a", "b"]
    assert "another output of the model: 'weight'." in notes(runs, "cost")
    assert list(dsa.compare(runs, "cost", measures=["ersatz"]).index) == ["a", "b"]
    assert "another output" not in " ".join(dsa.analyze_outputs(runs, ["cost", "weight"]).notes)
    assert runs.attrs


def test_outputs_are_ranked_on_request(runs):
    assert list(scores(runs, "cost", inputs=["a", "weight"])) == ["a", "weight"]
    assert list(scores(runs.drop(columns=["a", "b"]), "cost")) == ["weight"]


def test_changed_columns_never_mislead_in_silence(runs):
    renamed = runs.rename(columns={"a": "rain", "b": "sun"})
    assert list(scores(renamed, "cost")) == ["rain", "sun"]
    for changed in (runs.rename(columns={"weight": "mass"}), runs.assign(mass=runs["weight"] / 10)):
        assert "added or renamed since the inputs were drawn: 'mass'" in notes(changed, "cost")
    swapped = runs.rename(columns={"a": "weight", "weight": "a"})
    assert "another output of the model: 'weight'" in notes(swapped, "cost")


def test_which_inputs_still_count_as_drawn_independently(runs):
    def drawn(table):
        return screen(
            to_table(table, "cost", None, (), many=False), False, True
        ).drawn_independently

    assert drawn(runs) == drawn(runs.sort_values("cost")) == {"a", "b"}
    assert drawn(runs.assign(b=runs["a"] ** 2)) == {"a"}
    assert drawn(runs[runs["cost"] > 2]) == set()
    assert drawn(runs.assign(cost=runs["cost"].mask(runs.index < 6))) == {"a", "b"}
    assert drawn(runs.assign(cost=runs["cost"].mask(runs.index < 7))) == set()


def test_a_part_of_the_file_keeps_its_marks(saved):
    assert list(scores(read_runs(saved[0], columns=["a", "cost", "weight"]), "cost")) == ["a"]


def test_the_command_leaves_out_other_outputs(saved, capsys):
    main([str(saved[0]), "--output=cost", "--resamples=0", "--format=csv"])
    out, err = capsys.readouterr()
    assert pd.read_csv(io.StringIO(out))["input"].tolist() == ["a", "b"]
    assert "'weight'. To rank it, list it in --inputs." in err


def test_a_seed_is_never_ranked_and_a_drawn_input_always(X, y, rng):
    runs = X.assign(trial=rng.permutation(N), luck=rng.integers(2**31, size=N), y=y)
    mark(runs, [*X, "trial"], ["luck"])
    assert list(scores(runs, "y")) == [*X, "trial"]
