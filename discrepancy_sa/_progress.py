"""A progress bar that appears only if the work takes long."""

import sys
from collections.abc import Iterable
from importlib.util import find_spec
from typing import TypeVar

Item = TypeVar("Item")


def with_progress(items: Iterable[Item], label: str, shown: bool) -> Iterable[Item]:
    if not shown:
        return items
    # Jupyter paints standard error red, and keeps the box after a text bar is wiped.
    if "ipykernel" in sys.modules and find_spec("ipywidgets"):
        from tqdm.notebook import tqdm
    else:
        from tqdm import tqdm
    return tqdm(items, label, delay=2, leave=False)
