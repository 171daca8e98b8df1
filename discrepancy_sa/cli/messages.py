"""Remarks on standard error."""

import sys

from .._options import printable


def remark(kind: str, message: str) -> None:
    """Print "kind: message" as one line on standard error."""
    print(printable(f"{kind}: {message}"), file=sys.stderr)
