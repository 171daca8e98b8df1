"""Remarks on standard error, and the library's errors with their options spelled as flags."""

import re
import sys

from .._options import printable

_QUOTED_OR_OPTION = re.compile(
    r"(?<!\w)'[^']*'|(?<= )(drop_missing=True|dependent=True"
    r"|(?:inputs|header|decimal|encoding|sheet|missing|text|scale|measure|time|units|design)"
    r"=(?=['0 .,;]|$))"
)


def in_flags(message: str) -> str:
    """With options spelled as flags. Quoted names are the user's own, and stay as they are."""

    def flag(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        name = found[1].split("=")[0].replace("_", "-")
        has_value = re.match(r"['\d]", message[found.end() :])
        return f"--{name}{' ' if has_value else ''}"

    return _QUOTED_OR_OPTION.sub(flag, message)


def remark(kind: str, message: str) -> None:
    print(printable(f"{kind}: {message}"), file=sys.stderr)
