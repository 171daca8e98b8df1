"""What counts as a change to a function."""

import pytest

from discrepancy_sa._parallel import fingerprint_of

SOURCE = """
import functools, random, types
import numpy as np, pandas as pd

SLOPE = 2
UNUSED = 1
TABLE = {"clay": [1.5], "sand": np.array([2.5]), "loam": pd.Series([3.5]), "all": {"x", "y"}}
helpers = types.ModuleType("helpers")
helpers.__file__ = "helpers.py"
exec("def halve(x): return x / 2.0", vars(helpers))

@functools.cache
def cached(x):
    return x + 10

class Base:
    @property
    def size(self):
        return 20

class Pond(Base):
    def __init__(self, depth):
        self.depth = depth

def make(offset, wave):
    def model(a, b=30, *, c=40):
        squares = [k**50 for k in range(3)]
        return SLOPE * wave(a) + offset + cached(b) + pond.size + helpers.halve(x=c), TABLE
    return model

pond = Pond(60)
model = functools.partial(make(70, np.sin), a=80)
"""


def fingerprint(source):
    exec(compile(source, "mine.py", "exec"), names := {"__name__": "mine"})
    return fingerprint_of(names["model"])


@pytest.mark.parametrize(
    ("old", "new", "where"),
    [
        ("SLOPE = 2", "SLOPE = 3", "SLOPE"),
        ("1.5", "1.6", "TABLE"),
        ("2.5", "2.6", "TABLE"),
        ("3.5", "3.6", "TABLE"),
        ('"y"', '"z"', "TABLE"),
        ("2.0", "2.1", "halve"),
        ("10", "11", "cached"),
        ("20", "21", "size"),
        ("30", "31", "b"),
        ("40", "41", "c"),
        ("50", "51", "model"),
        ("60", "61", "depth"),
        ("70", "71", "offset"),
        ("80", "81", "a"),
        ("np.sin", "np.cos", "wave"),
        ("+ offset", "- offset", "model"),
        ("x=c", "y=c", "model"),
    ],
)
def test_an_edit_is_found_and_named(old, new, where):
    assert fingerprint(SOURCE.replace(old, new)).differences(fingerprint(SOURCE)) == [where]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("UNUSED = 1", "UNUSED = 2\n\n\n"),
        ("        squares", '        """A docstring."""\n        # A comment.\n        squares'),
        ("* wave(a)", "*  (wave( a ))"),
        ("def make(", "def other(): pass\ndef make("),
        ('{"x", "y"}', '{"y", "x"}'),
    ],
)
def test_what_cannot_change_a_result_is_no_edit(old, new):
    assert fingerprint(SOURCE.replace(old, new)).differences(fingerprint(SOURCE)) == []


@pytest.mark.parametrize(
    ("depth", "generators"),
    [
        ("np.random.default_rng(0)", ["depth"]),
        ("[np.random.RandomState(0).normal]", ["depth"]),
        ("random.Random(0).random", ["depth"]),
        ("np.random.normal", []),
        ("random.gauss", []),
        ("random.SystemRandom()", []),
    ],
)
def test_generators_that_a_copy_would_repeat_are_found(depth, generators):
    assert fingerprint(SOURCE.replace("60", depth)).generators == generators


def test_a_method_that_is_added_or_removed_is_an_edit():
    more = fingerprint(SOURCE.replace("(Base):", "(Base):\n    def size(self): return 0"))
    assert more.differences(fingerprint(SOURCE)) == ["size"]
    more = fingerprint(SOURCE.replace("(Base):", "(Base):\n    def __len__(self): return 0"))
    assert more.differences(fingerprint(SOURCE)) == ["__len__"]
    assert fingerprint(SOURCE).differences(more) == ["__len__"]


@pytest.mark.parametrize(
    ("line", "old", "new", "where"),
    [
        ("model = Two().{}", "first", "second", "method"),
        ("model = functools.partial(lambda f: (f, Two), f=Two.{})", "first", "second", "f"),
        ("f, g = np.sin, np.{}\nmodel = lambda: (f, g)", "sin", "cos", "g"),
        ("import statistics\nmodel = statistics.{}", "mean", "median", "function"),
        ("day = pd.Timestamp('{}')\nmodel = lambda: day", "2020", "2021", "day"),
    ],
)
def test_another_choice_among_the_same_code_is_an_edit(line, old, new, where):
    source = f"{SOURCE}class Two:\n    def first(_): return 1\n    def second(_): return 2\n"
    before, after = (fingerprint(source + line.format(choice)) for choice in (old, new))
    assert after.differences(before) == [where]


@pytest.mark.parametrize("file", ["lake.py", "lake/flow.py"])
def test_an_import_inside_the_function_is_followed(tmp_path, monkeypatch, file):
    path = tmp_path / file
    path.parent.mkdir(exist_ok=True)
    path.with_name("__init__.py").touch()
    path.write_text("def flow(): return 1")
    monkeypatch.syspath_prepend(tmp_path)
    source = "def model():\n    import json, no_such_module\n    from lake import flow"
    before = fingerprint(source)
    assert fingerprint(source).differences(before) == []
    path.write_text("def flow(): return 2")
    assert fingerprint(source).differences(before) == ["lake"]
