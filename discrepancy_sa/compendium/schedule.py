"""Running notebooks side by side, each after those whose tables it reads."""

import ast
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path
from threading import Event

from IPython.core.inputtransformer2 import TransformerManager
from nbformat import NotebookNode

# A notebook takes up to 0.6 GB, so further cores go to workers within these. A convention.
MAX_SIDE_BY_SIDE = 4


@dataclass(frozen=True)
class Needs:
    """What a notebook's code says about its turn."""

    reads: frozenset[str | None] = frozenset()  # None for a table whose name is computed
    saves: frozenset[str | None] = frozenset()
    alone: bool = False  # it measures time, which a neighbour would distort


def needs_of(notebook: NotebookNode) -> Needs:
    code = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    reads, saves, alone = set(), set(), False
    for method, call in _method_calls(code):
        if method in ("load_table", "table_path"):
            reads.add(_table_name(call, place=0))
        elif method == "save_table":
            saves.add(_table_name(call, place=1))
        elif method == "timeit":
            alone = True
    return Needs(frozenset(reads), frozenset(saves), alone)


def run_in_turn(
    needs: Mapping[Path, Needs], run: Callable[[Path, int, Event], None], cores: int
) -> None:
    """Call `run(path, jobs, stop)` for each notebook. An error or Ctrl-C stops them all."""
    order = TopologicalSorter({path: _makers(path, needs) for path in needs})
    try:
        order.prepare()
    except CycleError as error:
        names = " and ".join(path.name for path in sorted(set(error.args[1])))
        raise ValueError(f"{names} read one another's tables; one must come first") from None
    lanes = min(cores, len(needs), MAX_SIDE_BY_SIDE)
    ready: list[Path] = []
    running: dict[Future[None], Path] = {}
    stop = Event()
    with ThreadPoolExecutor(lanes) as pool:
        try:
            while order.is_active():
                # One that runs alone goes first, while no core has to idle for it.
                ready = sorted([*ready, *order.get_ready()], key=lambda p: (not needs[p].alone, p))
                while ready and _fits([ready[0], *running.values()], needs, lanes):
                    path = ready.pop(0)
                    jobs = cores if needs[path].alone else cores // lanes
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


def _fits(together: list[Path], needs: Mapping[Path, Needs], lanes: int) -> bool:
    room = 1 if any(needs[path].alone for path in together) else lanes
    return len(together) <= room


def _makers(path: Path, needs: Mapping[Path, Needs]) -> list[Path]:
    """The notebooks to wait for. Where a name is computed, the order of the files decides."""
    reads = needs[path].reads
    makers = []
    for other, its in needs.items():
        surely = (reads & its.saves) - {None}
        perhaps = reads and its.saves and None in reads | its.saves
        if (surely and other != path) or (perhaps and other < path):
            makers.append(other)
    return makers


def _method_calls(code: list[str]) -> Iterator[tuple[str, ast.Call]]:
    for text in code:
        try:
            tree = ast.parse(TransformerManager().transform_cell(text))
        except SyntaxError:  # running the notebook will report it, with its cell
            continue
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                yield node.func.attr, node


def _table_name(call: ast.Call, place: int) -> str | None:
    argument = call.args[place] if place < len(call.args) else None
    return str(argument.value) if isinstance(argument, ast.Constant) else None
