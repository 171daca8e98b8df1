"""A progress bar that appears only if the work takes long."""

import sys
from collections.abc import Iterable
from importlib.util import find_spec
from typing import TypeVar

Item = TypeVar("Item")

_DELAY = 2  # seconds of work before a bar appears; a convention


def with_progress(
    items: Iterable[Item], label: str, shown: bool | None, total: int | None = None
) -> Iterable[Item]:
    """Return `items`, wrapped to show a bar as they are used. A generator needs its `total`.

    `shown=None` leaves it to `someone_watches`, and suits a call that has a bar by default.
    """
    if shown is None:
        shown = someone_watches()
    if not shown:
        return items
    # Jupyter paints standard error red, and keeps the box after a text bar is wiped.
    if _in_jupyter() and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    return tqdm(items, label, total=total, delay=_DELAY, leave=False)


def announce(line: str, shown: bool | None) -> None:
    """Print a line wherever `with_progress` would show its bar."""
    if someone_watches() if shown is None else shown:
        print(line, file=sys.stdout if _in_jupyter() else sys.stderr)


def someone_watches() -> bool:
    """Tell whether this is a notebook or a terminal. Elsewhere, a bar would litter a log."""
    return _in_jupyter() or (sys.stderr is not None and sys.stderr.isatty())


def _in_jupyter() -> bool:
    return "ipykernel" in sys.modules
