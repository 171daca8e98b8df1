"""Running notebooks side by side, each after those whose tables it reads."""

from collections import Counter
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from threading import Event

from ..files.sources import Needs, needs_of

__all__ = ["Needs", "needs_of", "run_in_turn"]

# The most notebooks that run at once; a convention. Each takes up to 0.6 GB, so further cores go
# to workers within them.
MAX_SIDE_BY_SIDE = 4


def run_in_turn(
    needs: Mapping[Path, Needs], run: Callable[[Path, int, Event], None], cores: int
) -> None:
    """Call `run(path, jobs, stop)` for each notebook. An error or Ctrl-C stops them all."""
    makers = {path: _makers(path, needs) for path in needs}
    order = TopologicalSorter(makers)
    try:
        order.prepare()
    except CycleError as error:
        names = " and ".join(path.name for path in sorted(set(error.args[1])))
        raise ValueError(f"{names} read one another's tables; one must come first") from None
    lanes = min(cores, len(needs), MAX_SIDE_BY_SIDE)
    # One that most others wait for would leave their cores idle, so it runs alone with all of them.
    waiting = Counter(maker for its_makers in makers.values() for maker in its_makers)
    alone = {path for path in needs if needs[path].alone or waiting[path] > len(needs) / 2}
    # These go as early as they can, before a long neighbour would keep them waiting.
    awaited = {maker for path in alone for maker in makers[path]}
    urgency = {path: (path not in alone, path not in awaited, path) for path in needs}
    ready: list[Path] = []
    running: dict[Future[None], Path] = {}
    stop = Event()
    with ThreadPoolExecutor(lanes) as pool:
        try:
            while order.is_active():
                ready = sorted([*ready, *order.get_ready()], key=urgency.__getitem__)
                while ready and _fits([ready[0], *running.values()], alone, lanes):
                    path = ready.pop(0)
                    jobs = cores if path in alone else cores // lanes
                    running[pool.submit(run, path, jobs, stop)] = path
                for finished in wait(running, return_when=FIRST_COMPLETED).done:
                    finished.result()
                    order.done(running.pop(finished))
        except KeyboardInterrupt:
            stop.set()
            for unfinished in running:
                unfinished.result()  # its error says where it was
            raise
        finally:
            stop.set()


def _fits(together: list[Path], alone: set[Path], lanes: int) -> bool:
    """Return whether these notebooks may run at the same time."""
    room = 1 if alone.intersection(together) else lanes
    return len(together) <= room


def _makers(path: Path, needs: Mapping[Path, Needs]) -> list[Path]:
    """Return the notebooks whose tables this one reads. For a computed name, all earlier ones."""
    reads = needs[path].reads
    makers = []
    for other, its in needs.items():
        surely = (reads & its.saves) - {None}
        perhaps = reads and its.saves and None in reads | its.saves
        if (surely and other != path) or (perhaps and other < path):
            makers.append(other)
    return makers
