"""The first home of `read_runs`, kept for programs that import it from here."""

from .analysis.reading import read_runs

__all__ = ["read_runs"]
