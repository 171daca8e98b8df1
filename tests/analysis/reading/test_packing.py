"""Files packed with gzip, bzip2 or xz."""

import bz2
import gzip
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discrepancy_sa.analysis.reading import files, packing
from tests.analysis.reading.samples import BODY, CSV, RUNS


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_files(read, packer, monkeypatch):
    packed = packer.compress(CSV.encode())
    assert read(packed).equals(RUNS)
    with pytest.raises(ValueError, match="cut short"):
        read(packed[:-20])
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        read(packer.compress(b"1,2\n" * 10_000))


@settings(max_examples=20)
@given(
    st.sampled_from([gzip, bz2, lzma]),
    st.lists(st.tuples(st.binary(max_size=200), st.sampled_from([0, 4, 70_000])), min_size=1),
)
def test_every_stream_is_unpacked(packer, parts):
    options = {"preset": 0} if packer is lzma else {}
    packed = b"".join(packer.compress(part, **options) + bytes(gap) for part, gap in parts)
    assert packing.unpacked(packed, 10**6) == b"".join(part for part, _ in parts)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_damaged_later_stream(read, packer):
    first, second = packer.compress(CSV.encode()), packer.compress(BODY.encode())
    for damaged in (b"?" + second[1:], second[:4] + bytes(40) + second, second[:3]):
        with pytest.raises(ValueError, match="damaged"):
            read(first + damaged)
