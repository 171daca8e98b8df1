"""The `discrepancy-sa` command.

`arguments` defines its flags. Start at `run`, which alone loads the numerical stack; it gets its
tables from `tables` and its text from `formats`.
"""

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Sequence

from .._spelling import Spelling, spelled
from .arguments import PROGRAM, parse
from .messages import remark

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command on these arguments, or on the process's own, and return its exit status."""
    options = parse(argv)
    if hasattr(sys.stdout, "reconfigure"):  # a name must not fail on a narrow console
        encoding = None if options.format == "table" else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    if argv is None:  # the process is ours, and collecting the libraries' objects only costs time
        gc.disable()
        atexit.register(gc.freeze)
    try:
        from .run import run

        with warnings.catch_warnings():
            warnings.showwarning = _print_warning
            run(options)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has what it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        return _fail(f"{cause}; check the path")
    except ValueError as error:
        return _fail(spelled(error, Spelling.COMMAND))
    except MemoryError:
        return _fail("out of memory; choose columns with --inputs, or use a sample of the runs")
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    return 0


def _print_warning(message: Warning | str, *_: object, **__: object) -> None:
    remark("Note", spelled(message, Spelling.COMMAND))


def _fail(message: str, status: int = 1) -> int:
    """Print an error, and return the exit `status`."""
    remark(f"{PROGRAM}: error", message)
    return status
