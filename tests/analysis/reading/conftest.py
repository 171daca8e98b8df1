import pytest

from discrepancy_sa import read_runs


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs"


@pytest.fixture
def read(path):
    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_runs(path, **options)

    return read
