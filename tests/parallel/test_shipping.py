"""What a worker makes of a function that was packed for it."""

import pickle
import sys

import cloudpickle
import pytest

from discrepancy_sa._parallel import fingerprint_of
from discrepancy_sa._parallel.shipping import Unpacked, pack

NOTEBOOK = """
import functools

@functools.cache
def factorial(n):
    return n * factorial(n - 1) if n else 1

class Pond:
    @functools.cached_property
    def depth(self):
        return 10

def model(n):
    return factorial(n) + Pond().depth
"""


def test_a_notebooks_cached_functions_and_properties_travel():
    exec(NOTEBOOK, names := {"__name__": "__main__"})
    report = pickle.loads(Unpacked(pack(names["model"], shares_files=True)).work_on([4]))
    assert report == ([34], None, [])


@pytest.mark.parametrize(
    "helper", ["namedtuple('P', 'x')._asdict", "recursive_repr()(lambda _: 1)"]
)
def test_a_librarys_code_that_travels_is_not_taken_for_the_users(helper):
    imports = "from collections import namedtuple\nfrom reprlib import recursive_repr"
    exec(f"{imports}\nhelper = {helper}\nmodel = lambda: helper", names := {"__name__": "__main__"})
    arrived = pickle.loads(cloudpickle.dumps(names["model"]))
    assert fingerprint_of(arrived).differences(fingerprint_of(names["model"])) == []


def test_a_parcel_holds_no_path_object(monkeypatch, tmp_path):
    """One from Windows could not be unpickled on Linux."""
    monkeypatch.setattr("sys.path", [*sys.path, tmp_path])
    assert b"pathlib" not in pickle.dumps(pack(abs, shares_files=False))
