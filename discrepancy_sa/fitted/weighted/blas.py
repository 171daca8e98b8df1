"""Linear algebra on one thread.

On matrices as small as the fits', one thread is faster, and gives the same bits on any number
of cores.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

# By process, since a fork would inherit a lock that one of its parent's threads holds.
_locks: dict[int, threading.RLock] = {}


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Limit BLAS to one thread within the block. Blocks may nest; other threads wait their turn.

    With OpenBLAS the limit belongs to the whole process. If two blocks overlapped, the first to
    end would lift the other's limit, and the second would put it back for good. Nor can the last
    one to end restore it for both: threadpoolctl 3.8 heeds only the thread that set it.
    """
    with _locks.setdefault(os.getpid(), threading.RLock()), threadpool_limits(1, "blas"):
        yield
