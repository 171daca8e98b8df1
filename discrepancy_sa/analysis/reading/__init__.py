"""Opening a table of runs as people save it."""

from .files import read_runs

__all__ = ["read_runs"]
