"""A measure as a dict with a name, a function and options."""

import json

import numpy as np
import pytest

from discrepancy_sa import benchmark
from discrepancy_sa.compendium.settings import Experiment, record_of
from discrepancy_sa.simulation import paper_planes

DESIGN = benchmark.design(3, n_base=8, d=4)


def moment(x, y, power=1):
    return np.abs((x.T - 0.5) ** power @ (y - y.mean()))


def needs_width(x, y, width):
    pytest.fail("the work has begun")


def test_options_do_what_a_wrapper_does_and_a_built_in_measure_takes_a_label():
    measures = [
        {"name": "$a_1$, <b> | c", "function": moment, "options": {"power": np.full((4, 1), 2)}},
        {"function": moment},
        {"name": "best", "function": "symmetric"},
        {"name": "Jansen", "function": "jansen"},
    ]
    names = ["$a_1$, <b> | c", "moment", "best", "Jansen"]
    assert benchmark.check(measures=measures) == names
    plain = [lambda x, y: moment(x, y, 2), moment, "symmetric", "jansen"]
    ours, wanted = (benchmark.run(DESIGN, measures=one, n_jobs=1) for one in (measures, plain))
    np.testing.assert_array_equal(ours[names], wanted.iloc[:, -4:])
    assert not ours[names[0]].equals(ours["moment"])


def test_the_record_keeps_the_options_of_a_reference(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text("def first(x, y, sign=1):\n    return sign * x[0]\n")
    monkeypatch.chdir(tmp_path)
    entry = {"name": "turned", "function": "mine.py:first", "options": {"sign": -1}}
    results = benchmark.run(DESIGN, measures=entry, n_jobs=1)
    record = json.loads(json.dumps(record_of(results, {"measures": entry})))
    assert (record["measures"], record["functions"]) == (["turned"], {"turned": entry})
    x = np.random.default_rng(0).random((5, 2))
    scores = Experiment.from_record(record).measure("turned").score(paper_planes(x, x[:, 0]))
    np.testing.assert_allclose(scores, -x[0])


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ({"name": "a"}, "needs a function"),
        ({"function": {"function": moment}}, "needs a function"),
        ({"function": moment, "option": {}}, "did you mean 'options'"),
        ({"function": moment, "options": [2]}, "must be a dict"),
        ({"function": needs_width, "options": {"widht": 1}}, r"\(x, y, width\).*'widht'"),
        ({"function": needs_width}, "missing a required argument: 'width'"),
        ({"function": moment, "options": {"y": 1}}, "multiple values"),
        ({"function": "star", "options": {"power": 1}}, "takes no options"),
        ({"function": moment, "name": 0.05}, "text, in quotes"),
        ({"function": moment, "name": "a\nb"}, "one line"),
        ({"function": moment, "name": "star"}, "belongs to a built-in"),
        ({"function": moment, "name": "=1+1"}, "spreadsheet"),
        ({"function": moment, "name": "seed"}, "name of a setting"),
        ([{"function": moment, "options": {"power": k}} for k in (1, 2)], "a name of its own"),
    ],
)
def test_a_bad_dict_is_refused_before_any_work(entry, cause):
    with pytest.raises(ValueError, match=cause):
        benchmark.check(measures=entry)
