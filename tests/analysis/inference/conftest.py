from tests.analysis.designs.conftest import rng, without_halves

__all__ = ["rng", "without_halves"]
