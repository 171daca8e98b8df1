"""Calling the user's function on many items, in parallel, with the results of a plain loop.

joblib says where the work is to go. Its own pools are not used for processes or for Dask: they
keep old code, and when a worker dies they cannot say which item it was working on.

Start at `jobs`. `processes` and `cluster` are the two kinds of pool, `shipping` is what travels to
and from a worker, and `fingerprints` tells whether two copies of a function are the same.
"""

from .fingerprints import fingerprint_of
from .jobs import Job, parallel_map, warn_the_caller
from .shipping import Death, Failure

__all__ = ["Death", "Failure", "Job", "fingerprint_of", "parallel_map", "warn_the_caller"]
