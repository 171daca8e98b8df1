"""What a running notebook tells its user about files. No stored notebook keeps it."""

from collections.abc import Iterable, Mapping
from typing import Any

from IPython import get_ipython
from IPython.display import display

NOTICE = "discrepancy_sa_notice"  # a key of an output's metadata; its value says whether it warns


def notify(text: str, warn: bool = False) -> None:
    """Show Markdown in a notebook. Elsewhere only a warning is shown."""
    plain = text.replace("`", "")
    if get_ipython():
        markdown = f"**Note.** {text}" if warn else f"<small>{text}</small>"
        display({"text/markdown": markdown, "text/plain": plain}, metadata={NOTICE: warn}, raw=True)
    elif warn:
        print(plain)


def warnings_in(cells: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the warnings among executed cells' notices, for `run_all.py` to print."""
    outputs = (output for cell in cells for output in cell.get("outputs", []))
    return [one["data"]["text/plain"] for one in outputs if one.get("metadata", {}).get(NOTICE)]
