"""The library's messages, reworded for the command line."""

import re
import sys

from .._options import printable

_QUOTED_OR_OPTION = re.compile(
    r"(?<!\w)'[^']*'|(?<= )(drop_missing=True|n_resamples=(?=199)"
    r"|(?:inputs|header|decimal|encoding|sheet|missing|text|scale|measure|time)=(?=['0 .,;]|$))"
)


def in_flags(message: str) -> str:
    """With options spelled as flags. Quoted names are the user's own, and stay as they are."""

    def flag(found: re.Match[str]) -> str:
        if not found[1]:
            return found[0]
        name = found[1].split("=")[0].removeprefix("n_").replace("_", "-")
        has_value = re.match(r"['\d]", message[found.end() :])
        return f"--{name}{' ' if has_value else ''}"

    message = re.sub(r"(?<= use )missing=\[([-+.\de]+)\]", r"--missing=\1", message)
    return _QUOTED_OR_OPTION.sub(flag, message)


def remark(kind: str, message: str) -> None:
    print(printable(f"{kind}: {in_flags(message)}"), file=sys.stderr)
