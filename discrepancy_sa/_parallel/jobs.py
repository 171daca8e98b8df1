"""Choosing where a job runs, and handing out its items."""

import pickle
import sys
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import Any

import cloudpickle
from joblib import Parallel, delayed
from joblib.parallel import LokyBackend, MultiprocessingBackend, get_active_backend

from .._options import listing
from .cluster import Cluster
from .processes import Processes
from .shipping import Death, Parcel, Report, pack

Results = Generator[tuple[int, Any], None, None]  # each with the place of its item

_LARGEST_BATCH = 2048  # items; a convention, at which a message's cost no longer counts


class Job:
    """Calls `function` on each item, on the workers that `n_jobs` or joblib's settings name.

    Quick items travel in batches. With `one_by_one` they do not, so each result is handed over
    before its worker goes on. `if_generator_copied` is the text of a warning.
    """

    def __init__(
        self,
        function: Callable[[Any], Any],
        items: Sequence[Any],
        n_jobs: int | None,
        *,
        one_by_one: bool = False,
        if_generator_copied: str | None = None,
    ) -> None:
        self._function, self._items, self._n_jobs = function, items, n_jobs
        self._largest_batch = 1 if one_by_one else _LARGEST_BATCH
        self._if_generator_copied = if_generator_copied
        self._has_warned = False
        self.under_way: set[int] = set()  # the places of the items that are begun and not ended

    def results(self) -> Results:
        """Yield results as they finish, with a `Death` if an item killed its worker.

        The function's errors are raised. Close the generator to stop the workers.
        """
        if not self._items:
            return
        backend, configured = get_active_backend()
        if hasattr(backend, "client") and hasattr(backend, "submit_kwargs"):  # Dask's
            yield from self._run_on_pool(Cluster(self._pack(shares_files=False), backend))
            return
        n_jobs = configured if self._n_jobs is None else self._n_jobs
        n_workers = backend.effective_n_jobs(backend.default_n_jobs if n_jobs is None else n_jobs)
        if n_workers == 1:
            yield from map(self._call, range(len(self._items)))
        elif type(backend) in (LokyBackend, MultiprocessingBackend):  # a subclass may be remote
            yield from self._run_on_pool(
                Processes(self._pack(shares_files=True), n_workers, backend)
            )
        else:
            yield from self._run_through_joblib(backend)

    def _call(self, place: int) -> tuple[int, Any]:
        self.under_way.add(place)
        result = self._function(self._items[place])
        self.under_way.discard(place)
        return place, result

    def _run_through_joblib(self, backend: Any) -> Results:
        if not backend.supports_return_generator:
            raise ValueError(
                f"joblib's backend {type(backend).__name__} cannot hand over results as they "
                "finish; use the backend 'loky' on one machine, or 'dask' on a cluster"
            )
        places = range(len(self._items))
        if getattr(backend, "supports_sharedmem", False):
            calls = (delayed(self._call)(k) for k in places)
        else:
            self._pack(shares_files=False)  # for its checks
            calls = (delayed(_call_with_place)(self._function, k, self._items[k]) for k in places)
        batch_size = 1 if self._largest_batch == 1 else "auto"
        parallel = Parallel(self._n_jobs, return_as="generator_unordered", batch_size=batch_size)
        yield from parallel(calls)

    def _pack(self, shares_files: bool) -> Parcel:
        parcel = pack(self._function, shares_files)
        if parcel.holds_a_generator and self._if_generator_copied:
            warn_the_caller(self._if_generator_copied)
        return parcel

    def _run_on_pool(self, pool: Processes | Cluster) -> Results:
        suspects: deque[int] = deque()
        with closing(pool):
            yield from self._run_batches(pool, deque(range(len(self._items))), suspects)
            yield from self._run_batches(pool, suspects, None)

    def _run_batches(
        self, pool: Processes | Cluster, waiting: deque[int], suspects: deque[int] | None
    ) -> Results:
        """Run `waiting` in batches, adding a dead worker's items to `suspects`; if None, singly."""
        n_out, size = 0, 1
        while waiting or n_out:
            capacity = pool.capacity()  # always asked, since it raises if the workers are gone
            if suspects is None and not pool.knows_the_culprit:
                capacity = 1
            while waiting and n_out < capacity:
                fair_share = max(len(waiting) // capacity, 1)
                batch = [waiting.popleft() for _ in range(min(size, fair_share))]
                self.under_way.update(batch)
                pool.submit(batch, cloudpickle.dumps([self._items[place] for place in batch]))
                n_out += 1
            for batch, answer in pool.collect():
                n_out -= 1
                self.under_way.difference_update(batch)
                if not isinstance(answer, Death):
                    report: Report = pickle.loads(answer)
                    yield from zip(batch, report.results, strict=False)
                    self._raise_or_warn_of_differences(report)
                    left = batch[len(report.results) :]
                    waiting.extendleft(reversed(left))
                    if suspects is not None:
                        size = len(report.results) * (1 if left else 2)
                        size = min(size, self._largest_batch)
                elif suspects is None or (pool.knows_the_culprit and len(batch) == 1):
                    yield batch[0], answer
                else:
                    suspects.extend(batch)

    def _raise_or_warn_of_differences(self, report: Report) -> None:
        if report.failure is not None:
            raise report.failure.error
        if report.differences and not self._has_warned:
            self._has_warned = True
            warn_the_caller(
                f"The workers do not have {listing(map(repr, report.differences))} as this program "
                "has, so they may give other results. They import each module from its file: "
                "reload a module after you edit it, and make any change to it in the file."
            )


def parallel_map(
    function: Callable[[Any], Any], items: Sequence[Any], n_jobs: int | None
) -> Iterator[Any]:
    """Yield the results in the items' order, with a `Death` for an item that killed its worker."""
    early: dict[int, Any] = {}
    n_given = 0
    with closing(Job(function, items, n_jobs).results()) as results:
        for place, result in results:
            early[place] = result
            while n_given in early:
                yield early.pop(n_given)
                n_given += 1


def warn_the_caller(message: str) -> None:
    """Give a warning that points at the user's own line, however deep in generators it arises."""
    frame, level = sys._getframe(), 1
    inner = (__name__.partition(".")[0], "tqdm", "contextlib")
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in inner:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def _call_with_place(function: Callable[[Any], Any], place: int, item: Any) -> tuple[int, Any]:
    return place, function(item)
