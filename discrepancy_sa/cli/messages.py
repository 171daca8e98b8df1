"""Remarks on standard error."""

import sys

from .._options import printable


def remark(kind: str, message: str) -> None:
    print(printable(f"{kind}: {message}"), file=sys.stderr)
